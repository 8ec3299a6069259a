//! Ogg and MP3 files, which Symphonia splits into packets.

use std::io;

use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::default::formats::{MpaReader, OggReader};

use super::compressed::Blocks;
use super::input::Input;
use super::track::{Codec, Track, contain, explain};
use super::{ogg, tags};
use crate::{AudioInfo, Container, ErrorKind};

/// Cutting an MP3 by two of its frames is common, and harmless.
const MP3_SLACK: u64 = 2 * 1152;

pub struct Packets {
    first_byte: Input,
    container: Container,
    outruns_header: bool,
    stream: Stream,
}

impl Packets {
    pub fn open(
        input: &Input,
        container: Container,
        start: u64,
    ) -> Result<(AudioInfo, Self), ErrorKind> {
        if container == Container::Ogg {
            ogg::check_whole(input)?;
        }
        let first_byte = input.at(start);
        let mut stream = Stream::open(&first_byte, container)?;
        let mut info = stream.track.info.clone();
        ogg::read_metadata(&mut *stream.packets, &mut info);
        tags::read(input, start, &mut info)?;
        // Neither kind states a length that can be trusted; counting packets costs little.
        let mut frames = 0;
        let mut trimmed = 0;
        while let Some(packet) = stream.next_packet()? {
            let (kept, tail) = packet_frames(&packet, container, info.rate);
            frames += kept;
            trimmed += tail;
        }
        if let Some(announced) = info.frames.filter(|&announced| announced > frames + MP3_SLACK) {
            return Err(ErrorKind::short(frames, announced));
        }
        // MP3 files that were joined have only the first one's length in their header.
        let outruns_header = container == Container::Mp3 && trimmed > 2 * MP3_SLACK;
        info.frames = Some(if outruns_header { frames + trimmed } else { frames });
        drop(stream);
        let stream = Stream::open(&first_byte, container)?;
        Ok((info, Self { first_byte, container, outruns_header, stream }))
    }
}

impl Blocks for Packets {
    fn next(&mut self, samples: &mut Vec<f64>) -> Result<bool, ErrorKind> {
        let Some(mut packet) = self.stream.next_packet()? else { return Ok(false) };
        if self.outruns_header {
            packet.trim_end = Default::default();
        }
        self.stream.track.decode(&packet, samples).map(|()| true)
    }

    fn rewind(&mut self) -> Result<(), ErrorKind> {
        self.stream = Stream::open(&self.first_byte, self.container)?;
        Ok(())
    }
}

struct Stream {
    packets: Box<dyn FormatReader>,
    track: Track,
}

impl Stream {
    fn open(first_byte: &Input, container: Container) -> Result<Self, ErrorKind> {
        // Unable to seek, the demuxers report only lengths that the file states, and no estimates.
        let source = Box::new(ReadOnlySource::new(first_byte.clone()));
        let source = MediaSourceStream::new(source, Default::default());
        let options = Default::default();
        let open = || -> Result<Box<dyn FormatReader>, CodecError> {
            Ok(match container {
                Container::Ogg => Box::new(OggReader::try_new(source, options)?),
                _ => Box::new(MpaReader::try_new(source, options)?),
            })
        };
        let packets = contain(open).map_err(explain)?;
        Ok(Self { track: Track::new(&*packets)?, packets })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, ErrorKind> {
        loop {
            match contain(|| self.packets.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(Some(mut packet)) => {
                    if let Codec::Opus(opus) = &mut self.track.codec {
                        // The demuxer leaves the encoder's delay in.
                        let early = opus.pre_skip.min(packet.dur.get());
                        opus.pre_skip -= early;
                        packet.dur = (packet.dur.get() - early).into();
                        packet.trim_start = (packet.trim_start.get() + early).into();
                    }
                    return Ok(Some(packet));
                }
                Ok(None) => return Ok(None),
                Err(CodecError::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    return Ok(None);
                }
                // Ogg files can be chained by joining them.
                Err(CodecError::ResetRequired) => {
                    let next = Track::new(&*self.packets)?;
                    self.track.check_shape(next.info.rate, next.info.channels)?;
                    self.track = next;
                }
                Err(error) => return Err(explain(error)),
            }
        }
    }
}

/// The frames that a packet yields, and those that it drops from its end as padding.
fn packet_frames(packet: &Packet, container: Container, rate: u32) -> (u64, u64) {
    if container != Container::Mp3 {
        return (packet.dur.get(), 0);
    }
    // Symphonia 0.6.1 counts the trimmed frames into an MP3 packet's duration.
    let block: u64 = if rate >= 32_000 { 1152 } else { 576 };
    let after_delay = block.saturating_sub(packet.trim_start.get());
    let tail = packet.trim_end.get().min(after_delay);
    (after_delay - tail, tail)
}

/// Whether a run of MP3 frames starts near the beginning. One sync word alone proves nothing.
pub fn holds_mp3_frames(input: &Input) -> io::Result<bool> {
    const WINDOW: u64 = 1 << 14;
    const RUN: usize = 4;
    let head = input.peek(0, WINDOW)?;
    let size = head.len();
    let source = MediaSourceStream::new(Box::new(io::Cursor::new(head)), Default::default());
    let Ok(mut frames) = contain(|| MpaReader::try_new(source, Default::default())) else {
        return Ok(false);
    };
    let sizes = std::iter::from_fn(|| Some(contain(|| frames.next_packet()).ok()??.data.len()));
    let (count, covered) = sizes.fold((0, 0), |(count, covered), size| (count + 1, covered + size));
    Ok(covered > size * 3 / 4 || count >= RUN && covered > size / 2 && size < WINDOW as usize)
}
