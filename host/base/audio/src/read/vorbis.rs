//! Vorbis packets, decoded by Lewton.

use std::io;

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::io::{BitReaderRtl, ReadBitsRtl};
use symphonia::core::packet::Packet;

use super::contain::contain;
use crate::{AudioInfo, ErrorKind, SampleFormat};

const IDENTIFICATION_SIZE: usize = 30;
/// Many times what any encoder uses.
const MAX_VALUES: u64 = 1 << 21;
/// The identification header, then the setup header's type and signature.
const BEFORE_CODEBOOKS: usize = IDENTIFICATION_SIZE + 7;

/// For each count of channels from three: their loudspeakers as a WAV mask, and where Vorbis has
/// the channels that WAV has in order (section 4.3.9 of the specification).
const SURROUND: [(u32, &[usize]); 6] = [
    (0x007, &[0, 2, 1]),
    (0x033, &[0, 1, 2, 3]),
    (0x037, &[0, 2, 1, 3, 4]),
    (0x03f, &[0, 2, 1, 5, 3, 4]),
    (0x70f, &[0, 2, 1, 6, 5, 3, 4]),
    (0x63f, &[0, 2, 1, 7, 5, 6, 3, 4]),
];

/// The entry of [`SURROUND`] for so many channels. Opus has the same order.
pub fn surround(channels: u8) -> Option<(u32, &'static [usize])> {
    SURROUND.get(usize::from(channels).checked_sub(3)?).copied()
}

pub struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

impl Vorbis {
    /// `headers` is the identification header and then the setup header.
    pub fn new(headers: &[u8]) -> Result<Self, ErrorKind> {
        check_codebooks(headers)?;
        let damaged = |error| ErrorKind::damaged(format!("{error}"));
        let (first, rest) = headers.split_at(IDENTIFICATION_SIZE.min(headers.len()));
        let identification = contain(|| read_header_ident(first))?.map_err(damaged)?;
        let sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = contain(|| read_header_setup(rest, identification.audio_channels, sizes))?;
        Ok(Self {
            identification,
            setup: setup.map_err(damaged)?,
            overlap: PreviousWindowRight::new(),
        })
    }

    pub fn describe(&self) -> AudioInfo {
        let IdentHeader { audio_sample_rate, audio_channels, .. } = self.identification;
        let info = AudioInfo::new(audio_sample_rate, audio_channels.into(), SampleFormat::F32);
        AudioInfo { channel_mask: surround(audio_channels).map(|(mask, _)| mask), ..info }
    }

    /// Replaces `samples` with the packet's, with the channels in WAV's order.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<(), ErrorKind> {
        let Self { identification, setup, overlap } = self;
        let planes: Vec<Vec<f32>> =
            contain(|| read_audio_packet_generic(identification, setup, &packet.data, overlap))?
                .map_err(|error| ErrorKind::damaged(error.to_string()))?;
        let decoded = planes.first().map_or(0, Vec::len);
        let end = decoded.saturating_sub(packet.trim_end.get() as usize);
        let kept = end.min(packet.trim_start.get() as usize)..end;
        let order = surround(self.identification.audio_channels).map(|(_, order)| order);
        samples.clear();
        samples.resize(kept.len() * planes.len(), 0.0);
        for channel in 0..planes.len() {
            let plane = &planes[order.map_or(channel, |order| order[channel])][kept.clone()];
            for (frame, &sample) in samples.chunks_exact_mut(planes.len()).zip(plane) {
                frame[channel] = sample.into();
            }
        }
        Ok(())
    }
}

/// Refuses codebooks that are too large, as a decoder would unpack 4 GiB from 5 KiB. Any other
/// fault in `headers` is the decoder's to name.
fn check_codebooks(headers: &[u8]) -> Result<(), ErrorKind> {
    let mut bits = BitReaderRtl::new(headers.get(BEFORE_CODEBOOKS..).unwrap_or_default());
    let mut read = |width| bits.read_bits_leq32(width).map(u64::from);
    let mut values = 0;
    for _ in 0..=read(8).unwrap_or(0) {
        let Ok(size) = pass_codebook(&mut read) else { break };
        values += size;
        if values > MAX_VALUES {
            let what = format!("Vorbis with codebooks of more than {MAX_VALUES} values");
            return Err(ErrorKind::Unsupported(what));
        }
    }
    Ok(())
}

/// Reads past a codebook (section 3.2.1 of the specification), and returns its unpacked size.
fn pass_codebook(read: &mut impl FnMut(u32) -> io::Result<u64>) -> io::Result<u64> {
    let (_signature, dimensions, entries) = (read(24)?, read(16)?.max(1), read(24)?);
    let ordered = read(1)? == 1;
    if ordered {
        let (_first_length, mut left) = (read(5)?, entries);
        while left > 0 {
            left = left.saturating_sub(read(left.ilog2() + 1)?);
        }
    } else {
        let sparse = read(1)? == 1;
        for _ in 0..entries {
            if !sparse || read(1)? == 1 {
                read(5)?;
            }
        }
    }
    let stored = match read(4)? {
        0 => return Ok(entries),
        1 => {
            let fits =
                |root: &u64| root.checked_pow(dimensions as u32).is_some_and(|it| it <= entries);
            let near = (entries as f64).powf(1.0 / dimensions as f64) as u64;
            (near.saturating_sub(1)..=near + 1).rfind(fits).unwrap_or(0)
        }
        _ => entries * dimensions,
    };
    let (_least, _step, width, _cumulative) = (read(32)?, read(32)?, read(4)? + 1, read(1)?);
    for _ in 0..stored {
        read(width as u32)?;
    }
    Ok(entries * dimensions)
}
