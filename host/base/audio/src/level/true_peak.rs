//! The peaks of the waveform between its samples (ITU-R BS.1770, annex 2).
//!
//! The meter and the limiter share this, so that they agree. It oversamples eight times, but looks
//! closer than twice only where a peak could matter.

use crate::resample::design;

/// The frames that share one peak.
pub const CELL: usize = 32;
const TAPS: usize = 32;
const PHASES: usize = 8;
const KAISER_BETA: f64 = 9.0;
/// The samples before a frame that its interpolation reads.
const BEFORE: usize = TAPS / 2 - 1;
/// Oversampled twice, a waveform has a point within this share of each peak: cos(π/4).
const NEAR_A_PEAK: f32 = std::f32::consts::FRAC_1_SQRT_2;

pub struct TruePeaks {
    /// For each tap, its weight in each phase.
    weights: [[f32; PHASES]; TAPS],
    /// The most that interpolation can raise a level by.
    overshoot: f32,
    /// For each channel, the samples from the next cell's first tap on.
    history: Vec<Vec<f32>>,
}

impl TruePeaks {
    pub fn new(channels: usize) -> Self {
        let rows = design(TAPS, PHASES as u64, 1.0, KAISER_BETA);
        let sums = rows.chunks(TAPS).map(|row| row.iter().map(|weight| weight.abs()).sum());
        Self {
            weights: std::array::from_fn(|tap| {
                std::array::from_fn(|phase| rows[phase * TAPS + tap])
            }),
            overshoot: sums.fold(1.0, f32::max),
            history: vec![vec![0.0; BEFORE]; channels],
        }
    }

    /// Takes whole frames, and appends the peak of each cell that they complete. A peak that is
    /// under `floor` may be given too low.
    pub fn process(&mut self, samples: &[f64], floor: f32, peaks: &mut Vec<f32>) {
        let channels = self.history.len();
        for (channel, history) in self.history.iter_mut().enumerate() {
            history.extend(samples.chunks_exact(channels).map(|frame| frame[channel] as f32));
        }
        let cells = self.history[0].len().saturating_sub(TAPS) / CELL;
        for cell in 0..cells {
            let windows = self.history.iter().filter_map(|it| it[cell * CELL..].first_chunk());
            peaks.push(windows.map(|window| self.peak(window, floor)).fold(0.0, f32::max));
        }
        for history in &mut self.history {
            history.drain(..cells * CELL);
        }
    }

    /// Enough silence to bring out the peaks of all that went in.
    pub fn flush(&self) -> Vec<f64> {
        vec![0.0; 2 * (TAPS + CELL) * self.history.len()]
    }

    fn peak(&self, window: &[f32; CELL + TAPS], floor: f32) -> f32 {
        if highest(window) * self.overshoot <= floor {
            return 0.0;
        }
        let mut halfway = [0.0; CELL];
        for (tap, weights) in self.weights.iter().enumerate() {
            for (sum, sample) in halfway.iter_mut().zip(&window[tap..tap + CELL]) {
                *sum += weights[PHASES / 2] * sample;
            }
        }
        let own = &window[BEFORE..=BEFORE + CELL];
        let mut peak = highest(&halfway).max(highest(&own[..CELL]));
        let near = peak.max(floor) * NEAR_A_PEAK;
        if peak.max(own[CELL].abs()) <= near {
            return peak;
        }
        for frame in 0..CELL {
            if own[frame].abs().max(halfway[frame].abs()).max(own[frame + 1].abs()) > near {
                let mut sums = [0.0; PHASES];
                for (weights, sample) in self.weights.iter().zip(&window[frame..]) {
                    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * sample);
                }
                peak = peak.max(highest(&sums));
            }
        }
        peak
    }
}

/// The greatest magnitude. Those of floats are ordered as their bits are, which vectorises.
#[inline]
fn highest(samples: &[f32]) -> f32 {
    let magnitudes = samples.iter().map(|sample| sample.abs().to_bits().cast_signed());
    f32::from_bits(magnitudes.fold(0, i32::max).cast_unsigned())
}
