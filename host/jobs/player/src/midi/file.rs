//! Standard MIDI files, bare or wrapped in RIFF.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ferrotone_audio::is_standard_stream;

use super::chunks::Tracks;
use super::track::Item;
use super::{Event, PORT_CHANNELS, Score};

const MAX_BYTES: u64 = 64 << 20;
const MAX_HOURS: u64 = 24;
const MAX_PORTS: usize = 16;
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

/// A Standard MIDI file, or its RIFF form, RMID.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MidiFile {
    /// The song.
    pub score: Score,
    /// What the file says about itself.
    pub summary: Summary,
    /// What was repaired, to be shown to the user once.
    pub warnings: Vec<String>,
    /// Whether the file holds less than it announces.
    pub(crate) is_short: bool,
}

impl MidiFile {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        if is_standard_stream(&path) {
            Self::read(io::stdin().lock())
        } else {
            Self::read(File::open(path)?)
        }
    }

    pub(crate) fn read(source: impl Read) -> Result<Self, FileError> {
        let mut bytes = Vec::new();
        source.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes)
    }

    /// Reads a file's contents. Track counts and lengths that are a little off get a warning.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        match bytes {
            [] => Err(FileError::Empty),
            bytes if !is_midi(bytes) => Err(FileError::Foreign),
            bytes if bytes.len() as u64 > MAX_BYTES => Err(FileError::TooLarge),
            bytes => parse(bytes),
        }
    }
}

fn parse(bytes: &[u8]) -> Result<MidiFile, FileError> {
    let (header, mut tracks) = Tracks::after_header(bytes)?;
    let format = header.format;
    let mut clock = Clock::new(header.division).filter(|_| format <= 2).ok_or(FileError::Header)?;

    let mut items = Vec::new();
    let (mut first_tick, mut ports) = (0, Ports::default());
    while let Some(track) = tracks.read()? {
        let mut port = None;
        for (tick, item) in track.items {
            match item {
                Item::Port(number) => port = Some(ports.place(number)),
                Item::Event(Event { channel, message }) => {
                    let channel = channel + PORT_CHANNELS * port.unwrap_or(0);
                    items.push((first_tick + tick, Item::Event(Event { channel, message })));
                }
                item => items.push((first_tick + tick, item)),
            }
        }
        items.push((first_tick + track.ticks, Item::End));
        if format == 2 {
            first_tick += track.ticks;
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
            Item::Port(_) | Item::End => {}
        }
    }
    let ticks_a_quarter = clock.ticks_a_quarter;
    let summary = Summary { format, tracks: tracks.count, ticks_a_quarter, tempo_changes };
    let score = Score::new(clock.units_a_second, events).lasting_until(clock.time);
    let mut warnings = tracks.warnings();
    if ports.0.len() > MAX_PORTS {
        warnings.push(format!("the ports past the first {MAX_PORTS} share those ports' channels"));
    }
    if score.notes() == 0 {
        warnings.push("the song has no notes".to_owned());
    }
    Ok(MidiFile { score, summary, warnings, is_short: tracks.is_short() })
}

/// The ports that a file names, in the order in which it does. A track that names none has the first.
#[derive(Default)]
struct Ports(Vec<u8>);

impl Ports {
    fn place(&mut self, number: u8) -> u8 {
        let place = self.0.iter().position(|&other| other == number).unwrap_or(self.0.len());
        self.0.extend((place == self.0.len()).then_some(number));
        (place % MAX_PORTS) as u8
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
