//! A speed that one thread changes while another plays.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How many times as fast something plays. Its clones share one value.
#[derive(Clone, Debug)]
pub struct Speed(Arc<AtomicU64>);

impl Speed {
    /// The values that it can have.
    pub const RANGE: RangeInclusive<f64> = 0.25..=4.0;

    /// As [`set`](Self::set).
    pub fn new(speed: f64) -> Self {
        let shared = Self(Arc::new(1_f64.to_bits().into()));
        shared.set(speed);
        shared
    }

    /// Its present value.
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    /// Sets it to the value in [`RANGE`](Self::RANGE) that is nearest to `speed`, if any is.
    pub fn set(&self, speed: f64) {
        if !speed.is_nan() {
            self.0.store(speed.clamp(*Self::RANGE.start(), *Self::RANGE.end()).to_bits(), Relaxed);
        }
    }
}
