//! Opus packets (RFC 6716), with the header of RFC 7845. `ropus` decodes them.

use ropus::OpusMSDecoder;
use ropus::opus::decoder::opus_packet_get_nb_samples;
use symphonia::core::packet::Packet;

use super::contain::contain;
use super::vorbis::surround;
use crate::fields::Fields;
use crate::{AudioInfo, ErrorKind, SampleFormat};

/// The only rate at which Opus has its whole bandwidth.
pub const RATE: u32 = 48_000;
/// 120 ms.
const MAX_PACKET_FRAMES: usize = 5760;
const VORBIS_FAMILY: u8 = 1;

pub struct Opus {
    decoder: OpusMSDecoder,
    channels: usize,
    channel_mask: Option<u32>,
    gain: f64,
    /// The frames that the encoder put before the audio.
    pub pre_skip: u64,
    decoded: Vec<i16>,
}

impl Opus {
    pub fn new(header: &[u8]) -> Result<Self, ErrorKind> {
        contain(|| Self::parse(header))?
            .ok_or_else(|| ErrorKind::Unsupported("Opus with this header".into()))
    }

    fn parse(header: &[u8]) -> Option<Self> {
        // MP4 stores the same fields in big-endian order, as version 0.
        let (&version, rest) = header.strip_prefix(b"OpusHead")?.split_first()?;
        let mut fields = Fields::new(rest, version == 0);
        let channels = fields.u8()?;
        let pre_skip = fields.u16()?;
        let _original_rate = fields.u32()?;
        let decibels = f64::from(fields.u16()?.cast_signed()) / 256.0;
        let family = fields.u8()?;
        let (streams, coupled, mapping) = match family {
            0 => (1, channels.checked_sub(1)?, [0, 1].get(..channels.into())?),
            VORBIS_FAMILY | 2 | 255 => (fields.u8()?, fields.u8()?, fields.bytes(channels.into())?),
            _ => return None,
        };
        let layout = surround(channels).filter(|_| family == VORBIS_FAMILY);
        let mapping = match layout {
            Some((_, order)) => order.iter().map(|&channel| mapping[channel]).collect(),
            None => mapping.to_vec(),
        };
        let [count, streams, coupled] = [channels, streams, coupled].map(i32::from);
        Some(Self {
            decoder: OpusMSDecoder::new(RATE as i32, count, streams, coupled, &mapping).ok()?,
            channels: channels.into(),
            channel_mask: layout.map(|(mask, _)| mask),
            gain: 10f64.powf(decibels / 20.0) / 32_768.0,
            pre_skip: pre_skip.into(),
            decoded: vec![0; MAX_PACKET_FRAMES * usize::from(channels)],
        })
    }

    pub fn describe(&self) -> AudioInfo {
        let info = AudioInfo::new(RATE, self.channels, SampleFormat::F32);
        AudioInfo { channel_mask: self.channel_mask, ..info }
    }

    /// The frames in a packet, which its first bytes state.
    pub fn count(packet: &[u8]) -> Result<u64, ErrorKind> {
        opus_packet_get_nb_samples(packet, RATE as i32).map(|it| it as u64).map_err(|_| damaged())
    }

    /// Replaces `samples` with the packet's, with the channels in WAV's order.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<(), ErrorKind> {
        // The library would take an empty packet for a lost one, and make sound up.
        Self::count(&packet.data)?;
        let Self { decoder, decoded, .. } = self;
        let size = i32::try_from(packet.data.len()).map_err(|_| damaged())?;
        let room = MAX_PACKET_FRAMES as i32;
        let frames = contain(|| decoder.decode(Some(&packet.data), size, decoded, room, false))?;
        let frames = frames.map_err(|_| damaged())? as usize;
        let end = frames.saturating_sub(packet.trim_end.get() as usize);
        let start = end.min(packet.trim_start.get() as usize);
        let kept = &self.decoded[start * self.channels..end * self.channels];
        samples.clear();
        samples.extend(kept.iter().map(|&sample| f64::from(sample) * self.gain));
        Ok(())
    }
}

fn damaged() -> ErrorKind {
    ErrorKind::damaged("an Opus packet is malformed")
}
