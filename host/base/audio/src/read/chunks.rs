//! The tagged chunks that WAV and AIFF files are made of.

use std::io::{self, BufRead, BufReader, Read};

use super::input::Input;
use crate::metadata::{Chunk, MAX_BYTES, riff};
use crate::{AudioInfo, ErrorKind};

/// More chunks than this before the audio are garbage that happens to parse.
pub const MAX_CHUNKS: usize = 1 << 16;
/// The chunks that state a format are far smaller; the rest of a larger one is skipped.
const MAX_BODY: u64 = 1 << 20;

/// Bytes that can be passed over, by seeking if possible.
pub trait Source: BufRead {
    fn pass(&mut self, count: u64) -> io::Result<()> {
        io::copy(&mut self.take(count), &mut io::sink()).map(drop)
    }
}

impl Source for BufReader<Input> {
    fn pass(&mut self, count: u64) -> io::Result<()> {
        self.seek_relative(count.try_into().map_err(io::Error::other)?)
    }
}

/// Walks a file's chunks in order.
pub struct Chunks<'a, R> {
    source: &'a mut R,
    /// The first four bytes of the file, and the four after its size.
    pub signature: ([u8; 4], [u8; 4]),
    pub big_endian: bool,
    /// The size that the file claims for itself, less eight.
    pub outer_size: u32,
    /// Bytes read since the signature's first.
    pub offset: u64,
    /// The size of the current chunk's body. Setting it overrides the chunk's header.
    pub size: u64,
    body_start: u64,
    count: usize,
    /// The chunks of metadata that have been kept.
    pub kept: Vec<Chunk>,
    /// The sizes of those, and of any that were too large to keep.
    metadata_bytes: u64,
}

impl<'a, R: Source> Chunks<'a, R> {
    pub fn new(source: &'a mut R) -> io::Result<Self> {
        let mut words = [[0; 4]; 3];
        source.read_exact(words.as_flattened_mut())?;
        let [magic, size, form] = words;
        let big_endian = matches!(&magic, b"RIFX" | b"FORM");
        let outer_size = size_of_chunk(size, big_endian);
        let signature = (magic, form);
        Ok(Self {
            source,
            signature,
            big_endian,
            outer_size,
            offset: 12,
            size: 0,
            body_start: 12,
            count: 0,
            kept: Vec::new(),
            metadata_bytes: 0,
        })
    }

    /// Moves to the body of the next chunk and returns its name.
    pub fn advance(&mut self) -> Result<Option<[u8; 4]>, ErrorKind> {
        let end = self.body_start + self.size;
        self.source.pass(end.saturating_sub(self.offset))?;
        self.offset = self.offset.max(end);
        // Some writers omit the padding after a chunk of odd size. No name starts with these.
        if self.size % 2 == 1
            && self.source.fill_buf()?.first().is_some_and(|b| !b.is_ascii_alphabetic())
        {
            self.source.consume(1);
            self.offset += 1;
        }
        let mut words = [[0; 4]; 2];
        match self.source.read_exact(words.as_flattened_mut()) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            result => result?,
        }
        self.offset += 8;
        self.body_start = self.offset;
        self.size = size_of_chunk(words[1], self.big_endian).into();
        self.count += 1;
        Ok((self.count <= MAX_CHUNKS).then_some(words[0]))
    }

    /// Reads the current chunk's body, or as much of it as there is.
    pub fn body(&mut self) -> io::Result<Vec<u8>> {
        self.body_prefix(MAX_BODY)
    }

    pub fn body_prefix(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut body = Vec::new();
        self.offset += self.source.take(self.size.min(count)).read_to_end(&mut body)? as u64;
        Ok(body)
    }

    /// Keeps the current chunk if it is metadata. One that the file ends in is kept only if it
    /// holds a loop or a note, of which a part is of use.
    pub fn keep(&mut self, name: [u8; 4]) -> io::Result<()> {
        // An ID3 tag after the last chunk looks like the start of another.
        if riff::is_disposable(&name) || name.starts_with(b"TAG") || self.metadata_bytes > MAX_BYTES
        {
            return Ok(());
        }
        let body = self.body_prefix(MAX_BYTES - self.metadata_bytes + 1)?;
        self.metadata_bytes += body.len() as u64;
        if body.len() as u64 == self.size || matches!(&name, b"smpl" | b"inst" | b"INST" | b"MARK")
        {
            self.kept.push(Chunk::new(&name, body));
        }
        Ok(())
    }

    /// Notes in `info` if there was more metadata than is kept.
    pub fn report_excess(&self, info: &mut AudioInfo) {
        if self.metadata_bytes > MAX_BYTES {
            info.metadata.pass_over(format!("metadata past the first {} MiB", MAX_BYTES >> 20));
        }
    }

    /// The error for a file that has been walked to its end without finding `chunk`.
    pub fn missing(&self, chunk: &str, length: u64) -> ErrorKind {
        if u64::from(self.outer_size) + 8 > length {
            ErrorKind::Truncated(format!("it ends before the end of its {chunk} chunk"))
        } else {
            ErrorKind::Damaged(format!("it has no whole {chunk} chunk"))
        }
    }
}

fn size_of_chunk(word: [u8; 4], big_endian: bool) -> u32 {
    if big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
}

/// Whether a size may be what a program writes to a pipe when it cannot know the real one: all
/// ones, or a little under 2 GiB (SoX, arecord, GStreamer).
pub fn is_placeholder(size: u64) -> bool {
    matches!(size, 0x7eff_0000..=0x7f00_0008 | 0x7ffe_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff)
}
