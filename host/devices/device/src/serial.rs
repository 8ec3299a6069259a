//! A serial port as a transport.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use ferrotone_contract::protocol::BAUD;

use crate::{Error, Result, Transport};

const WRITE_TIMEOUT: Duration = Duration::from_secs(3);
const GET_ACCESS: &str = "`ferrotone doctor` shows how to get access";

/// The serial port of a board, real or virtual. No other program can open it meanwhile.
pub struct SerialPort {
    path: String,
    port: Box<dyn serialport::SerialPort>,
    opened: Instant,
}

impl SerialPort {
    /// Opens the port at `path` for the link.
    pub fn open(path: &str) -> Result<Self> {
        let port = serialport::new(path, BAUD).open().map_err(|error| Error::Open {
            port: path.to_owned(),
            remedy: remedy(&error),
            cause: error.description,
        })?;
        // Leftovers from an earlier host fail the handshake anyway; this only saves reading them.
        let _ = port.clear(serialport::ClearBuffer::All);
        Ok(Self { path: path.to_owned(), port, opened: Instant::now() })
    }
}

impl Error {
    /// Whether a port is there, but this user may not open it.
    pub fn is_permission_denied(&self) -> bool {
        matches!(self, Self::Open { remedy: GET_ACCESS, .. })
    }
}

fn remedy(error: &serialport::Error) -> &'static str {
    match error.kind() {
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => GET_ACCESS,
        serialport::ErrorKind::NoDevice => {
            "the port is busy or gone; close the program that uses it"
        }
        _ => "--device takes model, sim, usb or a port that `ferrotone devices` lists",
    }
}

impl Transport for SerialPort {
    fn name(&self) -> &str {
        &self.path
    }

    fn is_persistent(&self) -> bool {
        true
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.set_timeout(WRITE_TIMEOUT)?;
        self.port.write_all(bytes)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        let mut buffer = [0; 4096];
        self.port.set_timeout(timeout)?;
        match self.port.read(&mut buffer) {
            Ok(count) => bytes.extend(&buffer[..count]),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn elapsed(&self) -> Duration {
        self.opened.elapsed()
    }
}
