//! Finds attacks, by the rise of a short spectrum over its recent peaks.

use super::planes::Planes;
use crate::fourier::{Complex, Fourier, add_power, size_near};

const WINDOW_SECONDS: f64 = 0.0058;
/// Slow enough that the pulses of a low note do not count as attacks.
const FALL_DB_A_SECOND: f64 = 350.0;
/// A bin counts for as much as it rises past this, in doublings of power.
const LEAST_RISE: f32 = 1.0;
/// The weighted mean of those rises that makes an attack.
const THRESHOLD: f32 = 0.2;
/// Of attacks closer than this, only the strongest counts.
const SPACING_SECONDS: f64 = 0.05;
/// Power under this share of the loudest bin's, or under that of rounding to 16 bits, is not heard.
const MASKED: f32 = 1e-6;
const ROUNDING: f32 = 1e-9;

pub struct AttackDetector {
    fourier: Fourier,
    spectrum: Vec<Complex>,
    power: Vec<f32>,
    recent: Vec<f32>,
    /// They favour the low bins, of which each octave has fewer, and sum to one.
    weights: Vec<f32>,
    fall: f32,
    spacing: i64,
    /// The centre of the next window.
    centre: i64,
    /// The strongest attack lately, which a stronger one may yet replace.
    candidate: Option<Candidate>,
}

#[derive(Clone, Copy)]
struct Candidate {
    frame: i64,
    rise: f32,
}

impl AttackDetector {
    pub fn new(rate: u32) -> Self {
        let fourier = Fourier::new(size_near(WINDOW_SECONDS, rate));
        let bins = fourier.size() / 2;
        let weights = Vec::from_iter((0..bins).map(|bin| (bin as f32 + 2.0).powf(-0.5)));
        let total: f32 = weights.iter().sum();
        let hop_seconds = bins as f64 / f64::from(rate);
        Self {
            spectrum: vec![Complex::ZERO; bins + 1],
            power: vec![0.0; bins],
            recent: vec![0.0; bins],
            weights: weights.iter().map(|weight| weight / total).collect(),
            fall: 10_f64.powf(-FALL_DB_A_SECOND * hop_seconds / 10.0) as f32,
            spacing: (SPACING_SECONDS * f64::from(rate)) as i64,
            centre: 0,
            candidate: None,
            fourier,
        }
    }

    /// The frame up to which the next step needs input.
    pub fn needs(&self) -> i64 {
        self.centre + self.power.len() as i64
    }

    /// No attack before this frame is still to be found.
    pub fn settled(&self) -> i64 {
        self.candidate.map_or(self.centre, |candidate| candidate.frame)
    }

    /// Looks at the next window, and returns an attack that is now certain.
    #[inline(always)]
    pub fn step(&mut self, input: &Planes) -> Option<i64> {
        let hop = self.power.len() as i64;
        self.power.fill(0.0);
        for channel in input.from(self.centre - hop) {
            self.fourier.analyse(channel, &mut self.spectrum);
            add_power(&self.spectrum, &mut self.power);
        }
        let rise = self.rise();
        if rise > self.candidate.map_or(THRESHOLD, |candidate| candidate.rise) {
            self.candidate = Some(Candidate { frame: self.centre, rise });
        }
        self.centre += hop;
        let certain =
            self.candidate.take_if(|candidate| self.centre >= candidate.frame + self.spacing);
        certain.map(|attack| attack.frame)
    }

    #[inline(always)]
    fn rise(&mut self) -> f32 {
        const LANES: usize = 8;
        // A positive float's bits order it, and grow by 2^23 with each doubling.
        let bits = |power: f32| power.to_bits() as i32;
        let loudest =
            f32::from_bits(self.power.iter().map(|power| power.to_bits()).max().unwrap_or(0));
        let floor = MASKED * loudest + ROUNDING * self.fourier.size() as f32;
        let mut sums = [0.0; LANES];
        let rows =
            self.power.as_chunks::<LANES>().0.iter().zip(self.weights.as_chunks::<LANES>().0);
        for ((power, weights), recent) in rows.zip(self.recent.as_chunks_mut::<LANES>().0) {
            for lane in 0..LANES {
                let doublings = (bits(power[lane] + floor) - bits(recent[lane] + floor)) as f32
                    / (1 << 23) as f32;
                sums[lane] += weights[lane]
                    * if doublings > LEAST_RISE { doublings - LEAST_RISE } else { 0.0 };
                let fallen = (recent[lane] + floor) * self.fall - floor * self.fall;
                recent[lane] = if power[lane] > fallen { power[lane] } else { fallen };
            }
        }
        sums.iter().sum()
    }
}
