//! FLAC files (RFC 9639). `flac-codec` encodes the frames; the metadata is written here, so that
//! it can go to a pipe and can carry WAV's chunks.

use std::io::{self, Seek, SeekFrom, Write};
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use flac_codec::encode::{FlacSampleWriter, Options};

use super::wav;
use crate::metadata::{Home, Lost, Opaque, comments, riff};
use crate::{AudioInfo, ErrorKind, Sample, SampleFormat};

pub const STREAM_INFO: u8 = 0;
pub const APPLICATION: u8 = 2;
pub const VORBIS_COMMENT: u8 = 4;
pub const CUE_SHEET: u8 = 5;
pub const PICTURE: u8 = 6;
pub const LAST_BLOCK: u8 = 0x80;

const BLOCK_FRAMES: u16 = 4096;
/// The signature and the one block that the library is left to write.
const BARE_HEADER: usize = 8 + size_of::<StreamInfo>();
const MAX_CHANNELS: usize = 8;
const MAX_RATE: u32 = (1 << 20) - 1;
const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;
const FRAMES_MASK: u64 = (1 << 36) - 1;

/// The block that states a stream's format, length and checksum.
#[derive(Clone, Copy)]
pub struct StreamInfo(pub [u8; 34]);

impl StreamInfo {
    /// For a stream that has only begun, so that its checksum and sizes are unknown.
    fn new(info: &AudioInfo) -> Self {
        let packed = u64::from(info.rate) << 44
            | (info.channels as u64 - 1) << 41
            | u64::from(info.format.bits() - 1) << 36;
        let mut block = [0; 34];
        block[..4].copy_from_slice([BLOCK_FRAMES.to_be_bytes(); 2].as_flattened());
        block[10..18].copy_from_slice(&packed.to_be_bytes());
        Self(block)
    }

    pub fn parse(block: &[u8]) -> Option<Self> {
        block.first_chunk().copied().map(Self)
    }

    /// The rate, channels, depth and length, which share 64 bits.
    fn packed(self) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|index| self.0[10 + index]))
    }

    pub fn channels(self) -> usize {
        (self.packed() >> 41 & 7) as usize + 1
    }

    pub fn bits(self) -> u32 {
        (self.packed() >> 36 & 31) as u32 + 1
    }

    pub fn frames(self) -> Option<u64> {
        Some(self.packed() & FRAMES_MASK).filter(|&frames| frames > 0)
    }

    pub fn with_frames(mut self, frames: Option<u64>) -> Self {
        let frames = frames.filter(|&frames| frames <= FRAMES_MASK).unwrap_or(0);
        let packed = self.packed() & !FRAMES_MASK | frames;
        self.0[10..18].copy_from_slice(&packed.to_be_bytes());
        self
    }

    pub fn describe(self) -> AudioInfo {
        let format = SampleFormat::integer(self.bits()).expect("five bits count to 32");
        AudioInfo::new((self.packed() >> 44) as u32, self.channels(), format)
            .with_frames(self.frames())
    }
}

pub fn stored_format(format: SampleFormat) -> SampleFormat {
    match format {
        SampleFormat::F32 | SampleFormat::F64 => SampleFormat::I24,
        SampleFormat::ALaw | SampleFormat::MuLaw => SampleFormat::I16,
        integer => integer,
    }
}

/// What the library has written. It starts with its header, and at the end writes that again.
#[derive(Default)]
struct Written {
    header: Vec<u8>,
    frames: Vec<u8>,
}

#[derive(Clone, Default)]
struct Sink(Arc<Mutex<Written>>);

impl Sink {
    fn written(&self) -> MutexGuard<'_, Written> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut written = self.written();
        let (header, frames) = bytes.split_at(bytes.len().min(BARE_HEADER - written.header.len()));
        written.header.extend(header);
        written.frames.extend(frames);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Sink {
    /// The library seeks only to the start.
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        self.written().header.clear();
        Ok(0)
    }
}

pub struct Encoder {
    /// Absent once finished.
    codec: Option<FlacSampleWriter<io::BufWriter<Sink>>>,
    sink: Sink,
    stream_info: StreamInfo,
    /// The samples last written, right-justified.
    block: Vec<i32>,
}

impl Encoder {
    pub fn new(info: &AudioInfo) -> Result<Self, ErrorKind> {
        if info.channels > MAX_CHANNELS || info.rate > MAX_RATE {
            return Err(ErrorKind::Unwritable(format!(
                "FLAC holds at most {MAX_CHANNELS} channels at {MAX_RATE} Hz, not {} at {} Hz",
                info.channels, info.rate
            )));
        }
        let sink = Sink::default();
        let options = Options::default().no_padding().no_seektable().block_size(BLOCK_FRAMES);
        let codec = FlacSampleWriter::new(
            io::BufWriter::new(sink.clone()),
            options.map_err(io::Error::other)?,
            info.rate,
            info.format.bits(),
            info.channels as u8,
            None,
        );
        let codec = Some(codec.map_err(io::Error::other)?);
        Ok(Self { codec, sink, stream_info: StreamInfo::new(info), block: Vec::new() })
    }

    pub fn write<S: Sample>(&mut self, samples: &[S], output: &mut impl Write) -> io::Result<()> {
        let bits = self.stream_info.bits();
        let codec = self.codec.as_mut().expect("the stream is not finished");
        for samples in samples.chunks(super::BLOCK_SAMPLES) {
            self.block.clear();
            self.block.extend(samples.iter().map(|sample| sample.quantize(bits)));
            codec.write(&self.block).map_err(io::Error::other)?;
            output.write_all(&mem::take(&mut self.sink.written().frames))?;
        }
        Ok(())
    }

    pub fn finish(&mut self, output: &mut impl Write) -> io::Result<()> {
        // The library refuses to finish a stream with no audio.
        if let Some(codec) = self.codec.take().filter(|_| !self.block.is_empty()) {
            codec.finalize().map_err(io::Error::other)?;
            let written = self.sink.written();
            self.stream_info = StreamInfo::parse(&written.header[8..]).expect("it wrote a header");
            output.write_all(&written.frames)?;
        }
        Ok(())
    }

    /// Everything before the first frame.
    pub fn header(&self, info: &AudioInfo, lost: &mut Lost) -> Vec<u8> {
        let mut blocks = vec![
            (STREAM_INFO, self.stream_info.with_frames(info.frames).0.to_vec()),
            (VORBIS_COMMENT, comments::block(&comments::write(info, lost))),
        ];
        let pictures = info.metadata.pictures.iter().map(comments::picture_block);
        blocks.extend(pictures.map(|picture| (PICTURE, picture)));

        let mut chunks = riff::write(info, lost);
        let homes = [Home::Riff, Home::FlacApplication, Home::FlacCueSheet];
        for Opaque { home, chunk } in info.metadata.opaque_for(&homes, lost) {
            match home {
                Home::FlacApplication => {
                    blocks.push((APPLICATION, [&chunk.name[..], &chunk.body].concat()))
                }
                Home::FlacCueSheet => blocks.push((CUE_SHEET, chunk.body.to_vec())),
                Home::Riff | Home::Aiff => chunks.push(chunk.clone()),
            }
        }
        // As `flac --keep-foreign-metadata` does, which is where samplers look for loops.
        if !chunks.is_empty() {
            let parts = wav::header_parts(info, &chunks).into_iter();
            blocks.extend(parts.map(|part| (APPLICATION, [b"riff", &part[..]].concat())));
        }
        if blocks.extract_if(.., |(_, body)| body.len() > MAX_BLOCK_BYTES).count() > 0 {
            lost.push("metadata of more than 16 MiB".into());
        }

        let mut header = b"fLaC".to_vec();
        for (index, (kind, body)) in blocks.iter().enumerate() {
            header.push(if index + 1 == blocks.len() { kind | LAST_BLOCK } else { *kind });
            header.extend(&(body.len() as u32).to_be_bytes()[1..]);
            header.extend(body);
        }
        header
    }
}
