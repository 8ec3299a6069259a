//! The work in a search.

use super::Search;
use crate::CoreSpec;

impl Search {
    /// Squared differences that one channel needs, if the coarse stage chooses `lag`.
    pub fn differences(&self, lag: usize) -> u64 {
        let coarse: usize = (self.min_lag..=self.max_lag).sum();
        let fine = if self.refine { self.fine_lags() * lag * self.decimation } else { 0 };
        (coarse + fine) as u64
    }

    /// Multiplications in one channel's filter. Without decimation it passes samples through.
    pub fn filter_products(&self) -> u64 {
        let taps = if self.decimation > 1 { 2 * self.decimation } else { 0 };
        (2 * self.max_lag * taps) as u64
    }

    /// About how many clock cycles a core takes while no voice plays.
    pub fn estimated_cycles(&self, spec: &CoreSpec, channels: usize, lag: usize) -> u64 {
        channels as u64 * self.differences(lag) / spec.lanes as u64
    }
}
