//! Notes, as numbers or names.

use std::fmt;
use std::str::FromStr;

use crate::ParseError;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A MIDI note, 0 to 127, spelt `60`, `C4`, `F#2` or `Bb-1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Note(u8);

impl Note {
    /// Note 60.
    pub const MIDDLE_C: Self = Self(60);

    /// The note with this number, if it is below 128.
    pub fn new(number: u8) -> Option<Self> {
        (number < 128).then_some(Self(number))
    }

    /// The MIDI number.
    pub fn number(self) -> u8 {
        self.0
    }

    /// The pitch in hertz, with A4 at 440.
    pub fn frequency(self) -> f64 {
        440.0 * ((f64::from(self.0) - 69.0) / 12.0).exp2()
    }
}

impl From<Note> for u8 {
    fn from(note: Note) -> u8 {
        note.0
    }
}

impl FromStr for Note {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let number = text.trim().parse().ok().or_else(|| named(text.trim()));
        let expected = "a note; write 0 to 127, or a name from C-1 to G9 such as C4 or F#2";
        number.and_then(Self::new).ok_or_else(|| ParseError::new(text, expected))
    }
}

fn named(text: &str) -> Option<u8> {
    let (letter, rest) = text.split_at_checked(1)?;
    let natural = NAMES.iter().position(|name| name.eq_ignore_ascii_case(letter))? as i32;
    let sharp = rest.strip_prefix(['#', '♯']).map(|octave| (1, octave));
    let flat = rest.strip_prefix(['b', 'B', '♭']).map(|octave| (-1, octave));
    let (accidental, octave) = sharp.or(flat).unwrap_or((0, rest));
    (12 * (i32::from(octave.parse::<i8>().ok()?) + 1) + natural + accidental).try_into().ok()
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}{}", NAMES[usize::from(self.0 % 12)], i32::from(self.0 / 12) - 1))
    }
}
