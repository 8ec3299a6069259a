//! The polyphase filter that reads between samples.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::correlator::FRACTION_BITS;

/// Samples that one reading weighs.
pub const TAPS: usize = 16;
/// The tap of the sample at or just before the place read.
pub const CENTRE_TAP: usize = TAPS / 2 - 1;
/// Places between two samples.
pub const PHASES: usize = 1 << FRACTION_BITS;
/// Each phase's taps add up to `2^TAP_BITS`.
pub const TAP_BITS: u32 = 14;

/// Keeps the pass band's ripple near the taps' rounding error: a change of gain from one phase to
/// the next is heard as noise around a steady tone.
const KAISER_BETA: f64 = 7.5;

/// A Kaiser-windowed sinc that reads `phase / PHASES` of a frame after a sample.
pub fn exact_taps(phase: usize) -> [f64; TAPS] {
    let weights: [f64; TAPS] = std::array::from_fn(|tap| {
        let time = tap as f64 - CENTRE_TAP as f64 - phase as f64 / PHASES as f64;
        let sinc = match phase {
            0 => f64::from(tap == CENTRE_TAP),
            _ => (PI * time).sin() / (PI * time),
        };
        let edge = 2.0 * time / TAPS as f64;
        sinc * crate::kaiser::window(KAISER_BETA, edge)
    });
    let gain: f64 = weights.iter().sum();
    weights.map(|weight| weight / gain)
}

/// [`exact_taps`] of every phase, rounded. Phase zero copies.
pub fn taps() -> &'static [[i16; TAPS]; PHASES] {
    static TABLE: LazyLock<[[i16; TAPS]; PHASES]> = LazyLock::new(|| {
        std::array::from_fn(|phase| {
            let unity = 1_i16 << TAP_BITS;
            let mut taps = exact_taps(phase).map(|tap| (tap * f64::from(unity)).round() as i16);
            taps[CENTRE_TAP + 2 * phase / PHASES] += unity - taps.iter().sum::<i16>();
            taps
        })
    });
    &TABLE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phase_reads_a_10_khz_tone_within_minus_66_db() {
        let angle = 2.0 * PI * 10_000.0 / 44_100.0;
        for (phase, taps) in taps().iter().enumerate() {
            let terms = taps.iter().enumerate();
            let read: f64 = terms.map(|(k, &tap)| f64::from(tap) * (angle * k as f64).sin()).sum();
            let wanted = (angle * (CENTRE_TAP as f64 + phase as f64 / PHASES as f64)).sin();
            assert!((read / f64::from(1 << TAP_BITS) - wanted).abs() < 5e-4, "phase {phase}");
        }
    }
}
