//! AIFF and AIFF-C headers.

use std::io::{BufReader, Seek};

use super::chunks::{Chunks, is_placeholder};
use super::input::Input;
use super::track::IMA4;
use super::uncompressed::Header;
use crate::fields::Fields;
use crate::metadata::aiff;
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind, SampleFormat};

pub fn read_header(file: &mut BufReader<Input>, length: u64) -> Result<Header, ErrorKind> {
    let base = file.stream_position()?;
    let length = length - base;
    let mut chunks = Chunks::new(file)?;
    let mut common = Vec::new();
    let mut sound = None;
    let mut streamed = false;
    while let Some(name) = chunks.advance()? {
        match &name {
            b"COMM" => common = chunks.body()?,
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
            _ => chunks.keep(name)?,
        }
    }
    let compressed = &chunks.signature.1 == b"AIFC";
    let (mut info, layout) =
        parse_common(&common, compressed).ok_or_else(|| chunks.missing("COMM", length))??;
    info.check_limits()?;
    aiff::read(&chunks.kept, &mut info);
    chunks.report_excess(&mut info);

    let sound = sound.unwrap_or(0..0);
    let present = sound.end.saturating_sub(sound.start);
    let announced = info.frames.filter(|_| !streamed).unwrap_or(present / info.frame_bytes());
    Header::new(info, layout, base + sound.start, announced, present)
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
    if encoding == b"ima4" {
        return Some(Err(ErrorKind::Unsupported(IMA4.into())));
    }
    let Some(format) = format else {
        let what = format!("{bits}-bit AIFF with the encoding '{}'", encoding.escape_ascii());
        return Some(Err(ErrorKind::Unsupported(what)));
    };
    let big_endian = !matches!(&encoding[..], b"sowt" | b"42ni" | b"23ni");
    let layout = Layout { format, big_endian, unsigned_bytes: encoding == b"raw " };
    Some(Ok((AudioInfo::new(rate, channels.into(), format).with_frames(u64::from(frames)), layout)))
}
