//! A MIDI input: one of the system's ports, or a file that carries a MIDI cable's bytes.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};

use crate::Error;
use crate::backend::MidiPort;

pub const KIND: &str = "MIDI input";

/// Longer system-exclusive messages are dumps of other instruments' memory, and are passed over.
const LONGEST_MESSAGE: usize = 64;
/// Bytes that may wait to be read: over a second of a MIDI cable.
const BACKLOG: usize = 4096;

/// A source of live MIDI messages.
pub struct Keyboard {
    name: String,
    bytes: Receiver<u8>,
    framer: Framer,
    closed: bool,
    _port: Option<MidiPort>,
}

impl Keyboard {
    /// Opens the port whose name contains `name`, or the first that there is.
    ///
    /// If `name` is the path of a raw MIDI device or a pipe, that is read instead.
    pub fn open(name: Option<&str>) -> Result<Self, Error> {
        let (sender, bytes) = mpsc::sync_channel(BACKLOG);
        let (_port, name) = match name.filter(|name| Path::new(name).exists()) {
            Some(path) => {
                let cause =
                    |error| Error::Unavailable { kind: KIND, cause: format!("{path}: {error}") };
                let file = File::open(path).map_err(cause)?;
                std::thread::spawn(move || forward(file, &sender));
                (None, path.to_owned())
            }
            None => MidiPort::open(name, sender).map(|(port, name)| (Some(port), name))?,
        };
        Ok(Self { name, bytes, framer: Framer::default(), closed: false, _port })
    }

    /// The name of the port or file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The next whole message that has arrived, with its status byte. Does not wait.
    pub fn message(&mut self) -> Option<&[u8]> {
        loop {
            match self.bytes.try_recv() {
                Ok(byte) if self.framer.push(byte) => return Some(&self.framer.message),
                Ok(_) => {}
                Err(error) => {
                    self.closed = error == TryRecvError::Disconnected;
                    return None;
                }
            }
        }
    }

    /// Whether the file has ended, and all its messages have been read.
    pub fn is_closed(&self) -> bool {
        self.closed
    }
}

fn forward(file: File, sender: &SyncSender<u8>) {
    // An unplugged device ends like a closed pipe.
    let mut bytes = BufReader::new(file).bytes().map_while(Result::ok);
    let _ = bytes.try_for_each(|byte| sender.send(byte));
}

/// Splits a cable's bytes into channel and system-exclusive messages.
#[derive(Default)]
struct Framer {
    /// Starts with the running status, or is empty when there is none.
    message: Vec<u8>,
    whole: bool,
}

impl Framer {
    /// Takes a byte, and says whether it completes a message.
    fn push(&mut self, byte: u8) -> bool {
        const EXCLUSIVE: u8 = 0xF0;
        const END_OF_EXCLUSIVE: u8 = 0xF7;
        // Clock and other real-time bytes may come anywhere, even inside a message.
        if byte > END_OF_EXCLUSIVE {
            return false;
        }
        if self.whole {
            self.message.truncate(usize::from(self.message[0] != EXCLUSIVE));
        }
        let status = self.message.first().copied();
        match (byte, status) {
            (..0x80, Some(_)) | (END_OF_EXCLUSIVE, Some(EXCLUSIVE))
                if self.message.len() < LONGEST_MESSAGE =>
            {
                self.message.push(byte);
            }
            (0x80..=EXCLUSIVE, _) => _ = self.message.splice(.., [byte]),
            _ => self.message.clear(),
        }
        self.whole = matches!(
            self.message[..],
            [0xC0..0xE0, _] | [0x80..EXCLUSIVE, _, _] | [EXCLUSIVE, .., END_OF_EXCLUSIVE]
        );
        self.whole
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn messages(bytes: impl IntoIterator<Item = u8>) -> Vec<Vec<u8>> {
        let (mut framer, mut messages) = (Framer::default(), Vec::new());
        for byte in bytes {
            if framer.push(byte) {
                messages.push(framer.message.clone());
            }
        }
        messages
    }

    const CABLE: [u8; 20] =
        [7, 0x90, 60, 0xF8, 100, 64, 0, 0xC1, 5, 6, 0xF2, 1, 2, 0xF0, 0x7E, 0xF7, 9, 0x80, 60, 0];

    #[test]
    fn running_status_is_restored_and_clocks_and_stray_bytes_are_passed_over() {
        let expected: [&[u8]; 6] = [
            &[0x90, 60, 100],
            &[0x90, 64, 0],
            &[0xC1, 5],
            &[0xC1, 6],
            &[0xF0, 0x7E, 0xF7],
            &[0x80, 60, 0],
        ];
        assert_eq!(messages(CABLE), expected);
    }

    #[test]
    fn a_long_dump_is_passed_over() {
        let dump = [0xF0].into_iter().chain([1; 10_000]).chain([0xF7, 0xC0, 3]);
        assert_eq!(messages(dump), [[0xC0, 3]]);
    }

    #[test]
    fn fuzz_cable_bytes() {
        let rounds =
            std::env::var("FERROTONE_FUZZ_CASES").map_or(2000, |text| text.parse().unwrap());
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..rounds {
            let mut bytes = CABLE.repeat(4);
            for _ in 0..random.usize(1..16) {
                bytes[random.usize(..CABLE.len() * 4)] = random.u8(..);
            }
            for message in messages(bytes) {
                let data = message[1..].strip_suffix(&[0xF7]).unwrap_or(&message[1..]);
                assert!(message[0] >= 0x80 && data.iter().all(|&byte| byte < 0x80), "{message:?}");
                assert!(message.len() <= LONGEST_MESSAGE);
            }
        }
    }
}
