//! WAV headers: RIFF, RIFX and RF64.

use std::io::{BufReader, Seek};

use super::adpcm::Coding;
use super::chunks::{Chunks, Source, is_placeholder};
use super::input::Input;
use super::uncompressed::Header;
use crate::fields::Fields;
use crate::metadata::riff;
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind, SampleFormat};

enum Encoding {
    Plain(Layout),
    Adpcm(Coding),
}

/// The chunks that matter, gathered in whatever order they come.
#[derive(Default)]
struct Found {
    format: Option<Vec<u8>>,
    large_size: Option<u64>,
    /// The length in the `fact` chunk.
    frames: Option<u64>,
}

impl Found {
    /// Gathers chunks up to the next `data` chunk, and tells whether there is one.
    fn gather(&mut self, chunks: &mut Chunks<impl Source>) -> Result<bool, ErrorKind> {
        while let Some(name) = chunks.advance()? {
            match &name {
                b"data" => return Ok(true),
                b"fmt " if self.format.is_none() => self.format = Some(chunks.body()?),
                b"ds64" => {
                    self.large_size =
                        chunks.body()?.get(8..).and_then(|x| Fields::new(x, false).u64());
                }
                b"fact" => {
                    let body = chunks.body()?;
                    self.frames = Fields::new(&body, chunks.big_endian).u32().map(u64::from);
                }
                _ => chunks.keep(name)?,
            }
        }
        Ok(false)
    }

    /// The size of the `data` chunk that `chunks` is at, unless its writer did not know it.
    fn data_size(&self, chunks: &Chunks<impl Source>, present: Option<u64>) -> Option<u64> {
        match (chunks.size, self.large_size) {
            (0xffff_ffff, Some(size)) => (size != 0 && size < 1 << 62).then_some(size),
            // A recorder that was cut off leaves both sizes as they were at the start.
            (0, _) if u64::from(chunks.outer_size) + 8 <= chunks.offset => None,
            (0, _) if is_placeholder(chunks.outer_size.into()) => None,
            (size, _) if is_placeholder(size) => {
                present.filter(|present| {
                    present.checked_sub(size).is_some_and(|rest| rest < 1 << 20)
                })?;
                Some(size)
            }
            (size, _) => Some(size),
        }
    }

    fn describe(
        &self,
        chunks: &Chunks<impl Source>,
    ) -> Option<Result<(AudioInfo, Encoding), ErrorKind>> {
        let big_endian = chunks.big_endian;
        let info = parse_format(Fields::new(self.format.as_ref()?, big_endian))?;
        Some(info.and_then(|(mut info, adpcm)| {
            info.check_limits()?;
            riff::read(&chunks.kept, big_endian, &mut info);
            chunks.report_excess(&mut info);
            let layout = Layout { format: info.format, big_endian, unsigned_bytes: true };
            Ok((info, adpcm.map_or(Encoding::Plain(layout), Encoding::Adpcm)))
        }))
    }
}

pub fn read_header(file: &mut BufReader<Input>, length: u64) -> Result<Header, ErrorKind> {
    let base = file.stream_position()?;
    let length = length - base;
    let mut chunks = Chunks::new(file)?;
    let mut found = Found::default();
    if !found.gather(&mut chunks)? {
        return Err(chunks.missing("data", length));
    }
    let (start, present) = (chunks.offset, length.saturating_sub(chunks.offset));
    let size = found.data_size(&chunks, Some(present)).unwrap_or(present);
    chunks.size = size.min(present);
    while found.gather(&mut chunks)? {}
    let start = base + start;
    match found.describe(&chunks).ok_or_else(|| chunks.missing("fmt", length))?? {
        (info, Encoding::Plain(layout)) => {
            let announced = size / info.frame_bytes();
            Header::new(info, layout, start, announced, present)
        }
        (info, Encoding::Adpcm(coding)) => {
            Header::of_adpcm(info, coding, start..start + size, present, found.frames)
        }
    }
}

/// Reads up to the first sample. Gives `None` if the format is not known by then, or is ADPCM.
pub fn read_streamed_header(
    pipe: &mut impl Source,
) -> Result<Option<(AudioInfo, Layout)>, ErrorKind> {
    let mut chunks = Chunks::new(pipe)?;
    let mut found = Found::default();
    if !found.gather(&mut chunks)? {
        return Ok(None);
    }
    let size = found.data_size(&chunks, None);
    let Some((info, Encoding::Plain(layout))) = found.describe(&chunks).transpose()? else {
        return Ok(None);
    };
    let frames = size.map(|size| size / info.frame_bytes());
    Ok(Some((info.with_frames(frames), layout)))
}

/// What a `fmt` chunk says of the audio, and its coding if that is ADPCM.
pub fn parse_format(mut fields: Fields) -> Option<Result<(AudioInfo, Option<Coding>), ErrorKind>> {
    const EXTENSIBLE: u32 = 0xfffe;
    let (mut tag, channels, rate) = (fields.u16()?.into(), fields.u16()?, fields.u32()?);
    let (_byte_rate, frame_bytes, bits) = (fields.u32()?, fields.u16()?, fields.u16()?);
    let mut channel_mask = None;
    if tag == EXTENSIBLE {
        let (_size, _valid_bits) = (fields.u16()?, fields.u16()?);
        channel_mask = Some(fields.u32()?).filter(|&mask| mask != 0);
        // The tag opens a GUID. Writers of RIFX disagree on which half of the word holds it.
        tag = fields.u32()?;
        tag = (tag | tag >> 16) & 0xffff;
    }
    let info = |format| AudioInfo { channel_mask, ..AudioInfo::new(rate, channels.into(), format) };
    if matches!(tag, Coding::MICROSOFT_TAG | Coding::IMA_TAG) {
        // The chunk goes on to state the frames in a block, unless it is malformed.
        if bits != 4 || fields.rest().is_empty() && channel_mask.is_none() {
            return Some(Err(ErrorKind::Unsupported("this kind of ADPCM".into())));
        }
        let coding = Coding::of_wav(tag, channels, frame_bytes).check();
        return Some(coding.map(|coding| (info(SampleFormat::I16), Some(coding))));
    }
    // The frame size gives the width of the container, where it is believable.
    let packed = bits.div_ceil(8);
    let width =
        frame_bytes.checked_div(channels).filter(|width| (packed..=packed.max(4)).contains(width));
    let bits = 8 * u32::from(width.unwrap_or(packed));
    let format = match (tag, bits) {
        (1, _) => SampleFormat::integer(bits),
        (3, 32) => Some(SampleFormat::F32),
        (3, 64) => Some(SampleFormat::F64),
        (6, 8) => Some(SampleFormat::ALaw),
        (7, 8) => Some(SampleFormat::MuLaw),
        _ => None,
    };
    let unsupported = || {
        ErrorKind::Unsupported(match tag {
            1 | 3 | 6 | 7 => format!("WAV with {bits}-bit samples"),
            _ => format!("WAV encoding {tag:#06x}"),
        })
    };
    Some(format.map(|format| (info(format), None)).ok_or_else(unsupported))
}
