//! A virtual board behind a pseudo-terminal, which a host opens as it would a board's port.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use ferrotone_device::Transport;
use serialport::{SerialPort, TTYPort};

use crate::{Error, VirtualBoard};

/// Simulated time between two looks at the port.
const SLICE: Duration = Duration::from_micros(250);
/// Slices without a byte after which a stepped core is left to wait for the next one.
const SLICES_TO_SLEEP: u32 = 8;
const SLEEP: Duration = Duration::from_millis(20);
/// What an FTDI chip and its driver hold for the line; beyond it the host's writes block.
const BACKLOG_BYTES: usize = 1 << 14;

/// Serves a [`VirtualBoard`] to one host after another.
pub struct Server {
    board: VirtualBoard,
    master: TTYPort,
    /// Held open so that the terminal outlives each host.
    slave: TTYPort,
    path: String,
    quiet_slices: u32,
    was_running: bool,
}

impl Server {
    /// Opens a new pseudo-terminal for `board`.
    pub fn new(board: VirtualBoard) -> Result<Self, Error> {
        let (master, slave) = TTYPort::pair().map_err(|error| Error::Terminal(error.into()))?;
        // A write must never wait for a host that has gone.
        // SAFETY: the descriptor is open, and the call takes no pointer.
        if unsafe { libc::fcntl(master.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } < 0 {
            return Err(Error::Terminal(io::Error::last_os_error()));
        }
        let path = slave.name().unwrap_or_default();
        Ok(Self { board, master, slave, path, quiet_slices: 0, was_running: false })
    }

    /// The port for `--device`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The board, to press its buttons and hear its audio between turns.
    pub fn board(&mut self) -> &mut VirtualBoard {
        &mut self.board
    }

    /// Serves for a moment: at most a few tens of milliseconds, and never faster than real time.
    pub fn turn(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        let asleep = self.quiet_slices >= SLICES_TO_SLEEP
            && !self.board.is_loading()
            && !self.board.is_running()?;
        self.admit_next_host();
        self.read_port(if asleep { SLEEP } else { Duration::ZERO }).map_err(Error::Terminal)?;
        if self.board.backlog() > 0 {
            self.quiet_slices = 0;
        } else if asleep {
            return Ok(());
        }
        self.board.run(SLICE)?;
        let mut bytes = Vec::new();
        self.board.read(&mut bytes);
        self.quiet_slices = if bytes.is_empty() { self.quiet_slices.saturating_add(1) } else { 0 };
        self.write_port(&bytes).map_err(Error::Terminal)?;
        std::thread::sleep(SLICE.saturating_sub(started.elapsed()));
        Ok(())
    }

    /// Tends the I2S pins; call it after each turn. Once the core runs free, `input` is emptied
    /// into the ADC. Returns what the DACs have heard while it does, as
    /// [`VirtualBoard::take_audio`] lays it out, and nothing while it is stepped.
    pub fn exchange_audio(&mut self, input: &mut Vec<[i16; 2]>) -> Result<Vec<i16>, Error> {
        let (running, heard) = (self.board.is_running()?, self.board.take_audio());
        if running {
            self.board.feed_input(&std::mem::take(input));
        }
        // The turn in which the core stops still has its last frames.
        let was_running = std::mem::replace(&mut self.was_running, running);
        Ok(if running || was_running { heard } else { Vec::new() })
    }

    /// A real port forgets a host's exclusive claim when that host closes it or dies, and a
    /// pseudo-terminal does not. The host's file lock still keeps a second one out.
    fn admit_next_host(&self) {
        // SAFETY: the descriptor is open, and the request takes no argument.
        unsafe { libc::ioctl(self.slave.as_raw_fd(), libc::TIOCNXCL as _) };
    }

    fn read_port(&mut self, timeout: Duration) -> io::Result<()> {
        if self.board.backlog() < BACKLOG_BYTES {
            let mut buffer = [0; 4096];
            self.master.set_timeout(timeout)?;
            let count = nothing_if_idle(self.master.read(&mut buffer))?;
            self.board.write(&buffer[..count]);
        }
        Ok(())
    }

    /// As in a real bridge, bytes that nobody makes room for are lost.
    fn write_port(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !bytes.is_empty() {
            self.master.set_timeout(Duration::ZERO)?;
            nothing_if_idle(self.master.write(bytes))?;
        }
        Ok(())
    }
}

fn nothing_if_idle(result: io::Result<usize>) -> io::Result<usize> {
    result.or_else(|error| match error.kind() {
        ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(0),
        _ => Err(error),
    })
}
