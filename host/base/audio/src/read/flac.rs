//! FLAC files. `flac-codec` decodes the frames; the metadata is read here, so that damage in a
//! tag does not cost the audio.

use std::io::{self, BufReader, Cursor, Read, Take};

use flac_codec::Error as CodecError;
use flac_codec::decode::FlacSampleReader;

use super::chunks::MAX_CHUNKS;
use super::compressed::{Blocks, changes_shape};
use super::contain::contain;
use super::input::Input;
use super::tags;
use crate::metadata::{Chunk, Home, MAX_BYTES, Opaque, aiff, comments, riff};
use crate::write::flac::{
    APPLICATION, CUE_SHEET, LAST_BLOCK, PICTURE, STREAM_INFO, StreamInfo, VORBIS_COMMENT,
};
use crate::{AudioInfo, ErrorKind};

type Frames<R> = FlacSampleReader<io::Chain<Cursor<Vec<u8>>, R>>;

pub struct Flac {
    stream_info: StreamInfo,
    /// At the first frame, and how many bytes the frames take.
    first_frame: Input,
    size: u64,
    frames: Frames<Take<BufReader<Input>>>,
    /// Frames still to come, if the header counts them.
    left: Option<u64>,
}

impl Flac {
    /// Opens the stream whose signature is at `start`.
    pub fn open(input: &Input, start: u64) -> Result<(AudioInfo, Self), ErrorKind> {
        let mut blocks = BufReader::new(input.at(start + 4));
        let (stream_info, mut info) = read_metadata(&mut blocks)?;
        let first = io::Seek::stream_position(&mut blocks)?;
        let size = tags::read(input, start, &mut info)?.saturating_sub(first);
        let mut flac = Self::start(stream_info, input.at(first), size)?;
        if info.frames.is_none() {
            let (mut samples, mut count) = (Vec::new(), 0);
            while flac.next(&mut samples)? {
                count += (samples.len() / info.channels) as u64;
            }
            info.frames = Some(count);
            flac.rewind()?;
        }
        Ok((info, flac))
    }

    fn start(stream_info: StreamInfo, first_frame: Input, size: u64) -> Result<Self, ErrorKind> {
        let bytes = BufReader::with_capacity(1 << 16, first_frame.clone()).take(size);
        let frames = frames(stream_info, bytes)?;
        Ok(Self { stream_info, first_frame, size, frames, left: stream_info.frames() })
    }

    /// A header that counts too few frames would cut the audio short.
    fn check_end(&mut self) -> Result<(), ErrorKind> {
        match contain(|| self.frames.fill_buf().map(<[i32]>::len))? {
            Ok(0) => Ok(()),
            Ok(1..) => Err(ErrorKind::damaged("it holds more audio than its header says")),
            Err(error)
                if is_change_of_shape(&error) || matches!(error, CodecError::BlockSizeMismatch) =>
            {
                Err(changes_shape())
            }
            _ if self.is_followed_by_another()? => {
                Err(ErrorKind::Unsupported("FLAC that was joined from several files".into()))
            }
            _ => Ok(()),
        }
    }

    fn is_followed_by_another(&self) -> io::Result<bool> {
        const SIGNATURE: &[u8; 8] = b"fLaC\0\0\0\x22";
        let mut bytes = self.first_frame.clone().take(self.size);
        let mut window = Vec::new();
        while bytes.by_ref().take(1 << 16).read_to_end(&mut window)? > 0 {
            if window.array_windows().any(|found| found == SIGNATURE) {
                return Ok(true);
            }
            window.drain(..window.len().saturating_sub(SIGNATURE.len()));
        }
        Ok(false)
    }
}

impl Blocks for Flac {
    fn next(&mut self, samples: &mut Vec<f64>) -> Result<bool, ErrorKind> {
        if self.left == Some(0) {
            return Ok(false);
        }
        let count = decode(&mut self.frames, self.stream_info, samples)?;
        if let Some(left) = &mut self.left {
            let overrun = || ErrorKind::damaged("it holds more audio than its header says");
            *left = left.checked_sub(count).ok_or_else(overrun)?;
            if *left == 0 {
                self.check_end()?;
            }
        }
        Ok(count > 0)
    }

    fn rewind(&mut self) -> Result<(), ErrorKind> {
        *self = Self::start(self.stream_info, self.first_frame.clone(), self.size)?;
        Ok(())
    }
}

/// Decodes one frame of FLAC in Ogg.
pub fn decode_packet(
    stream_info: StreamInfo,
    packet: &[u8],
    samples: &mut Vec<f64>,
) -> Result<(), ErrorKind> {
    decode(&mut frames(stream_info, packet)?, stream_info, samples).map(drop)
}

/// A decoder that is told no length, so that it goes on for as long as there are frames.
fn frames<R: Read>(stream_info: StreamInfo, bytes: R) -> Result<Frames<R>, ErrorKind> {
    let head = [b"fLaC", &[LAST_BLOCK, 0, 0, 34][..], &stream_info.with_frames(None).0].concat();
    contain(|| FlacSampleReader::new(Cursor::new(head).chain(bytes)))?.map_err(explain)
}

/// Replaces `samples` with the next FLAC frame's, and returns their length, or zero at the end.
fn decode<R: Read>(
    frames: &mut Frames<R>,
    stream_info: StreamInfo,
    samples: &mut Vec<f64>,
) -> Result<u64, ErrorKind> {
    let step = (1.0 - f64::from(stream_info.bits())).exp2();
    samples.clear();
    let read =
        || frames.fill_buf().map(|read| samples.extend(read.iter().map(|&x| f64::from(x) * step)));
    contain(read)?.map_err(explain)?;
    frames.consume(samples.len());
    Ok((samples.len() / stream_info.channels()) as u64)
}

fn is_change_of_shape(error: &CodecError) -> bool {
    use CodecError::{BitsPerSampleMismatch, ChannelsMismatch, SampleRateMismatch};
    matches!(error, SampleRateMismatch | ChannelsMismatch | BitsPerSampleMismatch)
}

fn explain(error: CodecError) -> ErrorKind {
    match error {
        CodecError::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            ErrorKind::Truncated("it ends inside a frame".into())
        }
        CodecError::Io(error) if error.raw_os_error().is_some() => error.into(),
        error if is_change_of_shape(&error) => changes_shape(),
        error => ErrorKind::damaged(error.to_string()),
    }
}

/// Reads every block up to the first frame. `flac --keep-foreign-metadata` stores the chunks of a
/// WAV or AIFF file in application blocks, and samplers look there for loops.
fn read_metadata(source: &mut impl Read) -> Result<(StreamInfo, AudioInfo), ErrorKind> {
    let mut blocks = Vec::new();
    let mut total = 0;
    loop {
        let mut header = [0; 4];
        source.read_exact(&mut header)?;
        let size = u64::from(u32::from_be_bytes(header) & 0xff_ffff);
        total += size;
        if total > MAX_BYTES || blocks.len() == MAX_CHUNKS {
            return Err(ErrorKind::Limit(format!("more than {} MiB of metadata", MAX_BYTES >> 20)));
        }
        let mut body = Vec::new();
        if (source.by_ref().take(size).read_to_end(&mut body)? as u64) < size {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        blocks.push((header[0] & !LAST_BLOCK, body));
        if header[0] & LAST_BLOCK != 0 {
            break;
        }
    }
    let stream_info = blocks.iter().find(|(kind, _)| *kind == STREAM_INFO);
    let stream_info = stream_info.and_then(|(_, body)| StreamInfo::parse(body));
    let stream_info =
        stream_info.ok_or_else(|| ErrorKind::damaged("it does not state its format"))?;
    let mut info = stream_info.describe();
    info.check_limits()?;

    let (mut wav_chunks, mut aiff_chunks) = (Vec::new(), Vec::new());
    for (kind, body) in &blocks {
        let opaque = |home, name, body: &[u8]| Opaque { home, chunk: Chunk::new(name, body) };
        match (*kind, body.split_first_chunk()) {
            (APPLICATION, Some((b"riff", chunk))) => wav_chunks.extend(foreign(chunk, false)),
            (APPLICATION, Some((b"aiff", chunk))) => aiff_chunks.extend(foreign(chunk, true)),
            (APPLICATION, Some((name, rest))) => {
                info.metadata.opaque.push(opaque(Home::FlacApplication, name, rest));
            }
            (CUE_SHEET, _) => info.metadata.opaque.push(opaque(Home::FlacCueSheet, b"cues", body)),
            (VORBIS_COMMENT, _) => comments::read(body, &mut info),
            (PICTURE, _) => match comments::read_picture(body) {
                Some(picture) => info.metadata.pictures.push(picture),
                None => info.metadata.pass_over("damaged picture"),
            },
            _ => {}
        }
    }
    aiff::read(&aiff_chunks, &mut info);
    riff::read(&wav_chunks, false, &mut info);
    Ok((stream_info, info))
}

/// A stored chunk, unless it only frames the audio of the file that it came from.
fn foreign(stored: &[u8], big_endian: bool) -> Option<Chunk> {
    let mut fields = crate::fields::Fields::new(stored, big_endian);
    let name = fields.name().filter(|name| !riff::is_disposable(name))?;
    Some(Chunk::new(&name, fields.counted()?))
}
