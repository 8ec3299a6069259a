//! A streaming polyphase resampler.

use std::f64::consts::PI;

use crate::{Sample, count_clipping};

/// A Kaiser-windowed sinc.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Filter {
    /// Its length in samples of the lower rate.
    taps: u64,
    beta: f64,
    /// As a share of the lower Nyquist frequency.
    cutoff: f64,
}

/// Flat to 91 % of the lower Nyquist frequency, and more than 100 dB down from 100 %.
const LONG: Filter = Filter { taps: 160, beta: 11.0, cutoff: 0.955 };
/// Flat to 82 %, and more than 85 dB down from 100 %.
const SHORT: Filter = Filter { taps: 64, beta: 8.8, cutoff: 0.91 };
/// Filter phases per sample of the lower rate. A ratio that needs more interpolates between them.
const PHASES: u64 = 640;
/// Independent partial sums, which become vector lanes and fix the order of addition.
const LANES: usize = 16;
const MAX_RATIO: u64 = 4096;

/// A ratio that is zero, or too steep to be meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot resample by {to}/{from}; the ratio must lie between 1/{MAX_RATIO} and {MAX_RATIO}")]
pub struct RatioError {
    from: u64,
    to: u64,
}

/// Changes the rate of interleaved audio by any ratio, with a Kaiser-windowed sinc.
///
/// Output frame `k` lies exactly at input position `k * from / to`, so there is no delay, and `n`
/// frames become `round(n * to / from)`. The output does not depend on how the input is split into
/// blocks. Equal rates copy. Arithmetic is in `f32`. Peaks can rise, and integer samples that then
/// clip get a warning in the `log`.
#[derive(Clone, Debug)]
pub struct Resampler {
    from: u64,
    to: u64,
    filter: Filter,
    taps: usize,
    phases: u64,
    /// `phases + 1` rows of `taps` weights.
    table: Vec<f32>,
    blended: Vec<f32>,
    /// Output on its way to the caller's type.
    made: Vec<f32>,
    /// For each channel, the input from the next output's first tap on.
    history: Vec<Vec<f32>>,
    /// The fraction of the next output's position, over `to`.
    remainder: u64,
    frames_in: u64,
    frames_out: u64,
    clipped: u64,
}

impl Resampler {
    /// Turns every `from` frames into `to` frames. They may be two rates, or two lengths.
    ///
    /// # Panics
    /// If there are no channels.
    pub fn new(
        from: impl Into<u64>,
        to: impl Into<u64>,
        channels: usize,
    ) -> Result<Self, RatioError> {
        Self::with_filter(from.into(), to.into(), channels, LONG)
    }

    /// As [`new`](Self::new), in a third of the time. It is flat to 82 % of the lower Nyquist
    /// frequency, and 85 dB down past that frequency.
    pub fn short(from: u64, to: u64, channels: usize) -> Result<Self, RatioError> {
        Self::with_filter(from, to, channels, SHORT)
    }

    fn with_filter(
        from: u64,
        to: u64,
        channels: usize,
        filter: Filter,
    ) -> Result<Self, RatioError> {
        assert!(channels > 0, "audio has at least one channel");
        let (low, high) = (from.min(to), from.max(to));
        if low == 0 || high.div_ceil(low) > MAX_RATIO || high > u64::MAX / PHASES / PHASES {
            return Err(RatioError { from, to });
        }
        let common = greatest_common_divisor(from, to);
        let (from, to) = (from / common, to / common);
        let taps = ((filter.taps * from.max(to)).div_ceil(to) as usize).next_multiple_of(LANES);
        let phases = to.min((PHASES * to).div_ceil(from.max(to)));
        let bandwidth = filter.cutoff * (to as f64 / from as f64).min(1.0);
        Ok(Self {
            from,
            to,
            filter,
            taps,
            phases,
            table: design(taps, phases, bandwidth, filter.beta),
            blended: vec![0.0; taps],
            made: Vec::new(),
            history: vec![vec![0.0; taps / 2 - 1]; channels],
            remainder: 0,
            frames_in: 0,
            frames_out: 0,
            clipped: 0,
        })
    }

    /// How many frames `input_frames` become in all.
    pub fn output_frames(&self, input_frames: u64) -> u64 {
        let (from, to) = (u128::from(self.from), u128::from(self.to));
        ((u128::from(input_frames) * to + from / 2) / from).try_into().unwrap_or(u64::MAX)
    }

    /// Takes whole frames, and appends to `output` the frames that they complete.
    ///
    /// # Panics
    /// If `input` ends in part of a frame.
    pub fn process<S: Sample>(&mut self, input: &[S], output: &mut Vec<S>) {
        S::run_resampler(self, input, output);
    }

    pub(crate) fn take<S: Sample>(&mut self, input: &[S], output: &mut Vec<S>) {
        let channels = self.history.len();
        assert!(input.len().is_multiple_of(channels), "input is whole frames");
        if self.from == self.to {
            return output.extend_from_slice(input);
        }
        for block in input.chunks(4096 * channels) {
            for (channel, history) in self.history.iter_mut().enumerate() {
                match channels {
                    1 => history.extend(block.iter().map(|sample| sample.convert::<f32>())),
                    2 => history.extend(
                        block
                            .as_chunks::<2>()
                            .0
                            .iter()
                            .map(|frame| frame[channel].convert::<f32>()),
                    ),
                    _ => history.extend(
                        block.chunks_exact(channels).map(|frame| frame[channel].convert::<f32>()),
                    ),
                }
            }
            self.frames_in += (block.len() / channels) as u64;
            S::run_filter(self, output);
        }
    }

    /// Appends the last frames, as if silence followed the input.
    pub fn finish<S: Sample>(mut self, output: &mut Vec<S>) {
        for history in &mut self.history {
            history.resize(history.len() + self.taps, 0.0);
        }
        S::run_filter(&mut self, output);
        if self.clipped > 0 {
            log::warn!("resampling clipped {} samples; turn the audio down first", self.clipped);
        }
    }

    /// Resamples a whole sound.
    pub fn process_all<S: Sample>(mut self, input: &[S]) -> Vec<S> {
        let mut output = Vec::new();
        self.process(input, &mut output);
        self.finish(&mut output);
        output
    }

    pub(crate) fn emit<S: Sample>(&mut self, output: &mut Vec<S>) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[target_feature(enable = "avx2")]
            fn with_avx2<S: Sample>(resampler: &mut Resampler, output: &mut Vec<S>) {
                resampler
                    .filter_into(output, |weights, samples| avx2::partial_sums(weights, samples));
            }
            // SAFETY: the processor has AVX2.
            return unsafe { with_avx2(self, output) };
        }
        self.filter_into(output, partial_sums);
    }

    #[inline(always)]
    fn filter_into<S: Sample>(
        &mut self,
        output: &mut Vec<S>,
        partial_sums: impl Fn(&[f32], &[f32]) -> [f32; LANES],
    ) {
        let in_pairs = self.filter == SHORT;
        let (taps, due) = (self.taps, self.output_frames(self.frames_in));
        let (stride, fraction) = ((self.from / self.to) as usize, self.from % self.to);
        let mut first = 0;
        while self.frames_out < due && first + taps <= self.history[0].len() {
            let row = |phase: u64| &self.table[phase as usize * taps..][..taps];
            let weights = if self.phases == self.to {
                row(self.remainder)
            } else {
                let scaled = self.remainder * self.phases;
                let (phase, blend) = (scaled / self.to, (scaled % self.to) as f32 / self.to as f32);
                for (weight, (a, b)) in
                    self.blended.iter_mut().zip(row(phase).iter().zip(row(phase + 1)))
                {
                    *weight = a + (b - a) * blend;
                }
                &self.blended
            };
            for history in &self.history {
                let sums = partial_sums(weights, &history[first..first + taps]);
                self.made.push(if in_pairs { sum_in_pairs(sums) } else { sums.iter().sum() });
            }
            self.frames_out += 1;
            self.remainder += fraction;
            let carry = self.remainder >= self.to;
            self.remainder -= u64::from(carry) * self.to;
            first += stride + usize::from(carry);
        }
        for history in &mut self.history {
            history.drain(..first);
        }
        self.clipped += count_clipping(&self.made, S::FORMAT);
        output.extend(self.made.iter().map(|sample| sample.convert::<S>()));
        self.made.clear();
    }
}

#[inline(always)]
fn partial_sums(weights: &[f32], samples: &[f32]) -> [f32; LANES] {
    let mut sums = [0.0; LANES];
    for (weights, samples) in
        weights.as_chunks::<LANES>().0.iter().zip(samples.as_chunks::<LANES>().0)
    {
        for lane in 0..LANES {
            sums[lane] += weights[lane] * samples[lane];
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _mm256_add_ps, _mm256_mul_ps, _mm256_setzero_ps};

    use super::LANES;

    /// The same bits as the portable loop, which the compiler does not reliably vectorise.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn partial_sums(weights: &[f32], samples: &[f32]) -> [f32; LANES] {
        let mut sums = [_mm256_setzero_ps(); 2];
        let rows = weights.as_chunks::<LANES>().0.iter().zip(samples.as_chunks::<LANES>().0);
        for (&weights, &samples) in rows {
            let [weights, samples]: [[__m256; 2]; 2] = bytemuck::cast([weights, samples]);
            for half in 0..2 {
                sums[half] = _mm256_add_ps(sums[half], _mm256_mul_ps(weights[half], samples[half]));
            }
        }
        bytemuck::cast(sums)
    }
}

/// Quicker than adding in order, and rounded a little differently.
#[inline(always)]
fn sum_in_pairs(sums: [f32; LANES]) -> f32 {
    let eight: [f32; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
    let [a, b, c, d] = std::array::from_fn(|lane| eight[lane] + eight[lane + 4]);
    (a + c) + (b + d)
}

/// `phases + 1` rows of `taps` weights, for positions from one sample to the next.
pub(crate) fn design(taps: usize, phases: u64, bandwidth: f64, beta: f64) -> Vec<f32> {
    let half = (taps / 2) as f64;
    let gain = bandwidth / bessel_i0(beta);
    let weight = |distance: f64| {
        let angle = PI * bandwidth * distance;
        let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
        (gain * sinc * bessel_i0(beta * (1.0 - (distance / half).powi(2)).sqrt())) as f32
    };
    let centres = (0..=phases).map(|phase| half - 1.0 + phase as f64 / phases as f64);
    centres.flat_map(|centre| (0..taps).map(move |tap| weight(tap as f64 - centre))).collect()
}

/// Its power series, which has converged by the 24th term for arguments up to 11.
fn bessel_i0(x: f64) -> f64 {
    (1..=24).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x / f64::from(4 * k * k)))
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
