//! Windowed Fourier transforms of real audio.

use std::f64::consts::PI;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

pub use realfft::num_complex::Complex32 as Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// The transforms of one size, with a Hann window. Neither is normalised.
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// The window's gains.
    pub window: Vec<f32>,
    /// The input of [`transform`](Self::transform), which spoils it, and the output of the inverse.
    pub samples: Vec<f32>,
    scratch: Vec<Complex>,
}

// The plans never change, so a panic cannot leave one half changed.
impl UnwindSafe for Fourier {}
impl RefUnwindSafe for Fourier {}

impl Fourier {
    /// Plans the transforms of `size` samples.
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let scratch = vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        let hann = |index: usize| (PI * index as f64 / size as f64).sin().powi(2) as f32;
        Self {
            forward,
            inverse,
            window: (0..size).map(hann).collect(),
            samples: vec![0.0; size],
            scratch,
        }
    }

    /// The samples in one transform.
    pub fn size(&self) -> usize {
        self.window.len()
    }

    /// The length of a spectrum.
    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The spectrum of the start of `audio`, through the window.
    #[inline(always)]
    pub fn analyse(&mut self, audio: &[f32], spectrum: &mut [Complex]) {
        let windowed =
            audio[..self.size()].iter().zip(&self.window).map(|(sample, gain)| sample * gain);
        self.samples.iter_mut().zip(windowed).for_each(|(sample, value)| *sample = value);
        self.transform(spectrum);
    }

    /// The spectrum of `samples`, as they are.
    pub fn transform(&mut self, spectrum: &mut [Complex]) {
        let done =
            self.forward.process_with_scratch(&mut self.samples, spectrum, &mut self.scratch);
        done.expect("the sizes are the plan's");
    }

    /// Turns `spectrum`, which it spoils, into [`samples`](Self::samples).
    pub fn invert(&mut self, spectrum: &mut [Complex]) {
        spectrum[0].im = 0.0;
        spectrum[self.bins() - 1].im = 0.0;
        let done =
            self.inverse.process_with_scratch(spectrum, &mut self.samples, &mut self.scratch);
        done.expect("the sizes are the plan's");
    }
}

/// The quickest size to transform that lasts about `seconds`: a power of two, or three or seven times one.
pub fn size_near(seconds: f64, rate: u32) -> usize {
    let wanted = (seconds * f64::from(rate)).max(32.0);
    let sizes = (4..24).flat_map(|shift| [2_usize << shift, 3 << shift, 7 << shift]);
    let distance = |size: &usize| (*size as f64 / wanted).ln().abs();
    sizes.min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("there are sizes")
}

/// Adds each bin's squared magnitude to `power`.
#[inline(always)]
pub fn add_power(spectrum: &[Complex], power: &mut [f32]) {
    power.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
}

/// Runs `work`, whose loops must be inlined into it, with the widest vectors that the processor has.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}
