//! Designs the recorder's anti-alias filter for a pair of rates.
//!
//! A recorded sample falls between input samples, wherever the pitch adder carried. The filter
//! is therefore a Kaiser-windowed sinc whose taps are polynomials in the adder's fraction (a
//! Farrow structure): one *branch* of taps for each power, joined by Horner's rule. One multiplier
//! then serves any ratio, from a table far smaller than a polyphase filter's.

use std::f64::consts::PI;

use super::table::{BRANCH_CYCLES, COEFFICIENT_BITS, INDEX_BITS, SPARE_CYCLES};
use super::{HISTORY_BITS, LAST_BRANCH, LAST_TAP, PITCH_BITS};
use crate::{CoreSpec, kaiser};

/// The greatest ratio of the input's rate to the take's.
const MAX_DECIMATION: u32 = 8;
/// Stop-band attenuation aimed at, which leaves room for the coefficients' rounding.
const ATTENUATION_DB: f64 = 72.0;
/// The longest kernel, in recorded samples each side of its centre.
const MAX_REACH: usize = 24;
/// A shorter kernel than this would leave hardly any pass band.
const MIN_REACH: usize = 5;
/// The error allowed to the polynomials, for a full-scale tone at the top of the pass band.
const FIT_TOLERANCE: f64 = 1.5e-3;

/// A rate that the recorder cannot reach from its input's.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum UnreachableRate {
    #[error(
        "cannot record at {rate} Hz from an input at {input_rate} Hz; \
         choose {lowest} to {input_rate} Hz",
        lowest = input_rate.div_ceil(MAX_DECIMATION)
    )]
    OutOfRange { rate: u32, input_rate: u32 },

    #[error(
        "this core's frame is too short to filter for {rate} Hz; \
         record one channel, or at the input's {input_rate} Hz"
    )]
    NoTime { rate: u32, input_rate: u32 },
}

/// What the host loads into the recorder for one pair of rates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Recorded samples per input sample, for [`PITCH`](super::PITCH).
    pub pitch: u32,
    /// Taps in each branch.
    taps: usize,
    /// The branches, highest power first; in each, the newest sample's tap first.
    pub coefficients: Vec<i16>,
    /// Recorded samples that come out before the one that stands for the first input sample.
    pub delay: usize,
}

impl Filter {
    /// Designs the filter that records one or two `channels` at `rate` from an input at
    /// `input_rate`: the sharpest for which the core has time and room.
    pub fn design(
        spec: &CoreSpec,
        channels: usize,
        input_rate: u32,
        rate: u32,
    ) -> Result<Self, UnreachableRate> {
        if rate == 0 || rate > input_rate || rate < input_rate.div_ceil(MAX_DECIMATION) {
            return Err(UnreachableRate::OutOfRange { rate, input_rate });
        }
        let unity = 1 << PITCH_BITS;
        let pitch = (f64::from(rate) / f64::from(input_rate) * f64::from(unity)).round() as u32;
        if pitch == unity {
            return Ok(Self {
                pitch,
                taps: 1,
                coefficients: vec![1 << COEFFICIENT_BITS],
                delay: 0,
            });
        }

        let ratio = ratio(pitch);
        // At a half, a quarter or an eighth, the adder always carries with a fraction of zero.
        let branches = if pitch.is_power_of_two() { 1 } else { branches_needed(ratio) };
        let longest = (most_taps(spec, channels, branches) as f64 * ratio / 2.0) as usize;
        let mut sharpest_first = (MIN_REACH..=longest.min(MAX_REACH))
            .rev()
            .map(|reach| Self::with_reach(pitch, branches, reach));
        sharpest_first
            .find(Self::cannot_overflow)
            .ok_or(UnreachableRate::NoTime { rate, input_rate })
    }

    fn with_reach(pitch: u32, branches: usize, reach: usize) -> Self {
        let ratio = ratio(pitch);
        let taps = (2.0 * reach as f64 / ratio).ceil() as usize;
        let span = if branches == 1 { 0.0 } else { ratio };
        let mut coefficients = vec![0; branches * taps];
        for tap in 0..taps {
            let weight = |fraction: f64| {
                ratio * kernel((tap + 1) as f64 * ratio - fraction - reach as f64, reach)
            };
            for (branch, value) in fit(weight, span, branches).into_iter().enumerate() {
                coefficients[branch * taps + tap] = value;
            }
        }
        Self { pitch, taps, coefficients, delay: reach - 1 }
    }

    /// Whether the worst input's sum after each branch fits the bits that the circuit takes from it.
    fn cannot_overflow(&self) -> bool {
        const FRACTIONS: u32 = 16;
        (0..=FRACTIONS).all(|step| {
            let position = 2.0 * ratio(self.pitch) * f64::from(step) / f64::from(FRACTIONS) - 1.0;
            let mut weights = vec![0.0; self.taps];
            self.coefficients.chunks(self.taps).zip(1..).all(|(branch, count)| {
                for (weight, &coefficient) in weights.iter_mut().zip(branch) {
                    *weight = *weight * position + f64::from(coefficient);
                }
                let gain: f64 = weights.iter().map(|weight| weight.abs()).sum();
                let headroom = if count == self.branches() { 3.99 } else { 1.99 };
                gain < headroom * f64::from(1 << COEFFICIENT_BITS)
            })
        })
    }

    /// The fields of [`CONTROL`](super::CONTROL) that give the filter's size.
    pub fn shape(&self) -> u32 {
        LAST_TAP.with(self.taps as u32 - 1) | LAST_BRANCH.with(self.branches() as u32 - 1)
    }

    /// One more than the polynomials' degree.
    fn branches(&self) -> usize {
        self.coefficients.len() / self.taps
    }
}

fn ratio(pitch: u32) -> f64 {
    f64::from(pitch) / f64::from(1 << PITCH_BITS)
}

fn most_taps(spec: &CoreSpec, channels: usize, branches: usize) -> usize {
    let cycles = (spec.frame_cycles() as usize).saturating_sub(SPARE_CYCLES);
    let in_time = (cycles / channels / branches).saturating_sub(BRANCH_CYCLES);
    // The next frame's input may arrive while the filter still reads the oldest.
    let remembered = (1 << HISTORY_BITS) / channels - 1;
    in_time.min(remembered).min((1 << INDEX_BITS) / branches)
}

/// The fewest terms that follow a tone at the top of the pass band over one input sample.
fn branches_needed(ratio: f64) -> usize {
    let quarter_angle = PI * 0.45 * ratio / 2.0;
    let (mut terms, mut error) = (0, 2.0);
    while error > FIT_TOLERANCE {
        terms += 1;
        error *= quarter_angle / terms as f64;
    }
    terms
}

/// The low-pass kernel at `time` recorded samples from its centre. Its stop band starts at half
/// the recorded rate, so that nothing folds back, even into the transition band.
fn kernel(time: f64, reach: usize) -> f64 {
    let position = time / reach as f64;
    if position.abs() >= 1.0 {
        return 0.0;
    }
    // Kaiser's estimates of the window's shape and of the transition that its length affords.
    let beta = 0.1102 * (ATTENUATION_DB - 8.7);
    let transition = (ATTENUATION_DB - 8.0) / (2.285 * 2.0 * PI * 2.0 * reach as f64);
    let bandwidth = 1.0 - transition;
    let angle = PI * bandwidth * time;
    let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
    bandwidth * sinc * kaiser::window(beta, position) / kaiser::window(beta, 0.0)
}

/// Fits `weight` over fractions from 0 to `span` with a polynomial in `2 × fraction − 1`, highest
/// power first. Each coefficient is rounded before the next is fitted, which absorbs its error.
fn fit(weight: impl Fn(f64) -> f64, span: f64, terms: usize) -> Vec<i16> {
    const NODES: usize = 16;
    let angles: [f64; NODES] = std::array::from_fn(|node| PI * (node as f64 + 0.5) / NODES as f64);
    let fractions = angles.map(|angle| span * (angle.cos() + 1.0) / 2.0);
    let mut remainder =
        fractions.map(|fraction| weight(fraction) * f64::from(1 << COEFFICIENT_BITS));
    let mut next = |power: i32| {
        let chebyshev = angles.iter().map(|angle| (f64::from(power) * angle).cos());
        let projection = chebyshev.zip(remainder).map(|(a, b)| a * b).sum::<f64>() / NODES as f64;
        let coefficient = (projection * (2.0 / span).powi(power)).round();
        for (value, fraction) in remainder.iter_mut().zip(fractions) {
            *value -= coefficient * (2.0 * fraction - 1.0).powi(power);
        }
        coefficient as i16
    };
    (0..terms as i32).rev().map(&mut next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_smaller_board_has_a_filter_for_every_rate() {
        let spec = CoreSpec::for_board(&crate::Board::ICEBREAKER);
        for (channels, lowest) in [(1, 6000), (2, 7000)] {
            for rate in (lowest..48_000).step_by(250).chain([47_999]) {
                let filter = Filter::design(&spec, channels, 48_000, rate).unwrap();
                assert!(filter.taps <= most_taps(&spec, channels, filter.branches()));
                assert!(filter.branches() <= 1 << LAST_BRANCH.bits);
            }
        }
    }

    #[test]
    fn a_rate_out_of_reach_is_refused_with_the_range() {
        for rate in [0, 5512, 44_101] {
            let message =
                Filter::design(&CoreSpec::software(), 1, 44_100, rate).unwrap_err().to_string();
            assert!(message.ends_with("choose 5513 to 44100 Hz"), "{message}");
        }
    }
}
