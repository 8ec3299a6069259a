//! The values of opcodes.

use ferrotone_audio::Note;

use crate::limits::CONTROLLERS;

/// Why an opcode has no effect.
pub enum Rejection {
    /// The value is not this.
    Expected(&'static str),
    UnknownOpcode,
    UnknownChoice,
    /// The region has too many of its kind.
    TooMany,
}

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub text: &'a str,
    /// Semitones that `<control>` adds to every key.
    pub key_offset: i32,
}

impl Value<'_> {
    pub fn number(self) -> Result<f64, Rejection> {
        let number = self.text.replace('\u{2212}', "-").parse::<f64>().ok();
        // Nothing means more than this, and sums of such numbers stay finite as `f32`.
        let bounded =
            number.filter(|number| number.is_finite()).map(|number| number.clamp(-1e18, 1e18));
        bounded.ok_or(Rejection::Expected("a number, such as -3.5"))
    }

    pub fn integer(self) -> Result<i64, Rejection> {
        Ok(self.number()? as i64)
    }

    pub fn frame(self) -> Result<u64, Rejection> {
        u64::try_from(self.integer()?).map_err(|_| Rejection::Expected("a frame, from 0"))
    }

    /// A velocity, or a controller's position.
    pub fn midi(self) -> Result<u8, Rejection> {
        Ok(self.number()?.clamp(0.0, 127.0) as u8)
    }

    /// A key, which may lie off the keyboard: -1 turns a region off.
    pub fn any_key(self) -> Result<i32, Rejection> {
        let named = || self.text.parse().map(|note: Note| note.number().into());
        let key = self.integer().or_else(|_| named());
        match key.map_err(|_| Rejection::Expected("a key, such as 60 or c#4"))? {
            ..0 => Ok(-1),
            key => Ok(key.min(1000) as i32 + self.key_offset),
        }
    }

    pub fn key(self) -> Result<u8, Rejection> {
        Ok(self.any_key()?.clamp(0, 127) as u8)
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Rejection> {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(self.text));
        found.map(|&(_, choice)| choice).ok_or(Rejection::UnknownChoice)
    }
}

/// Splits `locc64` into `locc` and 64.
pub fn numbered(name: &str) -> Option<(&str, u16)> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok().filter(|&number| number < CONTROLLERS)?))
}
