//! ADPCM in WAV and Wave64: blocks of one size, which Symphonia decodes.

use std::io::{BufReader, Read, Take};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known as known;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;

use super::compressed::Blocks;
use super::input::Input;
use super::track::Track;
use crate::{AudioInfo, ErrorKind};

/// One kind of ADPCM, with the size of its blocks.
#[derive(Clone, Copy)]
pub struct Coding {
    codec: AudioCodecId,
    channels: u64,
    block_bytes: u64,
    /// What opens a block for each channel: its bytes, and the frames in them.
    header_bytes: u64,
    header_frames: u64,
}

impl Coding {
    pub const MICROSOFT_TAG: u32 = 2;
    pub const IMA_TAG: u32 = 0x11;

    /// The coding that a WAV file's format tag names.
    pub fn of_wav(tag: u32, channels: u16, block_bytes: u16) -> Self {
        let (codec, header_bytes, header_frames) = match tag {
            Self::MICROSOFT_TAG => (known::CODEC_ID_ADPCM_MS, 7, 2),
            _ => (known::CODEC_ID_ADPCM_IMA_WAV, 4, 1),
        };
        let [channels, block_bytes] = [channels, block_bytes].map(u64::from);
        Self { codec, channels, block_bytes, header_bytes, header_frames }
    }

    /// The frames in so many bytes, of which the last may be part of a block.
    pub fn frames(self, bytes: u64) -> u64 {
        let in_block = |bytes: u64| {
            let nibbles = (bytes / self.channels).checked_sub(self.header_bytes);
            nibbles.map_or(0, |bytes| 2 * bytes + self.header_frames)
        };
        bytes / self.block_bytes * in_block(self.block_bytes) + in_block(bytes % self.block_bytes)
    }

    pub fn block_frames(self) -> u64 {
        self.frames(self.block_bytes)
    }

    /// Refuses what the decoder cannot take. Only then may frames be counted.
    pub fn check(self) -> Result<Self, ErrorKind> {
        match self.channels {
            1 | 2 if self.block_bytes > self.header_bytes * self.channels => Ok(self),
            1 | 2 => Err(ErrorKind::damaged("its ADPCM blocks hold no audio")),
            _ => Err(ErrorKind::Unsupported("ADPCM that is neither mono nor stereo".into())),
        }
    }
}

pub struct Adpcm {
    coding: Coding,
    track: Track,
    first_block: Input,
    size: u64,
    blocks: Take<BufReader<Input>>,
}

impl Adpcm {
    /// Reads the `size` bytes from `first_block` on.
    pub fn new(
        coding: Coding,
        info: &AudioInfo,
        first_block: Input,
        size: u64,
    ) -> Result<Self, ErrorKind> {
        let mut stated = AudioCodecParameters::new();
        stated
            .for_codec(coding.codec)
            .with_sample_rate(info.rate)
            .with_channels(Channels::Discrete(coding.channels as u16))
            .with_frames_per_block(coding.block_frames())
            .with_max_frames_per_packet(coding.block_frames());
        let blocks = BufReader::new(first_block.clone()).take(size);
        Ok(Self { coding, track: Track::of(&stated)?, first_block, size, blocks })
    }
}

impl Blocks for Adpcm {
    fn next(&mut self, samples: &mut Vec<f64>) -> Result<bool, ErrorKind> {
        let mut block = Vec::new();
        if self.blocks.by_ref().take(self.coding.block_bytes).read_to_end(&mut block)? == 0 {
            return Ok(false);
        }
        // The reader stops before what this adds to a short last block.
        block.resize(self.coding.block_bytes as usize, 0);
        let packet = Packet::new(0, 0.into(), self.coding.block_frames().into(), block);
        self.track.decode(&packet, samples).map(|()| true)
    }

    fn rewind(&mut self) -> Result<(), ErrorKind> {
        *self = Self::new(self.coding, &self.track.info, self.first_block.clone(), self.size)?;
        Ok(())
    }
}
