//! Standard MIDI files, bare or wrapped in RIFF.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ferrotone_audio::is_standard_stream;

use super::Score;
use super::track::{Damaged, Item, Track};

const MAX_BYTES: u64 = 64 << 20;
const MAX_HOURS: u64 = 24;
/// Microseconds a quarter note until the file says otherwise: 120 beats a minute.
const DEFAULT_TEMPO: u64 = 500_000;

/// Why a MIDI file cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum FileError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the file is empty; export it again")]
    Empty,
    #[error("it is not a Standard MIDI file; export the song as .mid, format 0 or 1")]
    Foreign,
    #[error("the file is cut short; copy or export it again")]
    Truncated,
    #[error("its header has no valid format or time division; export it again")]
    Header,
    #[error("track {track} is damaged at its byte {offset}; export the file again")]
    Damaged { track: usize, offset: usize },
    #[error("it is larger than the limit of {} MiB; split the song", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it lasts longer than the limit of {MAX_HOURS} hours; check its tempo, or split it")]
    TooLong,
}

/// What a MIDI file says about itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// 0 for one track, 1 for tracks that play together, 2 for tracks that play in turn.
    pub format: u16,
    /// How many tracks it holds.
    pub tracks: usize,
    /// Ticks a quarter note, or `None` where ticks are fractions of a timecode frame.
    pub ticks_a_quarter: Option<u16>,
    /// How many times it sets the tempo.
    pub tempo_changes: usize,
}

/// Whether a file that starts with `head`, 12 bytes or more, is a MIDI file.
pub fn is_midi(head: &[u8]) -> bool {
    head.starts_with(b"MThd") || (head.starts_with(b"RIFF") && head.get(8..12) == Some(b"RMID"))
}

/// Whether `path` is a MIDI file: by its first bytes, or by its extension, so that a damaged one
/// gets the right advice.
pub fn is_midi_file(path: &Path) -> bool {
    let (extension, mut head) = (path.extension().unwrap_or_default(), [0; 12]);
    ["mid", "midi", "rmi", "kar"].iter().any(|name| extension.eq_ignore_ascii_case(name))
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && is_midi(&head)
}

impl Score {
    /// As [`read`](Self::read), from a file, or from standard input for `-`.
    pub fn open(path: &Path) -> Result<(Self, Summary), FileError> {
        match is_standard_stream(path) {
            true => Self::read(io::stdin().lock()),
            false => Self::read(File::open(path)?),
        }
    }

    /// Reads a Standard MIDI file or its RIFF form, RMID.
    pub fn read(source: impl Read) -> Result<(Self, Summary), FileError> {
        let mut bytes = Vec::new();
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        match bytes.as_slice() {
            [] => Err(FileError::Empty),
            bytes if !is_midi(bytes) => Err(FileError::Foreign),
            bytes if bytes.len() as u64 > MAX_BYTES => Err(FileError::TooLarge),
            [b'R', ..] => parse(Chunks { unread: &bytes[12..], riff: true }.find(b"data")?),
            bytes => parse(bytes),
        }
    }
}

fn parse(bytes: &[u8]) -> Result<(Score, Summary), FileError> {
    let mut chunks = Chunks { unread: bytes, riff: false };
    let (&[format, tracks, division, ..], _) = chunks.find(b"MThd")?.as_chunks() else {
        return Err(FileError::Header);
    };
    let [format, tracks] = [format, tracks].map(u16::from_be_bytes);
    let mut clock = Clock::new(division).filter(|_| format <= 2).ok_or(FileError::Header)?;

    let mut items = Vec::new();
    let mut first_tick = 0;
    for number in 1..=usize::from(tracks) {
        let bytes = chunks.find(b"MTrk")?;
        let mut track = Track::new(bytes, first_tick);
        loop {
            let offset = bytes.len() - track.bytes_left();
            let item =
                track.read().map_err(|Damaged| FileError::Damaged { track: number, offset })?;
            let ends = matches!(item, Item::End);
            items.push((track.tick, item));
            if ends {
                break;
            }
        }
        if format == 2 {
            first_tick = track.tick;
        }
    }
    items.sort_by_key(|&(tick, _)| tick);

    let mut events = Vec::with_capacity(items.len());
    let mut tempo_changes = 0;
    for (tick, item) in items {
        clock.advance_to(tick)?;
        match item {
            Item::Event(event) => events.push((clock.time, event)),
            Item::Tempo(microseconds) => {
                clock.set_tempo(microseconds);
                tempo_changes += 1;
            }
            Item::End => {}
        }
    }
    let ticks_a_quarter = clock.ticks_a_quarter;
    let summary = Summary { format, tracks: tracks.into(), ticks_a_quarter, tempo_changes };
    Ok((Score::new(clock.units_a_second, events).lasting_until(clock.time), summary))
}

struct Chunks<'a> {
    unread: &'a [u8],
    /// RIFF has little-endian lengths and pads chunks to an even size.
    riff: bool,
}

impl<'a> Chunks<'a> {
    /// The body of the next chunk called `wanted`.
    fn find(&mut self, wanted: &[u8; 4]) -> Result<&'a [u8], FileError> {
        loop {
            let (&[name, length, ..], _) = self.unread.as_chunks() else {
                return Err(FileError::Truncated);
            };
            let decode = if self.riff { u32::from_le_bytes } else { u32::from_be_bytes };
            let length = decode(length) as usize;
            self.unread = &self.unread[8..];
            let body = self.unread.split_off(..length).ok_or(FileError::Truncated)?;
            if self.riff && length % 2 == 1 {
                self.unread.split_off_first();
            }
            if &name == wanted {
                return Ok(body);
            }
        }
    }
}

/// Turns ticks into time, in a unit so chosen that every tick is a whole number of them.
struct Clock {
    ticks_a_quarter: Option<u16>,
    units_a_second: u64,
    units_a_tick: u64,
    tick: u64,
    time: u64,
}

impl Clock {
    fn new(division: [u8; 2]) -> Option<Self> {
        let subframes = u64::from(division[1]);
        let (ticks_a_quarter, units_a_second, units_a_tick) = match division[0].cast_signed() {
            0.. => {
                let ticks = u16::from_be_bytes(division);
                (Some(ticks), u64::from(ticks) * 1_000_000, DEFAULT_TEMPO)
            }
            -29 => (None, 30_000 * subframes, 1001),
            frames @ (-24 | -25 | -30) => (None, u64::from(frames.unsigned_abs()) * subframes, 1),
            _ => return None,
        };
        let clock = Self { ticks_a_quarter, units_a_second, units_a_tick, tick: 0, time: 0 };
        (units_a_second > 0).then_some(clock)
    }

    fn set_tempo(&mut self, microseconds: u32) {
        if self.ticks_a_quarter.is_some() {
            self.units_a_tick = microseconds.into();
        }
    }

    fn advance_to(&mut self, tick: u64) -> Result<(), FileError> {
        self.time = self.time.saturating_add((tick - self.tick).saturating_mul(self.units_a_tick));
        self.tick = tick;
        match self.time <= MAX_HOURS * 3600 * self.units_a_second {
            true => Ok(()),
            false => Err(FileError::TooLong),
        }
    }
}
