//! A time map: places in the source, each pinned to a time in the output.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ferrotone_audio::Time;

use crate::StretchSettings;

/// Enough for a pin on every beat of a day of music.
const MAX_BYTES: u64 = 16 << 20;

/// Why a time map cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum MapError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is larger than the limit of {} MiB; use fewer pins", MAX_BYTES >> 20)]
    TooLarge,
    #[error("it has no pins; give each a line with its source time and output time, as in `1.5 2`")]
    Empty,
    #[error("line {line}: {problem}")]
    Line { line: usize, problem: String },
}

/// Source frames with the output frames that they must land on. Between two, the speed is steady.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TimeMap {
    /// Both rise, from after zero.
    pins: Vec<Pin>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Pin {
    source: u64,
    output: u64,
}

impl Pin {
    fn speed_to(self, next: Self) -> f64 {
        (next.source - self.source) as f64 / (next.output - self.output) as f64
    }
}

impl TimeMap {
    /// Reads a file, as [`from_bytes`](Self::from_bytes) does.
    pub fn open(path: impl AsRef<Path>, rate: u32) -> Result<Self, MapError> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        Self::from_bytes(&bytes, rate)
    }

    /// Reads text with a source time and an output time on each line, for audio at `rate`. `#` starts
    /// a comment, and the first line may be a heading.
    pub fn from_bytes(bytes: &[u8], rate: u32) -> Result<Self, MapError> {
        if bytes.len() as u64 > MAX_BYTES {
            return Err(MapError::TooLarge);
        }
        let text = encoding_rs::UTF_8.decode(bytes).0.replace("\r\n", "\n");
        let lines = text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or_default());
        let is_filled = |(_, line): &(usize, &str)| line.contains(char::is_alphanumeric);
        let mut lines = (1..).zip(lines).filter(is_filled).peekable();
        let is_heading = |(_, text): &(usize, &str)| !text.contains(|it: char| it.is_ascii_digit());
        while let Some((line, heading)) = lines.next_if(is_heading) {
            let heading = heading.to_lowercase();
            let first = heading.trim_start_matches(|letter: char| !letter.is_alphabetic());
            if ["out", "target", "dest"].iter().any(|word| first.starts_with(word)) {
                let problem = "the source time must come first; swap the columns".into();
                return Err(MapError::Line { line, problem });
            }
        }
        let mut map = Self::default();
        for (line, text) in lines {
            let added = parse_pin(text, rate).and_then(|pin| map.add(pin));
            added.map_err(|problem| MapError::Line { line, problem })?;
        }
        if map.pins.is_empty() { Err(MapError::Empty) } else { Ok(map) }
    }

    fn add(&mut self, pin: Pin) -> Result<(), String> {
        let last = self.pins.last().copied().unwrap_or_default();
        if pin == last {
            return Ok(());
        } else if pin.source <= last.source || pin.output <= last.output {
            return Err("both times must be later than those before, which start from `0 0`".into());
        }
        let speed = last.speed_to(pin);
        if !StretchSettings::SPEEDS.contains(&speed) {
            let (slowest, fastest) = StretchSettings::SPEEDS.into_inner();
            return Err(format!(
                "it needs a speed of {speed:.3}; move it, for a speed from {slowest} to {fastest}"
            ));
        }
        self.pins.push(pin);
        Ok(())
    }

    /// The source frame of the last pin.
    pub fn end(&self) -> u64 {
        self.pins.last().map_or(0, |pin| pin.source)
    }

    /// Each source frame from which a speed holds, up to the last pin.
    pub(crate) fn speeds(&self) -> impl Iterator<Item = (u64, f64)> {
        let starts = [Pin::default()].into_iter().chain(self.pins.iter().copied());
        starts.zip(&self.pins).map(|(from, &to)| (from.source, from.speed_to(to)))
    }
}

/// Tabs and semicolons part the two times, or else spaces, or else a comma.
fn parse_pin(line: &str, rate: u32) -> Result<Pin, String> {
    let fields = |separators: &[char]| {
        let parts = line.split(separators).map(|field| {
            field.trim_matches(|letter: char| letter.is_whitespace() || "\",".contains(letter))
        });
        <[&str; 2]>::try_from(Vec::from_iter(parts.filter(|field| !field.is_empty()))).ok()
    };
    let found =
        fields(&['\t', ';']).or_else(|| fields(&[' ', '\u{a0}'])).or_else(|| fields(&[',']));
    let times = found.ok_or("expected a source time and an output time, as in `1.5 2`; with decimal commas, part them with a space")?;
    let [source, output] = times.map(|time| {
        time.parse().map(|time: Time| time.frames(rate)).map_err(|error| error.to_string())
    });
    Ok(Pin { source: source?, output: output? })
}
