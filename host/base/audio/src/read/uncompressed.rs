//! Reading the samples of WAV and AIFF files.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::BLOCK_SAMPLES;
use super::pipe::Pipe;
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind, Sample};

pub struct Header {
    pub info: AudioInfo,
    pub layout: Layout,
    /// The offset of the first sample in the file.
    pub start: u64,
}

pub enum Input {
    File { file: BufReader<File>, start: u64 },
    Pipe(Pipe),
}

impl Input {
    /// Reads until `bytes` is full or the input ends.
    fn fill(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let source: &mut dyn Read = match self {
            Self::File { file, .. } => file,
            Self::Pipe(pipe) => pipe,
        };
        let mut filled = 0;
        while filled < bytes.len() {
            match source.read(&mut bytes[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

pub struct Uncompressed {
    input: Input,
    layout: Layout,
    bytes: Vec<u8>,
}

impl Uncompressed {
    pub fn new(input: Input, layout: Layout) -> Self {
        Self { input, layout, bytes: Vec::new() }
    }

    /// Returns how many samples it read.
    pub fn read<S: Sample>(&mut self, samples: &mut [S]) -> Result<usize, ErrorKind> {
        let width = self.layout.format.bytes();
        // Floats take the long way, which weeds out NaNs.
        if self.layout.is_native::<S>() && !S::FORMAT.is_float() {
            return Ok(self.input.fill(bytemuck::cast_slice_mut(samples))? / width);
        }
        let mut count = 0;
        for block in samples.chunks_mut(BLOCK_SAMPLES) {
            self.bytes.resize(block.len() * width, 0);
            let filled = self.input.fill(&mut self.bytes)?;
            self.layout.decode(&self.bytes[..filled], block);
            count += filled / width;
            if filled < self.bytes.len() {
                break;
            }
        }
        Ok(count)
    }

    pub fn is_seekable(&self) -> bool {
        matches!(self.input, Input::File { .. })
    }

    /// Moves to `offset` bytes after the first sample.
    pub fn seek(&mut self, offset: u64) -> Result<(), ErrorKind> {
        match &mut self.input {
            Input::File { file, start } => {
                Ok(file.seek(SeekFrom::Start(*start + offset)).map(drop)?)
            }
            Input::Pipe(_) => Err(io::Error::from(io::ErrorKind::NotSeekable).into()),
        }
    }
}
