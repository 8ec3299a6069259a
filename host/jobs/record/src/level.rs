//! Levels, as users spell them.

use std::fmt;
use std::str::FromStr;

use crate::Error;

const FULL_SCALE: f64 = 32768.0;

/// A sample's magnitude, spelt in decibels from full scale: `-30` or `-30dB`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Level(f64);

impl Level {
    /// The highest level among samples whose full scale is 1.
    pub(crate) fn highest(samples: &[f64]) -> Self {
        Self(samples.iter().fold(0.0, |highest, sample| sample.abs().max(highest)))
    }

    /// Decibels from full scale; minus infinity for silence.
    pub fn decibels(self) -> f64 {
        20.0 * self.0.log10()
    }

    /// Whether a 16-bit converter would have run out of range.
    pub fn is_full_scale(self) -> bool {
        self.magnitude() >= i16::MAX.unsigned_abs()
    }

    /// The higher of two levels.
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    pub(crate) fn from_magnitude(magnitude: u16) -> Self {
        Self(f64::from(magnitude) / FULL_SCALE)
    }

    /// The greatest 16-bit magnitude that is not over this level.
    pub(crate) fn magnitude(self) -> u16 {
        (self.0 * FULL_SCALE) as u16
    }
}

impl FromStr for Level {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match ferrotone_audio::units::decibels(text) {
            Ok(decibels) if decibels <= 0.0 => Ok(Self(10_f64.powf(decibels / 20.0))),
            Err(error) if text.contains(',') => Err(Error::Misspelt(error)),
            _ => Err(Error::NotALevel(text.to_owned())),
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero keeps a level just under full scale from showing as -0.0.
        let decibels = (self.decibels() * 10.0).round() / 10.0 + 0.0;
        formatter.pad(&format!("{decibels:.1} dB"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_read_with_or_without_their_unit() {
        for text in ["-20", " -20dB", "-20.0 dBFS", "−20"] {
            assert_eq!(text.parse::<Level>().unwrap().magnitude(), 3276, "{text}");
        }
        for text in ["20", "nan", "", "dB", "loud"] {
            assert!(text.parse::<Level>().is_err(), "{text}");
        }
        let shown = [0, 3277, 32767].map(|magnitude| Level::from_magnitude(magnitude).to_string());
        assert_eq!(shown, ["-inf dB", "-20.0 dB", "0.0 dB"]);
    }
}
