//! Vibrato, tremolo and sweeps: what changes while a note sounds.

use crate::Tone;

/// The depth that a full modulation wheel, or full pressure, adds to the vibrato.
const WHEEL_CENTS: f64 = 50.0;

/// What a note's oscillators and sweeps add to its [`Tone`] at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Added to the pitch.
    pub cents: f64,
    /// Added to the filter's cutoff.
    pub cutoff_cents: f64,
    /// Added to the gain.
    pub decibels: f64,
}

impl Tone {
    /// Whether [`motion`](Self::motion) can be other than zero with the wheel at rest.
    pub fn moves(&self) -> bool {
        false
    }

    /// The motion `seconds` after the key went down. `released` is when it came up, on the same
    /// clock. `wheel` is the modulation wheel plus the channel's pressure, each from 0 to 1.
    pub fn motion(&self, seconds: f64, _released: Option<f64>, wheel: f64) -> Motion {
        let cents = WHEEL_CENTS * wheel * (seconds * 8.176 * std::f64::consts::TAU).sin();
        Motion { cents, ..Motion::default() }
    }
}
