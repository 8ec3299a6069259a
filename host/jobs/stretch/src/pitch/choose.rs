//! Chooses the fundamental among the correlator's periods and their fractions.
//!
//! A search finds *a* period, which may be several of the sound's own. So each period is divided
//! by small whole numbers, and the shortest result that fits about as well as any is taken.

use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{CENTRE_TAP, TAPS};
use ferrotone_device::Planes;
use ferrotone_dsp::Kernels;

/// Enough to reach 1000 Hz from the highest band searched.
const MAX_DIVISOR: u32 = 5;
/// A period fits about as well as the best if its misfit is within this factor, plus [`MARGIN`].
const TOLERANCE: f64 = 1.5;
const MARGIN: f64 = 0.02;
/// Periods within this ratio are the same one, as different bands measured it.
const SAME_PERIOD: f64 = 1.03;

/// A period in frames, and its misfit: 0 if the sound repeats exactly, about 1 for noise.
#[derive(Clone, Copy)]
pub struct Fit {
    pub period: f64,
    pub misfit: f64,
}

pub struct Chooser {
    kernels: Kernels,
    shortest_period: f64,
    later: Vec<i16>,
}

impl Chooser {
    /// Compares `window` frames at a time.
    pub fn new(window: usize, shortest_period: f64) -> Self {
        Self { kernels: Kernels::detect(), shortest_period, later: vec![0; window] }
    }

    /// Frames that it reads on each side of a centre, for periods up to `longest_period`.
    pub fn reach(&self, longest_period: usize) -> usize {
        (self.later.len() + longest_period) / 2 + TAPS
    }

    /// The fundamental around frame `centre`, if any of `periods` is a true dip.
    pub fn choose(&mut self, audio: Planes, centre: usize, periods: &[f64]) -> Option<Fit> {
        let mut fits = Vec::new();
        for period in periods {
            let fractions = (1..=MAX_DIVISOR).map(|divisor| period / f64::from(divisor));
            for period in fractions {
                if period >= self.shortest_period {
                    fits.push(Fit { period, misfit: self.misfit(audio, centre, period) });
                }
            }
        }
        let least = fits.iter().map(|fit| fit.misfit).reduce(f64::min)?;
        fits.retain(|fit| fit.misfit <= TOLERANCE * least + MARGIN);
        fits.sort_by(|a, b| a.period.total_cmp(&b.period));
        // A low sound also changes little over a short time, and less still over half of it.
        let dips = |fit: &Fit| self.misfit(audio, centre, fit.period / 2.0) > fit.misfit;
        let fits = &fits[fits.iter().position(dips)?..];
        let same = fits.iter().take_while(|fit| fit.period < SAME_PERIOD * fits[0].period);
        same.copied().min_by(|a, b| a.misfit.total_cmp(&b.misfit))
    }

    fn misfit(&mut self, audio: Planes, centre: usize, period: f64) -> f64 {
        let window = self.later.len();
        let lag = (period * f64::from(1 << FRACTION_BITS)).round() as usize;
        let (whole, phase) = (lag >> FRACTION_BITS, lag as u8);
        let first = centre - (window + whole) / 2;
        let later = first + whole - CENTRE_TAP;
        let planes = audio.slices(first..first + window);
        let (mut error, mut power) = (0.0, 0.0);
        for (earlier, later) in planes.zip(audio.slices(later..later + window + TAPS - 1)) {
            self.kernels.interpolate(later, 1, phase, &mut self.later);
            let [difference, variance] = compare(earlier, &self.later);
            (error, power) = (error + difference, power + variance);
        }
        if power > 0.0 { error / power } else { 1.0 }
    }
}

/// The energy of the difference, and that of both about their mean.
fn compare(one: &[i16], other: &[i16]) -> [f64; 2] {
    const LANES: usize = 8;
    let (one, other) = (one.as_chunks::<LANES>().0, other.as_chunks::<LANES>().0);
    let total: i64 = one.iter().chain(other).flatten().map(|&sample| i64::from(sample)).sum();
    let mean = total as f32 / (2 * LANES * one.len()) as f32;
    let (mut difference, mut variance) = ([0.0_f32; LANES], [0.0_f32; LANES]);
    for (one, other) in one.iter().zip(other) {
        for lane in 0..LANES {
            let (a, b) = (f32::from(one[lane]) - mean, f32::from(other[lane]) - mean);
            difference[lane] += (a - b) * (a - b);
            variance[lane] += a * a + b * b;
        }
    }
    [difference, variance].map(|lanes| lanes.into_iter().map(f64::from).sum())
}
