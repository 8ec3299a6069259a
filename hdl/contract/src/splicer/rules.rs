//! The values that the host gives the splicer's registers.

use super::{GAIN_BITS, SPEED_BITS, TAPS};
use crate::correlator::Search;

const SLACK_MS: u32 = 6;

/// A speed as the splicer takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Speed {
    /// See [`SPEED`](super::SPEED).
    pub step: u32,
    /// See [`FADE_RATIO`](super::FADE_RATIO).
    pub fade_ratio: u32,
}

impl Speed {
    /// Above 2 and below 0.5, fades shorten so that each ends before the next is due.
    pub fn new(speed: f64) -> Self {
        let fade_ratio = speed.min(1.0) / (speed - 1.0).abs();
        Self {
            step: (speed * f64::from(1 << SPEED_BITS)).round() as u32,
            fade_ratio: (fade_ratio.min(1.0) * f64::from(1 << GAIN_BITS)) as u32,
        }
    }
}

/// The distances, in frames, that decide when to splice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    /// See [`SLACK`](super::SLACK).
    pub slack: u32,
    /// See [`LOOKAHEAD`](super::LOOKAHEAD).
    pub lookahead: u32,
    /// See [`FIRST_PERIOD`](super::FIRST_PERIOD).
    pub first_period: u32,
}

impl Rules {
    /// The rules for audio at `rate` in which `search` finds the periods.
    pub fn new(search: &Search, rate: u32) -> Self {
        Self {
            slack: (rate * SLACK_MS).div_ceil(1000),
            lookahead: (2 * search.longest_period() + TAPS) as u32,
            first_period: (search.min_lag * search.decimation) as u32,
        }
    }

    /// The same for a source of only `frames` frames.
    pub fn within(self, frames: u64) -> Self {
        Self { first_period: frames.div_ceil(2).min(self.first_period.into()) as u32, ..self }
    }
}
