//! A whole sound in memory.

use std::path::Path;
use std::sync::Arc;

use crate::{AudioInfo, Error, Reader, Sample, Writer};

/// A whole sound in memory, for samples and clips. Long recordings go through a [`Reader`].
#[derive(Clone, Debug, PartialEq)]
pub struct Audio<S> {
    /// Its rate, channels, root note and loop.
    pub info: AudioInfo,
    /// Its samples, interleaved.
    pub samples: Vec<S>,
}

impl<S: Sample> Audio<S> {
    /// Wraps interleaved samples, to be saved in the format of `S`.
    pub fn new(rate: u32, channels: usize, samples: Vec<S>) -> Self {
        let frames = samples.len().checked_div(channels).unwrap_or(0) as u64;
        Self { info: AudioInfo::new(rate, channels, S::FORMAT).with_frames(frames), samples }
    }

    /// Reads a file, or standard input.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(Reader::open_seekable(path)?)
    }

    /// Reads a file that is in memory. Errors call it `name`.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: impl Into<Arc<[u8]>>) -> Result<Self, Error> {
        Self::read(Reader::from_bytes(name, bytes)?)
    }

    /// Reads all that is left in `reader`.
    pub fn read(mut reader: Reader) -> Result<Self, Error> {
        Ok(Self { samples: reader.read_to_end()?, info: reader.info().clone() })
    }

    /// Writes a file, or standard output.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut writer =
            Writer::create(path, &self.info.clone().with_frames(self.frames() as u64))?;
        writer.write(&self.samples)?;
        writer.finish().map(drop)
    }

    /// The length.
    pub fn frames(&self) -> usize {
        self.samples.len().checked_div(self.info.channels).unwrap_or(0)
    }
}
