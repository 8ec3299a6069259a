//! The FLAC metadata that a sampler needs and the decoder does not interpret.

use std::io::{self, Read};

use super::chunks::{Fields, MAX_CHUNKS};
use super::{aiff, wav};
use crate::write::flac::{APPLICATION, LAST_BLOCK, MASK_COMMENT, VORBIS_COMMENT};
use crate::{AudioInfo, SampleFormat};

/// Reads the channel mask, and the root note and loop from the WAV or AIFF chunks that
/// `flac --keep-foreign-metadata` stores. `source` is at the signature.
pub fn read_metadata(mut source: impl Read, info: &mut AudioInfo) -> io::Result<()> {
    let (mut instrument, mut markers, mut sampler) = (Vec::new(), Vec::new(), Vec::new());
    let mut header = [0; 4];
    source.read_exact(&mut header)?;
    for _ in 0..MAX_CHUNKS {
        source.read_exact(&mut header)?;
        let mut body = Vec::new();
        let size = u32::from_be_bytes(header) & 0xff_ffff;
        source.by_ref().take(size.into()).read_to_end(&mut body)?;
        match (header[0] & !LAST_BLOCK, body.get(..8), body.get(12..)) {
            (APPLICATION, Some(b"riffsmpl"), Some(chunk)) => sampler = chunk.to_vec(),
            (APPLICATION, Some(b"riffinst"), Some(chunk)) => wav::parse_instrument(chunk, info),
            (APPLICATION, Some(b"aiffINST"), Some(chunk)) => instrument = chunk.to_vec(),
            (APPLICATION, Some(b"aiffMARK"), Some(chunk)) => markers = chunk.to_vec(),
            (VORBIS_COMMENT, ..) => info.channel_mask = channel_mask(&body),
            _ => {}
        }
        if header[0] & LAST_BLOCK != 0 {
            break;
        }
    }
    aiff::parse_instrument(&instrument, &markers, info);
    wav::parse_sampler(Fields::new(&sampler, false), info);
    Ok(())
}

/// The format of a file that has metadata and, by design, no frames. The decoder refuses those.
pub fn describe_if_empty(mut source: impl Read) -> Option<AudioInfo> {
    let mut head = [0; 26];
    source.read_exact(&mut head).ok()?;
    let packed = u64::from_be_bytes(*head.last_chunk()?);
    let field = |shift: u32, bits: u32| packed >> shift & ((1 << bits) - 1);
    if field(0, 36) != 0 {
        return None;
    }
    let format = SampleFormat::integer(field(36, 5) as u32 + 1)?;
    let mut info = AudioInfo::new(field(44, 20) as u32, field(41, 3) as usize + 1, format);
    read_metadata(head.chain(&mut source), &mut info).ok()?;
    (source.read(&mut [0]).ok()? == 0 && info.check_limits().is_ok()).then(|| info.with_frames(0))
}

fn channel_mask(comments: &[u8]) -> Option<u32> {
    let mut fields = Fields::new(comments, false);
    let vendor = fields.u32()?;
    fields.bytes(vendor as usize)?;
    for _ in 0..fields.u32()? {
        let size = fields.u32()?;
        let comment = String::from_utf8_lossy(fields.bytes(size as usize)?).to_ascii_uppercase();
        if let Some(mask) = comment.strip_prefix(MASK_COMMENT) {
            return u32::from_str_radix(mask.strip_prefix("0X")?, 16)
                .ok()
                .filter(|&mask| mask != 0);
        }
    }
    None
}
