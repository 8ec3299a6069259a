//! The work in a search.

use super::{Search, Sizes};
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
        let pace = Pace::of(spec);
        let stage = |pass: &dyn Fn(bool) -> usize| (channels - 1) * pass(false) + pass(true);
        let coarse = stage(&|compared| self.coarse_cycles(&pace, compared)) + VALIDITY_CYCLES;
        let fine = stage(&|compared| self.fine_cycles(&pace, compared, lag)) + FRACTION_CYCLES;
        (coarse + if self.refine { fine } else { 0 }) as u64
    }

    fn coarse_cycles(&self, pace: &Pace, compared: bool) -> usize {
        let groups = (self.min_lag..=self.max_lag).step_by(pace.lanes).map(|lag| {
            let steps = lag + 2 * (pace.lanes - 1);
            let reads = (lag + steps + 1) * self.decimation;
            Group { steps, reads, lags: self.max_lag + 1 - lag, compared }
        });
        pace.pass(groups)
    }

    fn fine_cycles(&self, pace: &Pace, compared: bool, lag: usize) -> usize {
        let window = lag * self.decimation;
        let groups = (0..window).step_by(Sizes::CHUNK).flat_map(|chunk| {
            let steps = Sizes::CHUNK.min(window - chunk) + pace.lanes - 1;
            (0..self.fine_lags()).step_by(pace.lanes).map(move |lag| Group {
                steps,
                reads: 2 * (chunk + lag + steps),
                lags: self.fine_lags() - lag,
                compared: compared && chunk + Sizes::CHUNK >= window,
            })
        });
        pace.pass(groups)
    }
}

/// Cycles through the pipelines from memory to the lanes, and from the lanes to the lag selector.
const PIPELINE_CYCLES: usize = 7;
const ADD_CYCLES: usize = 4;
const COMPARE_CYCLES: usize = 20;
const VALIDITY_CYCLES: usize = 24;
const FRACTION_CYCLES: usize = 175;

/// Neighbouring lags that the lanes compare together.
struct Group {
    steps: usize,
    /// Words that its pass must have read before it can end.
    reads: usize,
    /// Lags from its first to the stage's last.
    lags: usize,
    compared: bool,
}

struct Pace {
    lanes: usize,
    read_cycles: usize,
}

impl Pace {
    fn of(spec: &CoreSpec) -> Self {
        // Behind the fixed port, one multiplier takes each word twice.
        let read_cycles =
            if spec.has_lines() { 1 } else { spec.fixed_memory().access_cycles.max(2) };
        Self { lanes: spec.lanes, read_cycles }
    }

    /// Each group ends when the lanes, the memory and the lag selector all allow.
    fn pass(&self, groups: impl Iterator<Item = Group>) -> usize {
        let (_, stored) = groups.fold((0, 0), |(ended, stored), group| {
            let read = group.reads * self.read_cycles + PIPELINE_CYCLES;
            let ended = (ended + 1 + group.steps).max(read).max(stored);
            let each = if group.compared { COMPARE_CYCLES } else { ADD_CYCLES };
            (ended, ended + PIPELINE_CYCLES + each * group.lags.min(self.lanes))
        });
        stored
    }
}
