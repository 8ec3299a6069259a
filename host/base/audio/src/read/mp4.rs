//! The boxes of an MP4 file (ISO/IEC 14496-12) that say which part of a track is played.

use std::ops::Range;

use super::chunks::MAX_CHUNKS;
use super::input::Input;
use crate::ErrorKind;
use crate::fields::Fields;

/// Enough of a box for the fields that are read, and for a few edits.
const HEAD_BYTES: u64 = 256;
const MAX_DEPTH: usize = 4;

#[derive(Default)]
pub struct Survey {
    pub is_fragmented: bool,
    pub has_chapters: bool,
    ticks_a_second: u64,
    tracks: Vec<Track>,
}

#[derive(Default)]
struct Track {
    id: u32,
    ticks_a_second: u64,
    /// Those that play media. The others only delay a track against its picture.
    edits: Vec<Edit>,
}

struct Edit {
    /// In the track's ticks.
    start: u64,
    /// In the movie's ticks.
    length: u64,
}

/// Reads the edit lists, and checks that the file is whole.
pub fn survey(input: &Input) -> Result<Survey, ErrorKind> {
    let mut survey = Survey::default();
    survey.walk(input, 0..input.length(), 0)?;
    Ok(survey)
}

impl Survey {
    /// The frames of a track that its edit list plays, if it has one.
    pub fn edit(&self, id: u32, rate: u32) -> Result<Option<Range<u64>>, ErrorKind> {
        let Some(track) = self.tracks.iter().find(|track| track.id == id) else { return Ok(None) };
        let frames = |ticks: u64, a_second: u64| {
            let frames = u128::from(ticks) * u128::from(rate) / u128::from(a_second.max(1));
            frames.min(1 << 62) as u64
        };
        match track.edits[..] {
            [] => Ok(None),
            [Edit { start, length }] => {
                let start = frames(start, track.ticks_a_second);
                // A coarse clock may have rounded the length down by a tick. The sample table
                // then has it exactly.
                let slack = Some(frames(1, self.ticks_a_second)).filter(|&tick| tick > 1);
                let length =
                    if length == 0 { 1 << 62 } else { frames(length, self.ticks_a_second) };
                Ok(Some(start..start + length + slack.unwrap_or(0)))
            }
            _ => Err(ErrorKind::Unsupported("MP4 that is cut into several parts".into())),
        }
    }

    fn walk(&mut self, input: &Input, mut rest: Range<u64>, depth: usize) -> Result<(), ErrorKind> {
        // Fragments are many, and hold nothing that is wanted here.
        let most = if depth == 0 { usize::MAX } else { MAX_CHUNKS };
        for _ in 0..most {
            let head = input.peek(rest.start, HEAD_BYTES.min(rest.end - rest.start))?;
            let mut fields = Fields::new(&head, true);
            let (Some(size), Some(name)) = (fields.u32(), fields.name()) else { break };
            let size = match size {
                0 => rest.end - rest.start,
                1 => fields.u64().unwrap_or(u64::MAX),
                size => size.into(),
            };
            let header = (head.len() - fields.rest().len()) as u64;
            if size > rest.end - rest.start && matches!(&name, b"mdat" | b"moov" | b"moof") {
                let name = name.escape_ascii();
                return Err(ErrorKind::Truncated(format!("it ends inside its {name} box")));
            }
            if !(header..=rest.end - rest.start).contains(&size) {
                break;
            }
            if &name == b"trak" && self.tracks.len() < MAX_CHUNKS {
                self.tracks.push(Track::default());
            }
            match &name {
                b"moov" | b"trak" | b"mdia" | b"edts" | b"udta" | b"tref" if depth < MAX_DEPTH => {
                    self.walk(input, rest.start + header..rest.start + size, depth + 1)?;
                }
                b"mvex" => self.is_fragmented = true,
                b"chpl" | b"chap" => self.has_chapters = true,
                _ => _ = self.read(&name, fields),
            }
            rest.start += size;
        }
        Ok(())
    }

    fn read(&mut self, name: &[u8; 4], mut fields: Fields) -> Option<()> {
        let is_wide = fields.u32()? >> 24 == 1;
        if name == b"elst" {
            let track = self.tracks.last_mut()?;
            for _ in 0..fields.u32()? {
                let (length, start) = match is_wide {
                    true => (fields.u64()?, fields.u64()?.cast_signed()),
                    false => (fields.u32()?.into(), fields.u32()?.cast_signed().into()),
                };
                let _speed = fields.u32()?;
                track.edits.extend(start.try_into().ok().map(|start| Edit { start, length }));
            }
            return Some(());
        }
        let _two_dates = fields.bytes(if is_wide { 16 } else { 8 })?;
        let number = fields.u32()?;
        match name {
            b"mvhd" => self.ticks_a_second = number.into(),
            b"tkhd" => self.tracks.last_mut()?.id = number,
            b"mdhd" => self.tracks.last_mut()?.ticks_a_second = number.into(),
            _ => {}
        }
        Some(())
    }
}
