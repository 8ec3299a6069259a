//! Dither for rounding to integers.

use crate::SampleFormat;

/// Adds noise of one step with a triangular distribution, which makes the error of rounding
/// independent of the audio. The noise is the same in every run.
pub struct Dither {
    step: f64,
    random: fastrand::Rng,
}

impl Dither {
    /// For rounding to `format`, if its steps are all of one size.
    pub fn new(format: SampleFormat) -> Option<Self> {
        let is_linear = SampleFormat::integer(format.bits()) == Some(format);
        let step = (1.0 - f64::from(format.bits())).exp2();
        is_linear.then(|| Self { step, random: fastrand::Rng::with_seed(1) })
    }

    /// Adds the noise, but takes no sample past full scale that was within it.
    pub fn add(&mut self, samples: &mut [f64]) {
        let scale = self.step / f64::from(u32::MAX);
        for sample in samples {
            let bits = self.random.u64(..);
            let noise = (f64::from(bits as u32) - f64::from((bits >> 32) as u32)) * scale;
            let limit = sample.abs().max(1.0);
            *sample = (*sample + noise).clamp(-limit, limit);
        }
    }
}
