//! AIFF and AIFF-C headers.

use std::fs::File;
use std::io::{BufReader, Seek};

use super::chunks::{Chunks, Fields, is_placeholder};
use super::uncompressed::Header;
use super::wav;
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind, SampleFormat};

pub fn read_header(file: &mut BufReader<File>, length: u64) -> Result<Header, ErrorKind> {
    let base = file.stream_position()?;
    let length = length - base;
    let mut chunks = Chunks::new(file)?;
    let (mut common, mut instrument, mut markers) = Default::default();
    let (mut sound, mut streamed) = (None, false);
    while let Some(name) = chunks.advance()? {
        match &name {
            b"COMM" => common = chunks.body()?,
            b"INST" => instrument = chunks.body()?,
            b"MARK" => markers = chunks.body()?,
            b"SSND" if sound.is_none() => {
                let body = chunks.offset;
                streamed =
                    chunks.size == 0 || is_placeholder(chunks.size) && body + chunks.size > length;
                if streamed {
                    chunks.size = length.saturating_sub(body);
                }
                let skip = Fields::new(&chunks.body_prefix(4)?, true).u32().unwrap_or(0);
                sound = Some(body + 8 + u64::from(skip)..length.min(body + chunks.size));
            }
            _ => {}
        }
    }
    let compressed = &chunks.signature.1 == b"AIFC";
    let (mut info, layout) =
        parse_common(&common, compressed).ok_or_else(|| chunks.missing("COMM", length))??;
    info.check_limits()?;
    parse_instrument(&instrument, &markers, &mut info);

    let sound = sound.unwrap_or(0..0);
    let present = sound.end.saturating_sub(sound.start) / info.frame_bytes();
    match info.frames {
        _ if streamed => info.frames = Some(present),
        Some(announced) if announced > present => return Err(ErrorKind::short(present, announced)),
        _ => {}
    }
    Ok(Header { info, layout, start: base + sound.start })
}

fn parse_common(body: &[u8], compressed: bool) -> Option<Result<(AudioInfo, Layout), ErrorKind>> {
    let mut fields = Fields::new(body, true);
    let (channels, frames, bits) = (fields.u16()?, fields.u32()?, fields.u16()?);
    // The rate is an 80-bit float with an explicit leading one.
    let (exponent, mantissa) = (fields.u16()?, fields.u64()?);
    let rate = (mantissa as f64 * (f64::from(exponent) - 16383.0 - 63.0).exp2()).round() as u32;
    let encoding = if compressed { fields.bytes(4)?.to_ascii_lowercase() } else { b"none".into() };
    let format = match &encoding[..] {
        b"none" | b"twos" | b"sowt" => SampleFormat::integer(bits.into()),
        b"raw " => Some(SampleFormat::I8),
        b"in24" | b"42ni" => Some(SampleFormat::I24),
        b"in32" | b"23ni" => Some(SampleFormat::I32),
        b"fl32" => Some(SampleFormat::F32),
        b"fl64" => Some(SampleFormat::F64),
        b"alaw" => Some(SampleFormat::ALaw),
        b"ulaw" => Some(SampleFormat::MuLaw),
        _ => None,
    };
    let Some(format) = format else {
        let what = format!("{bits}-bit AIFF with the encoding '{}'", encoding.escape_ascii());
        return Some(Err(ErrorKind::Unsupported(what)));
    };
    let big_endian = !matches!(&encoding[..], b"sowt" | b"42ni" | b"23ni");
    let layout = Layout { format, big_endian, unsigned_bytes: encoding == b"raw " };
    Some(Ok((AudioInfo::new(rate, channels.into(), format).with_frames(u64::from(frames)), layout)))
}

/// Takes the root note and sustain loop from the `INST` and `MARK` chunks, if they are whole.
pub fn parse_instrument(instrument: &[u8], markers: &[u8], info: &mut AudioInfo) -> Option<()> {
    wav::parse_instrument(instrument, info);
    let mut fields = Fields::new(instrument.get(8..)?, true);
    fields.u16().filter(|&play_mode| play_mode != 0)?;
    info.sample_loop = Some(marker(markers, fields.u16()?)?..marker(markers, fields.u16()?)?);
    Some(())
}

fn marker(markers: &[u8], wanted: u16) -> Option<u64> {
    let mut fields = Fields::new(markers, true);
    for _ in 0..fields.u16()? {
        let (id, position) = (fields.u16()?, fields.u32()?);
        if id == wanted {
            return Some(position.into());
        }
        let padded_name = fields.u8()? | 1;
        fields.bytes(padded_name.into())?;
    }
    None
}
