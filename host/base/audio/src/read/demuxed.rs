//! MP4, Matroska, CAF and ADTS files. Symphonia splits them into packets, but does not drop what
//! the encoder put before and after the audio, so that is done here.

use std::io;
use std::ops::Range;

use symphonia::core::errors::Error as CodecError;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::{RawValue, StandardTag};
use symphonia::core::packet::Packet;
use symphonia::default::formats::{AdtsReader, CafReader, IsoMp4Reader, MkvReader};

use super::compressed::Blocks;
use super::input::Input;
use super::track::{Codec, Track, contain, explain};
use super::{caf, matroska, mp4, ogg, tags};
use crate::{AudioInfo, Container, ErrorKind, Metadata};

/// At this rate and below, AAC may be the lower half of HE-AAC, which ADTS does not announce.
const HIGHEST_HALF_RATE: u32 = 24_000;

pub struct Demuxed {
    input: Input,
    container: Container,
    stream: Stream,
    /// The decoded frames that are audio.
    audio: Range<u64>,
    decoded: u64,
}

impl Demuxed {
    pub fn open(
        file: &Input,
        container: Container,
        start: u64,
    ) -> Result<(AudioInfo, Self), ErrorKind> {
        let input = file.at(start);
        let layout = match container {
            Container::Mp4 => Layout::Mp4(mp4::survey(&input)?),
            Container::Matroska => Layout::Matroska(matroska::survey(&input)?),
            Container::Caf => Layout::Caf(caf::survey(&input)?.into()),
            _ => Layout::Plain,
        };
        let mut stream = Stream::open(&input, container)?;
        let mut info = stream.track.info.clone();
        stream.read_tags(&mut info);
        if container == Container::Adts {
            tags::read(file, start, &mut info)?;
        }
        let mut frames = 0;
        let mut scratch = Vec::new();
        while let Some(packet) = stream.next_packet()? {
            frames += stream.track.count(&packet, &mut scratch)?;
        }
        let audio = stream.audio(&layout, frames, &mut info)?;
        let end = audio.end.min(frames);
        let audio = audio.start.min(end)..end;
        info.frames = Some(audio.end - audio.start);
        drop(stream);
        let stream = Stream::open(&input, container)?;
        Ok((info, Self { input, container, stream, audio, decoded: 0 }))
    }
}

impl Blocks for Demuxed {
    fn next(&mut self, samples: &mut Vec<f64>) -> Result<bool, ErrorKind> {
        let Some(packet) = self.stream.next_packet()? else { return Ok(false) };
        self.stream.track.decode(&packet, samples)?;
        let channels = self.stream.track.info.channels;
        let frames = (samples.len() / channels) as u64;
        // The reader stops at the end of the audio by itself.
        let early = self.audio.start.saturating_sub(self.decoded).min(frames);
        samples.drain(..early as usize * channels);
        self.decoded += frames;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<(), ErrorKind> {
        self.stream = Stream::open(&self.input, self.container)?;
        self.decoded = 0;
        Ok(())
    }
}

/// What a container says, beyond what Symphonia passes on.
enum Layout {
    Mp4(mp4::Survey),
    Matroska(matroska::Survey),
    Caf(Box<Metadata>),
    Plain,
}

struct Stream {
    packets: Box<dyn FormatReader>,
    track: Track,
    /// ADTS and a live recording in Matroska state no end, so running out of bytes is one.
    ends_anywhere: bool,
}

impl Stream {
    fn open(input: &Input, container: Container) -> Result<Self, ErrorKind> {
        let source = MediaSourceStream::new(Box::new(input.clone()), Default::default());
        let options = Default::default();
        let open = || -> Result<Box<dyn FormatReader>, CodecError> {
            Ok(match container {
                Container::Mp4 => Box::new(IsoMp4Reader::try_new(source, options)?),
                Container::Matroska => Box::new(MkvReader::try_new(source, options)?),
                Container::Caf => Box::new(CafReader::try_new(source, options)?),
                _ => Box::new(AdtsReader::try_new(source, options)?),
            })
        };
        let packets = contain(open).map_err(explain)?;
        let ends_anywhere = matches!(container, Container::Adts | Container::Matroska);
        let stream = Self { track: Track::new(&*packets)?, packets, ends_anywhere };
        if let Codec::Aac(_) = stream.track.codec {
            let rate = stream.track.info.rate;
            let stated =
                stream.stated().codec_params.as_ref().and_then(|it| it.audio()?.sample_rate);
            if stated == Some(2 * rate) || container == Container::Adts && rate <= HIGHEST_HALF_RATE
            {
                return Err(ErrorKind::Unsupported("AAC that may be HE-AAC".into()));
            }
        }
        Ok(stream)
    }

    fn stated(&self) -> &symphonia::core::formats::Track {
        let own = self.packets.tracks().iter().find(|track| track.id == self.track.id);
        own.expect("the track is one of these")
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, ErrorKind> {
        loop {
            match contain(|| self.packets.next_packet()) {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                Ok(Some(mut packet)) => {
                    packet.trim_start = Default::default();
                    packet.trim_end = Default::default();
                    return Ok(Some(packet));
                }
                Ok(None) => return Ok(None),
                Err(CodecError::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
                    let truncated = ErrorKind::Truncated("it ends inside a packet".into());
                    return if self.ends_anywhere { Ok(None) } else { Err(truncated) };
                }
                Err(error) => return Err(explain(error)),
            }
        }
    }

    /// Which of the `frames` that the packets decode to are audio. `info` gets the rest of `layout`.
    fn audio(
        &mut self,
        layout: &Layout,
        frames: u64,
        info: &mut AudioInfo,
    ) -> Result<Range<u64>, ErrorKind> {
        let pre_skip = match &self.track.codec {
            Codec::Opus(opus) => Some(opus.pre_skip),
            // Its decoder drops the delay by itself.
            Codec::Vorbis(_) => Some(0),
            _ => None,
        };
        Ok(match layout {
            Layout::Mp4(survey) => {
                if survey.has_chapters {
                    info.metadata.pass_over("chapters");
                }
                // A fragmented file states the length of its first part only.
                let end = self.stated().num_frames.filter(|_| !survey.is_fragmented);
                let end = end.unwrap_or(frames);
                match (survey.edit(self.track.id, info.rate)?, self.itunes_audio()) {
                    (Some(edit), itunes) if edit.start > 0 || itunes.is_none() => {
                        edit.start..edit.end.min(end)
                    }
                    (_, itunes) => itunes.unwrap_or(pre_skip.unwrap_or(0)..end),
                }
            }
            Layout::Matroska(survey) => {
                if info.metadata.tag("TITLE").is_none() {
                    info.metadata.add_tag("TITLE", &survey.title);
                }
                let start = pre_skip.unwrap_or(survey.delay(self.track.id, info.rate));
                start..frames.saturating_sub(survey.padding(info.rate))
            }
            Layout::Plain => 0..frames,
            Layout::Caf(metadata) => {
                info.metadata.clone_from(metadata);
                let stated = self.stated();
                let start = stated.delay.map_or(0, u64::from);
                start..frames.saturating_sub(stated.padding.map_or(0, u64::from))
            }
        })
    }

    /// Apple's tag for it: four hexadecimal numbers, of which the second is the delay and the
    /// fourth the length.
    fn itunes_audio(&mut self) -> Option<Range<u64>> {
        let metadata = self.packets.metadata();
        let tags = &metadata.current()?.media.tags;
        let tag = tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
        let RawValue::String(text) = &tag.raw.value else { return None };
        let number = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
        let (delay, length) = (number(1)?, number(3).filter(|&length| length > 0)?);
        Some(delay..delay.checked_add(length)?)
    }

    fn read_tags(&mut self, info: &mut AudioInfo) {
        ogg::read_pictures_and_chapters(&mut *self.packets, info);
        let metadata = self.packets.metadata();
        let Some(revision) = metadata.current() else { return };
        let tracks = revision.per_track.iter().map(|track| &track.metadata);
        for tag in [&revision.media].into_iter().chain(tracks).flat_map(|held| &held.tags) {
            match (tag.std.as_ref().and_then(standard), &tag.raw.value) {
                (Some((name, value)), _) => info.metadata.add_tag(name, value),
                // These describe the encoded bytes, and so do not outlive them.
                _ if ["iTunSMPB", "DURATION"].iter().any(|it| tag.raw.key.ends_with(it)) => {}
                (None, RawValue::String(value)) => {
                    let name = tag.raw.key.rsplit([':', '@']).next().unwrap_or_default();
                    info.metadata.add_tag(name, value.as_str());
                }
                _ => info.metadata.pass_over(format!("tag {:?}", tag.raw.key)),
            }
        }
    }
}

/// A tag's name as a Vorbis comment, and its text.
fn standard(tag: &StandardTag) -> Option<(&'static str, String)> {
    use StandardTag::*;
    let (name, text) = match tag {
        TrackNumber(number) => return Some(("TRACKNUMBER", number.to_string())),
        RecordingYear(year) | ReleaseYear(year) => return Some(("DATE", year.to_string())),
        TrackTitle(text) | MovieTitle(text) => ("TITLE", text),
        Artist(text) => ("ARTIST", text),
        Album(text) => ("ALBUM", text),
        AlbumArtist(text) => ("ALBUMARTIST", text),
        RecordingDate(text) | ReleaseDate(text) => ("DATE", text),
        Genre(text) => ("GENRE", text),
        Comment(text) => ("COMMENT", text),
        Description(text) => ("DESCRIPTION", text),
        Composer(text) => ("COMPOSER", text),
        Copyright(text) => ("COPYRIGHT", text),
        Lyrics(text) => ("LYRICS", text),
        Encoder(text) => ("ENCODER", text),
        _ => return None,
    };
    Some((name, text.to_string()))
}

impl MediaSource for Input {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}
