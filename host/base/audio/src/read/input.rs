//! The bytes of a file, on a disk or in memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

/// A place in a file's bytes. Each clone moves by itself.
#[derive(Clone)]
pub struct Input {
    store: Store,
    position: u64,
    length: u64,
}

#[derive(Clone)]
enum Store {
    File(Arc<File>),
    Memory(Arc<[u8]>),
}

impl Input {
    pub fn of_file(file: File) -> io::Result<Self> {
        Ok(Self { length: file.metadata()?.len(), store: Store::File(file.into()), position: 0 })
    }

    pub fn of_bytes(bytes: Arc<[u8]>) -> Self {
        Self { length: bytes.len() as u64, store: Store::Memory(bytes), position: 0 }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// The same bytes, from `position` on.
    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }

    /// Up to `count` bytes at `position`.
    pub fn peek(&self, position: u64, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.at(position).take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = match &self.store {
            _ if self.position >= self.length => 0,
            Store::Memory(all) => (&all[self.position as usize..]).read(bytes)?,
            Store::File(file) => {
                (&**file).seek(SeekFrom::Start(self.position))?;
                (&**file).read(bytes)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
