//! The pitch correlator: its registers, its sizes and its filter.
//!
//! A search has two stages. The *coarse* one filters and decimates the audio, and finds the lag
//! `T` with the least `d(T) = (1/T) Σ (x[i] - x[i+T])²` over `i < T`. The *fine* one compares the
//! lags around it at the full rate, over one period, and fits a parabola to the least and its
//! neighbours. Both add the channels' distances, and take the first of equal lags.

mod cost;
mod search;
mod sizes;

pub use search::{Match, Search};
pub use sizes::Sizes;
pub(crate) use sizes::validate;

use crate::register::registers;

/// A period counts in `2^-FRACTION_BITS` frames.
pub const FRACTION_BITS: u32 = 8;
/// The decimating filter's taps add up to `2^TAP_BITS`.
pub const TAP_BITS: u32 = 10;
/// Samples lose this many low bits, so that a difference fits a 16-bit multiplier.
pub const HEADROOM_BITS: u32 = 1;
/// A period is valid if the greatest `d(T)` is over `2^CONTRAST_BITS` times the least.
pub const CONTRAST_BITS: u32 = 4;
/// The fine stage starts this many coarse lags below the best one.
pub const FINE_REACH: usize = 2;
/// The shortest coarse lag, which keeps every fine lag above zero.
pub const SHORTEST_LAG: usize = FINE_REACH + 1;
/// The greatest decimation of any core.
pub const MAX_DECIMATION: usize = 32;
/// The most channels in a search.
pub const MAX_CHANNELS: usize = 1 << LAST_CHANNEL.bits;

registers! {
    "Correlator" at 0x0200;
    /// The first sample compared, in the first channel. The filter also reads the
    /// [`DECIMATION`] samples before it, which cancels its delay.
    ADDRESS: 0, 30, WriteOnly;
    /// Words from one channel to the next.
    CHANNEL_STRIDE: 2, 30, WriteOnly;
    /// The number of channels, less one.
    LAST_CHANNEL: 4, 10, WriteOnly;
    /// Frames for each sample that the coarse stage keeps; a power of two.
    DECIMATION: 5, 6, WriteOnly;
    /// The first coarse lag, in decimated samples; at least 3.
    MIN_LAG: 6, 12, WriteOnly;
    /// The last coarse lag.
    MAX_LAG: 7, 12, WriteOnly;
    /// Set to run the fine stage.
    REFINE: 8, 1, WriteOnly;
    /// Any write starts a search. Write nothing more to this unit until it reads zero again.
    RUN: 9, 1, ReadWrite;
    /// The best coarse lag.
    LAG: 10, 12, ReadOnly;
    /// Set if the greatest distance is over 16 times the least: clear for silence and noise.
    VALID: 11, 1, ReadOnly;
    /// The period, in 256ths of a frame. It means nothing before the first search.
    PERIOD: 12, 24, ReadOnly;
    /// Clock cycles that the search took. The model gives an estimate.
    CYCLES: 14, 32, ReadOnly;
}

/// The low-pass filter for a decimation: a raised cosine of twice that many taps, whose first
/// null is at the decimated rate. Tap `decimation` is its centre.
pub fn taps(decimation: usize) -> Vec<i16> {
    let peak = (1 << TAP_BITS) / decimation as i16;
    let rising = (0..decimation).map(|tap| {
        let angle = std::f64::consts::FRAC_PI_2 * tap as f64 / decimation as f64;
        (f64::from(peak) * angle.sin().powi(2)).round() as i16
    });
    rising.clone().chain(rising.map(|tap| peak - tap)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_filter_has_unit_gain_and_stops_what_would_alias_to_dc() {
        assert_eq!(taps(1), [0, 1024]);
        for decimation in [2, 4, 8, 16, 32] {
            let gain = |cycles: f64| {
                let angle = |tap| std::f64::consts::TAU * cycles * tap as f64 / decimation as f64;
                let terms = taps(decimation).into_iter().enumerate();
                terms.map(|(tap, weight)| f64::from(weight) * angle(tap).cos()).sum::<f64>()
            };
            assert_eq!(gain(0.0), 1024.0);
            assert!(gain(1.0).abs() < 1e-6, "decimation {decimation}");
        }
    }
}
