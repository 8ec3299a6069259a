//! Keeps formants in place through a change of pitch.

use crate::fourier::{Complex, Fourier};

const PITCHES_HZ: [f32; 2] = [70.0, 700.0];
/// How fine the envelope is for a sound with no clear pitch.
const UNVOICED_HZ: f32 = 300.0;
const LEAST_CEPSTRAL_PEAK: f32 = 0.05;
/// Rounds in which the envelope rises from the spectrum's mean to its peaks.
const ROUNDS: usize = 24;
/// The deepest that the spectrum counts, as a share of its highest power.
const FLOOR: f32 = 1e-8;
/// No bin is raised by more than this, in nepers, as it may hold only noise.
const MOST_GAIN: f32 = 3.5;

/// Bends a spectrum's envelope against the resampling that is to follow.
pub struct Formants {
    fourier: Fourier,
    rate: f32,
    pitch_ratio: f32,
    /// Both are natural logarithms of amplitude.
    levels: Vec<f32>,
    envelope: Vec<Complex>,
}

impl Formants {
    pub fn new(size: usize, rate: u32, pitch_ratio: f64) -> Self {
        let fourier = Fourier::new(size);
        let bins = fourier.bins();
        let envelope = vec![Complex::ZERO; bins];
        Self {
            fourier,
            rate: rate as f32,
            pitch_ratio: pitch_ratio as f32,
            levels: vec![0.0; bins],
            envelope,
        }
    }

    /// Multiplies `gains` by what each bin of a spectrum with this `power` needs.
    pub fn correct(&mut self, power: &[f32], gains: &mut [Complex]) {
        let floor = FLOOR * power.iter().copied().fold(f32::MIN_POSITIVE / FLOOR, f32::max);
        self.levels
            .iter_mut()
            .zip(power)
            .for_each(|(level, power)| *level = 0.5 * (power + floor).ln());
        self.take_cepstrum();
        // Harmonics sample the envelope, so it can have no more detail than half their period.
        let order = self.period() / 2;
        for _ in 0..ROUNDS {
            let size = self.fourier.size();
            self.fourier.samples[order..=size - order].fill(0.0);
            self.fourier.transform(&mut self.envelope);
            self.levels
                .iter_mut()
                .zip(&self.envelope)
                .for_each(|(level, bin)| *level = level.max(bin.re));
            self.take_cepstrum();
        }
        let last = self.levels.len() - 1;
        let mut before = f32::MIN_POSITIVE;
        let mut after = f32::MIN_POSITIVE;
        for (bin, gain) in gains.iter_mut().enumerate() {
            let lands = (bin as f32 * self.pitch_ratio).min(last as f32);
            let below = (lands as usize).min(last - 1);
            let [low, high] = [below, below + 1].map(|bin| self.envelope[bin].re);
            let wanted = low + (high - low) * (lands - below as f32);
            let factor = (wanted - self.envelope[bin].re).min(MOST_GAIN).exp();
            *gain *= factor;
            before += power[bin];
            after += power[bin] * factor * factor;
        }
        let level = (before / after).sqrt();
        gains.iter_mut().for_each(|gain| *gain *= level);
    }

    fn take_cepstrum(&mut self) {
        let scale = (self.fourier.size() as f32).recip();
        let mut spectrum =
            Vec::from_iter(self.levels.iter().map(|level| Complex::from(level * scale)));
        self.fourier.invert(&mut spectrum);
    }

    /// In frames: the first of the cepstrum's high peaks, as the later ones are its multiples.
    fn period(&self) -> usize {
        let limit = |hertz: f32| ((self.rate / hertz) as usize).clamp(2, self.fourier.size() / 2);
        let shortest = limit(PITCHES_HZ[1]);
        let cepstrum = &self.fourier.samples[shortest..=limit(PITCHES_HZ[0])];
        let highest = cepstrum.iter().copied().fold(LEAST_CEPSTRAL_PEAK, f32::max);
        let first =
            cepstrum.iter().position(|&peak| peak >= LEAST_CEPSTRAL_PEAK.max(0.6 * highest));
        first.map_or(limit(UNVOICED_HZ), |index| shortest + index)
    }
}
