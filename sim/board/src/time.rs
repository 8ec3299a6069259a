//! Simulated time.

use std::time::Duration;

/// Converts between the cycles of a clock and time.
#[derive(Clone, Copy)]
pub struct Clock {
    pub hertz: u32,
}

impl Clock {
    /// The fewest cycles that last `time`.
    pub fn cycles(self, time: Duration) -> u64 {
        (time.as_nanos() * u128::from(self.hertz)).div_ceil(1_000_000_000) as u64
    }

    pub fn time(self, cycles: u64) -> Duration {
        Duration::from_secs(cycles) / self.hertz
    }
}
