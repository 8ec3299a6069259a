//! A virtual board for a test, on the pseudo-terminal that only Unix has.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::support::Scratch;

/// A running `sim serve`. It stops when its standard input closes, so no test can leave one behind.
pub struct Served {
    server: Child,
    /// What to give `--device`.
    pub port: String,
}

impl Scratch {
    /// Starts `sim serve` with `flags`, and waits for its port.
    pub fn serve(&self, flags: &str) -> Served {
        let mut command = self.command(&format!("sim serve --buttons {flags}"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let port = BufReader::new(server.stdout.take().unwrap()).lines().next();
        Served { server, port: port.expect("the server starts").unwrap() }
    }
}

impl Served {
    /// Presses `reset` or `trigger`.
    pub fn press(&mut self, button: &str) {
        writeln!(self.server.stdin.as_ref().unwrap(), "{button}").unwrap();
    }
}

impl Drop for Served {
    /// Fails the test if the gateware broke a chip's rules.
    fn drop(&mut self) {
        let status = self.server.wait().unwrap();
        assert!(status.success() || std::thread::panicking(), "sim serve: {status}");
    }
}
