//! Reading the samples of WAV, AIFF, Wave64 and AU files.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::BLOCK_SAMPLES;
use super::adpcm::Coding;
use super::input::Input;
use super::pipe::Pipe;
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind, Sample};

pub struct Header {
    pub info: AudioInfo,
    pub layout: Layout,
    /// The offset of the first sample in the file.
    pub start: u64,
    /// Whether the file ends inside its last frame, which is then left out.
    pub lacks_last_frame: bool,
    /// For audio that is ADPCM after all, its coding and its size.
    pub adpcm: Option<(Coding, u64)>,
}

impl Header {
    /// Checks that the `present` bytes from `start` on hold the `announced` frames.
    pub fn new(
        info: AudioInfo,
        layout: Layout,
        start: u64,
        announced: u64,
        present: u64,
    ) -> Result<Self, ErrorKind> {
        let whole = (present / info.frame_bytes()).min(announced);
        if present.div_ceil(info.frame_bytes()) < announced {
            return Err(ErrorKind::short(whole, announced));
        }
        Ok(Self {
            info: info.with_frames(whole),
            layout,
            start,
            lacks_last_frame: whole < announced,
            adpcm: None,
        })
    }

    /// As [`new`](Self::new), for some `bytes` of ADPCM. `stated` is the length without the last
    /// block's padding, which counts only if it ends in that block.
    pub fn of_adpcm(
        info: AudioInfo,
        coding: Coding,
        bytes: Range<u64>,
        present: u64,
        stated: Option<u64>,
    ) -> Result<Self, ErrorKind> {
        let size = bytes.end - bytes.start;
        let frames = coding.frames(size.min(1 << 62));
        if present < size {
            return Err(ErrorKind::short(coding.frames(present), frames));
        }
        let last_block = frames.saturating_sub(coding.block_frames()) + 1..frames;
        let frames = stated.filter(|stated| last_block.contains(stated)).unwrap_or(frames);
        Ok(Self {
            layout: Layout { format: info.format, big_endian: false, unsigned_bytes: false },
            info: info.with_frames(frames),
            start: bytes.start,
            lacks_last_frame: false,
            adpcm: Some((coding, size)),
        })
    }
}

pub enum Stream {
    File { file: BufReader<Input>, start: u64 },
    Pipe(Pipe),
}

impl Stream {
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
    input: Stream,
    layout: Layout,
    bytes: Vec<u8>,
}

impl Uncompressed {
    pub fn new(input: Stream, layout: Layout) -> Self {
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
            S::run_decode(self.layout, &self.bytes[..filled], block);
            count += filled / width;
            if filled < self.bytes.len() {
                break;
            }
        }
        Ok(count)
    }

    pub fn is_seekable(&self) -> bool {
        matches!(self.input, Stream::File { .. })
    }

    /// Moves to `offset` bytes after the first sample.
    pub fn seek(&mut self, offset: u64) -> Result<(), ErrorKind> {
        match &mut self.input {
            Stream::File { file, start } => {
                Ok(file.seek(SeekFrom::Start(*start + offset)).map(drop)?)
            }
            Stream::Pipe(_) => Err(io::Error::from(io::ErrorKind::NotSeekable).into()),
        }
    }
}
