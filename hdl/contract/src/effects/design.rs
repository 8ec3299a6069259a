//! Register values from the settings of a reverb and of a chorus.

use std::ops::RangeInclusive;

use super::{CHORUS, DIFFUSERS, GAIN_BITS, LINE_BITS, NETWORK, STEPS, SWEEP, SWEEP_BITS};

/// The network's delays at the greatest size. No two have a simple ratio.
const NETWORK_SECONDS: [f64; NETWORK.end] =
    [0.0437, 0.0781, 0.0353, 0.0599, 0.0503, 0.0293, 0.0683, 0.0847];
const DIFFUSER_SECONDS: [f64; 3] = [0.00293, 0.00767, 0.01193];
const DIFFUSION: f64 = 0.625;
/// The shortest delays, as a share of the longest.
const LEAST_SCALE: f64 = 0.3;
/// At full damping, this frequency dies this many times sooner than the bass.
const TREBLE_HZ: f64 = 8000.0;
const MOST_DAMPING: f64 = 6.0;
const LONGEST_DELAY: f64 = (1 << LINE_BITS) as f64;

/// One step's words in [`DELAY`](super::DELAY), [`GAIN`](super::GAIN) and [`FEED`](super::FEED).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is its register's")]
pub struct Step {
    pub delay: u16,
    pub gain: i16,
    pub feed: i16,
}

impl Step {
    fn new(frames: f64, gain: f64, feed: f64) -> Self {
        let fixed = |share: f64| (share * f64::from(1 << GAIN_BITS)) as i16;
        Self {
            delay: frames.round().clamp(1.0, LONGEST_DELAY) as u16 - 1,
            gain: fixed(gain),
            feed: fixed(feed),
        }
    }
}

/// A room.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reverb {
    /// The seconds in which the bass falls by 60 dB, within [`SECONDS`](Self::SECONDS).
    pub seconds: f64,
    /// From 0 to 1: how far apart the echoes are. A short decay limits it.
    pub size: f64,
    /// From 0 to 1: how much sooner the treble dies.
    pub damping: f64,
    /// At 1, the undamped reverb of a whole send has the energy of the dry sound.
    pub level: f64,
}

impl Default for Reverb {
    fn default() -> Self {
        Self { seconds: 1.8, size: 0.7, damping: 0.3, level: 1.0 }
    }
}

impl Reverb {
    /// The decay times that it can have.
    pub const SECONDS: RangeInclusive<f64> = 0.2..=30.0;

    /// The steps of the network and of the diffusers, at `rate` frames a second.
    pub fn steps(&self, rate: f64) -> [Step; CHORUS] {
        let seconds = self.seconds.clamp(*Self::SECONDS.start(), *Self::SECONDS.end());
        // A short decay needs several trips round the network, to be smooth.
        let scale = (LEAST_SCALE + (1.0 - LEAST_SCALE) * self.size.clamp(0.0, 1.0)).min(seconds);
        let scale = (scale * rate).min(LONGEST_DELAY / NETWORK_SECONDS[NETWORK.end - 1]);
        let treble = (std::f64::consts::TAU * (TREBLE_HZ / rate).min(0.5)).cos();
        let hastening = MOST_DAMPING.powf(self.damping.clamp(0.0, 1.0));

        let (mut steps, mut kept) = ([Step::default(); CHORUS], 0.0);
        for (step, delay) in steps.iter_mut().zip(NETWORK_SECONDS) {
            let frames = prime_below(delay * scale);
            let gain = 10_f64.powf(-3.0 * frames / (seconds * rate));
            let pole = pole(gain.powf(hastening - 1.0), treble);
            // The network's mix takes a frame of the trip.
            *step = Step::new(frames - 1.0, gain * (1.0 - pole), pole);
            kept += gain * gain / NETWORK.len() as f64;
        }
        for (step, delay) in steps[DIFFUSERS].iter_mut().zip(DIFFUSER_SECONDS) {
            *step = Step::new(prime_below(delay * scale), DIFFUSION, 1.0);
        }
        // Each line gets the input, and each side hears every line on every trip.
        let input = self.level * ((1.0 - kept) / kept / NETWORK.len() as f64).sqrt();
        steps[DIFFUSERS.start].feed = Step::new(1.0, 0.0, input).feed;
        steps
    }
}

/// The pole of a low-pass that has `gain` at the angle whose cosine is `cosine`.
fn pole(gain: f64, cosine: f64) -> f64 {
    let power = gain * gain;
    let middle = 1.0 - power * cosine;
    (1.0 - power) / (middle + (middle * middle - (1.0 - power).powi(2)).sqrt())
}

fn prime_below(frames: f64) -> f64 {
    let is_prime =
        |&number: &u32| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
    (2..=frames as u32).rev().find(is_prime).unwrap_or(2).into()
}

/// Two copies of a sound whose delays rise and fall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chorus {
    /// The least delay, in seconds.
    pub delay: f64,
    /// What the sweep adds to it at most, in seconds.
    pub depth: f64,
    /// Sweeps a second.
    pub hertz: f64,
    /// How much of the delayed sound goes round again, from 0 to 0.95.
    pub feedback: f64,
    /// At 1, the most, a whole send comes back at the dry sound's level.
    pub level: f64,
}

impl Default for Chorus {
    fn default() -> Self {
        Self { delay: 0.012, depth: 0.00625, hertz: 0.4, feedback: 0.06, level: 1.0 }
    }
}

impl Chorus {
    /// The steps from [`CHORUS`] on, at `rate` frames a second.
    pub fn steps(&self, rate: f64) -> [Step; STEPS - CHORUS] {
        let sweep = f64::from(self.sweep(rate)[0]);
        let least = (self.delay * rate).round().clamp(2.0, LONGEST_DELAY - sweep - 3.0);
        let feedback = self.feedback.clamp(0.0, 0.95);
        let input = Step::new(
            least + sweep / 2.0,
            feedback,
            self.level * (1.0 - feedback * feedback).sqrt(),
        );
        let tap = |more: f64| Step::new(least + more, 0.0, 0.0);
        [input, tap(0.0), tap(1.0), tap(sweep + 1.0), tap(sweep + 2.0)]
    }

    /// The values of [`SWEEP`] and [`SLOPE`](super::SLOPE).
    pub fn sweep(&self, rate: f64) -> [u16; 2] {
        let frames = (self.depth * rate).round().clamp(0.0, f64::from((1 << SWEEP.bits) - 1));
        let slope = 2.0 * frames * self.hertz / rate * f64::from(1 << SWEEP_BITS);
        [frames as u16, slope.round() as u16]
    }
}
