//! The voices' polyphase filter.
//!
//! Its window starts at the voice's address, so that a sample line holds all of it. The voice
//! therefore sounds [`LEAD`] samples further on than its address.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Samples that one reading weighs.
pub const TAPS: usize = 16;
/// The tap of the sample at or just before the place read.
pub const LEAD: usize = TAPS / 2 - 1;
/// There are `2^PHASE_BITS` phases between two samples, and a straight line between two phases.
pub const PHASE_BITS: u32 = 6;
/// Each phase's taps add up to minus `2^TAP_BITS`, which unlike its opposite fits a word.
pub const TAP_BITS: u32 = 15;

const PHASES: usize = 1 << PHASE_BITS;
/// The stop band is 80 dB down from 0.66 of the sample's rate.
const KAISER_BETA: f64 = 8.0;

/// The taps of every phase, and of the first one again a sample later. Phase zero copies.
pub fn taps() -> &'static [[i16; TAPS]; PHASES + 1] {
    static TABLE: LazyLock<[[i16; TAPS]; PHASES + 1]> =
        LazyLock::new(|| std::array::from_fn(phase));
    &TABLE
}

fn phase(phase: usize) -> [i16; TAPS] {
    let exact: [f64; TAPS] = std::array::from_fn(|tap| {
        let time = tap as f64 - LEAD as f64 - phase as f64 / PHASES as f64;
        let sinc = if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) };
        sinc * crate::kaiser::window(KAISER_BETA, 2.0 * time / TAPS as f64)
    });
    let scale = -f64::from(1 << TAP_BITS) / exact.iter().sum::<f64>();
    let mut taps = exact.map(|tap| (tap * scale).round() as i16);
    // The taps that rounding moved most take up what it did to the sum.
    let excess = taps.iter().map(|&tap| i32::from(tap)).sum::<i32>() + (1 << TAP_BITS);
    for _ in 0..excess.abs() {
        let error = |&tap: &usize| f64::from(excess) * (f64::from(taps[tap]) - exact[tap] * scale);
        let worst = (0..TAPS).max_by(|a, b| error(a).total_cmp(&error(b)));
        taps[worst.expect("there are taps")] -= excess.signum() as i16;
    }
    taps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_waveform_reads_as_twice_full_scale() {
        for taps in taps() {
            assert!(taps.iter().map(|&tap| i32::from(tap).abs()).sum::<i32>() < 2 << TAP_BITS);
        }
    }
}
