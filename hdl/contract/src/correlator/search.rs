//! What a search is asked, and what it answers.

use std::ops::{Range, RangeInclusive};

use super::{FINE_REACH, FRACTION_BITS, SHORTEST_LAG};

/// The settings of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Search {
    /// See [`DECIMATION`](super::DECIMATION).
    pub decimation: usize,
    /// The first coarse lag.
    pub min_lag: usize,
    /// The last coarse lag.
    pub max_lag: usize,
    /// Whether the fine stage runs.
    pub refine: bool,
}

impl Search {
    /// A refined search that covers `pitches`, in hertz, in audio at `rate`.
    pub fn covering(pitches: RangeInclusive<u32>, rate: u32, decimation: usize) -> Self {
        let lag = |pitch: &u32| f64::from(rate) / f64::from(*pitch) / decimation as f64;
        let min_lag = (lag(pitches.end()) as usize).max(SHORTEST_LAG);
        let max_lag = (lag(pitches.start()).ceil() as usize).max(min_lag);
        Self { decimation, min_lag, max_lag, refine: true }
    }

    /// The number of lags in the fine stage.
    pub fn fine_lags(&self) -> usize {
        2 * FINE_REACH * self.decimation + 2
    }

    /// The first fine lag, in frames, after a coarse stage that chose `lag`.
    pub fn first_fine_lag(&self, lag: usize) -> usize {
        (lag - FINE_REACH) * self.decimation
    }

    /// No period found is longer, in frames.
    pub fn longest_period(&self) -> usize {
        self.first_fine_lag(self.max_lag) + self.fine_lags() - 1
    }

    /// Frames read before the first one compared.
    pub fn history(&self) -> usize {
        self.decimation
    }

    /// Frames read from the first one compared.
    pub fn reach(&self) -> usize {
        self.max_lag * self.decimation + self.longest_period()
    }

    /// The frames on which a search at `frame` depends.
    ///
    /// # Panics
    ///
    /// If `frame` is less than [`history`](Self::history).
    pub fn frames_at(&self, frame: usize) -> Range<usize> {
        let first = frame.checked_sub(self.history()).expect("the filter needs its history");
        first..frame + self.reach()
    }
}

/// What a search found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match {
    /// The best coarse lag.
    pub lag: usize,
    /// See [`PERIOD`](super::PERIOD).
    pub period: u32,
    /// See [`VALID`](super::VALID).
    pub valid: bool,
}

impl Match {
    /// The period in frames.
    pub fn frames(&self) -> f64 {
        f64::from(self.period) / f64::from(1 << FRACTION_BITS)
    }
}
