//! The inner loops of the correlator and the splicer, on host slices.
//!
//! Each has a plain form and, where the processor allows, a vector form with the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod plain;
mod search;

use ferrotone_contract::splicer::{self, CENTRE_TAP, GAIN_BITS, TAPS};

/// Samples that [`Kernels::add_distances`] may read, and ignore, past those that it compares.
const PADDING: usize = 32;

/// How many samples each lag compares.
#[derive(Clone, Copy)]
enum Window {
    /// As many as the lag.
    Lag,
    Fixed(usize),
}

impl Window {
    #[inline]
    fn at(self, lag: usize) -> usize {
        match self {
            Self::Lag => lag,
            Self::Fixed(samples) => samples,
        }
    }
}

/// A choice of instructions for the inner loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernels {
    /// Only ever set where the processor has it.
    avx2: bool,
}

/// Calls the named function of the best module.
macro_rules! dispatch {
    ($kernels:expr, $call:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        if $kernels.avx2 {
            // SAFETY: the flag is set only if the processor has AVX2.
            return unsafe { avx2::$call($($argument),*) };
        }
        plain::$call($($argument),*)
    }};
}

impl Kernels {
    /// Plain loops, which the compiler builds for every processor of the target.
    pub const PORTABLE: Self = Self { avx2: false };

    /// The fastest that this processor runs.
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Self { avx2: true };
        }
        Self::PORTABLE
    }

    /// The instructions' name.
    pub fn name(self) -> &'static str {
        if self.avx2 { "AVX2" } else { "portable" }
    }

    /// Reads interleaved frames `phase` 256ths of a frame late. `input` starts
    /// [`CENTRE_TAP`] frames before the first of them and has [`TAPS`]` - 1` more than `output`.
    pub fn interpolate(self, input: &[i16], channels: usize, phase: u8, output: &mut [i16]) {
        assert_eq!(input.len(), output.len() + (TAPS - 1) * channels);
        if phase == 0 {
            return output.copy_from_slice(&input[CENTRE_TAP * channels..][..output.len()]);
        }
        let taps = &splicer::taps()[usize::from(phase)];
        dispatch!(self, interpolate(input, channels, taps, output))
    }

    /// Fades interleaved `audio` towards `into` along a straight line, which would arrive after
    /// `frames` frames; the slices may end sooner.
    pub fn cross_fade(self, audio: &mut [i16], into: &[i16], channels: usize, frames: usize) {
        assert!(audio.len() == into.len() && audio.len() <= frames * channels);
        let step = (1_usize << (2 * GAIN_BITS)).checked_div(frames).unwrap_or(0) as i32;
        dispatch!(self, cross_fade(audio, into, channels, step))
    }

    /// Filters `input` and keeps one sample for each half of `taps`.
    fn decimate(self, input: &[i16], taps: &[i16], output: &mut [i16]) {
        assert!(input.len() >= (output.len() + 1) * taps.len() / 2);
        dispatch!(self, decimate(input, taps, output))
    }

    /// Adds `Σ (x[i] - x[i + lag])²` to `sums[lag - first_lag]`. Samples have 15 bits.
    fn add_distances(self, x: &[i16], first_lag: usize, window: Window, sums: &mut [u64]) {
        let last_lag = first_lag + sums.len() - 1;
        assert!(x.len() >= last_lag + window.at(last_lag) + PADDING);
        dispatch!(self, add_distances(x, first_lag, window, sums))
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::correlator;

    use super::*;

    /// Runs `kernel` both ways on random samples, and on the extremes that would overflow.
    fn agree<T: PartialEq + std::fmt::Debug>(kernel: impl Fn(Kernels, &[i16], usize) -> T) {
        let mut random = fastrand::Rng::with_seed(3);
        for size in 1..150 {
            let shift = random.u32(..8);
            let mut sample = || match size % 3 {
                0 => [i16::MIN, i16::MAX][random.usize(..2)],
                _ => random.i16(..) >> shift,
            };
            let input: Vec<i16> = (0..6000).map(|_| sample()).collect();
            let [plain, fastest] = [Kernels::PORTABLE, Kernels::detect()];
            assert_eq!(kernel(fastest, &input, size), kernel(plain, &input, size), "size {size}");
        }
    }

    #[test]
    fn vector_splices_match_plain_ones() {
        agree(|kernels, input, frames| {
            let channels = 1 + frames % 5;
            let mut audio = vec![0; frames * channels];
            let (from, into) = (&input[..(frames + TAPS - 1) * channels], &input[99..]);
            kernels.interpolate(from, channels, (frames * 7) as u8, &mut audio);
            let read = audio.clone();
            kernels.cross_fade(&mut audio, &into[..read.len()], channels, frames);
            (read, audio)
        });
    }

    #[test]
    fn vector_searches_match_plain_ones() {
        agree(|kernels, input, size| {
            let mut kept = vec![0; size];
            kernels.decimate(input, &correlator::taps(1 << (size % 7 % 6)), &mut kept);
            let halved: Vec<i16> = input.iter().map(|sample| sample >> 1).collect();
            let mut sums = vec![7; 1 + size % 11];
            kernels.add_distances(&halved, size, Window::Lag, &mut sums);
            kernels.add_distances(&halved, 3, Window::Fixed(size * 29), &mut sums);
            (kept, sums)
        });
    }
}
