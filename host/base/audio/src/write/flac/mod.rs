//! A streaming FLAC encoder (RFC 9639), for every depth and rate that the format allows.

mod bits;
mod frame;
mod predict;
mod subframe;

use std::io::{self, Write};

use md5::{Digest, Md5};

use self::bits::Bits;
use super::wav;
use crate::{AudioInfo, ErrorKind, Sample, SampleFormat};

const STREAM_INFO: u8 = 0;
pub const APPLICATION: u8 = 2;
pub const VORBIS_COMMENT: u8 = 4;
pub const LAST_BLOCK: u8 = 0x80;
pub const MASK_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=";

const BLOCK_FRAMES: usize = 4096;
const MAX_CHANNELS: usize = 8;
const MAX_RATE: u32 = (1 << 20) - 1;

pub fn stored_format(format: SampleFormat) -> SampleFormat {
    match format {
        SampleFormat::F32 | SampleFormat::F64 => SampleFormat::I24,
        SampleFormat::ALaw | SampleFormat::MuLaw => SampleFormat::I16,
        integer => integer,
    }
}

pub struct Encoder {
    info: AudioInfo,
    /// Interleaved, right-justified samples that do not yet fill a block.
    pending: Vec<i32>,
    blocks: u64,
    hash: Md5,
    /// Zero, which means unknown, until the end.
    digest: [u8; 16],
}

impl Encoder {
    pub fn new(info: &AudioInfo) -> Result<Self, ErrorKind> {
        if info.channels > MAX_CHANNELS || info.rate > MAX_RATE {
            return Err(ErrorKind::Unwritable(format!(
                "FLAC holds at most {MAX_CHANNELS} channels at {MAX_RATE} Hz, not {} at {} Hz",
                info.channels, info.rate
            )));
        }
        Ok(Self {
            info: info.clone(),
            pending: Vec::new(),
            blocks: 0,
            hash: Md5::new(),
            digest: [0; 16],
        })
    }

    pub fn write<S: Sample>(
        &mut self,
        mut samples: &[S],
        output: &mut impl Write,
    ) -> io::Result<()> {
        let (block, bits) = (BLOCK_FRAMES * self.info.channels, self.info.format.bits());
        while !samples.is_empty() {
            let (now, later) = samples.split_at(samples.len().min(block - self.pending.len()));
            self.pending.extend(now.iter().map(|sample| sample.quantize(bits)));
            samples = later;
            if self.pending.len() == block {
                self.emit(output)?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, output: &mut impl Write) -> io::Result<()> {
        if !self.pending.is_empty() {
            self.emit(output)?;
        }
        self.digest = self.hash.finalize_reset().into();
        Ok(())
    }

    fn emit(&mut self, output: &mut impl Write) -> io::Result<()> {
        let width = self.info.format.bytes();
        let mut bytes = vec![0; self.pending.len() * width + 3];
        for (index, sample) in self.pending.iter().enumerate() {
            bytes[index * width..][..4].copy_from_slice(&sample.to_le_bytes());
        }
        self.hash.update(&bytes[..self.pending.len() * width]);
        output.write_all(&frame::encode(&self.info, self.blocks, &self.pending))?;
        self.blocks += 1;
        self.pending.clear();
        Ok(())
    }

    /// Everything before the first frame.
    pub fn header(&self, info: &AudioInfo) -> Vec<u8> {
        let mut blocks =
            vec![(STREAM_INFO, self.stream_info(info)), (VORBIS_COMMENT, comments(info))];
        // As `flac --keep-foreign-metadata` does, which is where samplers look for loops.
        if wav::sampler(info).is_some() {
            let parts = wav::header_parts(info).into_iter();
            blocks.extend(parts.map(|part| (APPLICATION, [b"riff", &part[..]].concat())));
        }
        let mut header = b"fLaC".to_vec();
        for (index, (kind, body)) in blocks.iter().enumerate() {
            header.push(if index + 1 == blocks.len() { kind | LAST_BLOCK } else { *kind });
            header.extend(&(body.len() as u32).to_be_bytes()[1..]);
            header.extend(body);
        }
        header
    }

    fn stream_info(&self, info: &AudioInfo) -> Vec<u8> {
        let frames = info.frames.filter(|&frames| frames < 1 << 36).unwrap_or(0);
        let mut bits = Bits::default();
        bits.put(BLOCK_FRAMES as u32, 16);
        bits.put(BLOCK_FRAMES as u32, 16);
        // The smallest and largest frame in bytes may be left unknown.
        bits.put(0, 24);
        bits.put(0, 24);
        bits.put(info.rate, 20);
        bits.put(info.channels as u32 - 1, 3);
        bits.put(info.format.bits() - 1, 5);
        bits.put((frames >> 32) as u32, 4);
        bits.put(frames as u32, 32);
        [bits.aligned(), &self.digest].concat()
    }
}

fn comments(info: &AudioInfo) -> Vec<u8> {
    let string = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mask = info.channel_mask.map(|mask| string(&format!("{MASK_COMMENT}{mask:#06x}")));
    let count = u32::from(mask.is_some()).to_le_bytes().to_vec();
    [string("ferrotone"), count, mask.unwrap_or_default()].concat()
}
