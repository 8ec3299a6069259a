//! Test signals and measures.

use std::f64::consts::TAU;

use ferrotone_audio::Sample;

/// A sum of harmonics with these amplitudes, less those near half the rate.
pub fn harmonics<S: Sample>(hz: f64, amplitudes: &[f64], rate: u32, frames: usize) -> Vec<S> {
    let cycles = hz / f64::from(rate);
    let partials = || amplitudes.iter().zip(1..).filter(|(_, k)| f64::from(*k) * cycles < 0.4);
    let sample = |frame: usize| {
        let angle = |k: i32| TAU * cycles * f64::from(k) * frame as f64 + f64::from(k * k);
        S::from_f64(0.2 * partials().map(|(amplitude, k)| amplitude * angle(k).sin()).sum::<f64>())
    };
    (0..frames).map(sample).collect()
}

pub const SAW: [f64; 6] = [1.0, 0.5, 0.33, 0.25, 0.2, 0.17];

pub fn noise(samples: usize, seed: u64) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..samples).map(|_| random.i16(-12_000..12_000)).collect()
}

/// Power on the harmonics of `hz` over all other power, in decibels, by a windowed fit.
pub fn purity<S: Sample>(audio: &[S], hz: f64, rate: u32) -> f64 {
    purity_of(audio, &Vec::from_iter((1..=SAW.len()).map(|k| hz * k as f64)), rate)
}

/// The same for any partials.
pub fn purity_of<S: Sample>(audio: &[S], partials: &[f64], rate: u32) -> f64 {
    let window = |frame: usize| (TAU / 2.0 * frame as f64 / audio.len() as f64).sin().powi(4);
    let weight: f64 = (0..audio.len()).map(window).sum();
    let mut rest: Vec<f64> = audio.iter().map(|sample| sample.to_f64()).collect();
    let power =
        |signal: &[f64]| signal.iter().zip(0..).map(|(x, n)| x * x * window(n)).sum::<f64>();
    let total = power(&rest);
    for (hz, phase) in partials.iter().flat_map(|hz| [(hz, 0.0), (hz, TAU / 4.0)]) {
        let wave = |frame: usize| (TAU * hz * frame as f64 / f64::from(rate) + phase).sin();
        let share = rest.iter().zip(0..).map(|(x, n)| x * wave(n) * window(n)).sum::<f64>();
        rest.iter_mut().zip(0..).for_each(|(x, n)| *x -= 2.0 * share / weight * wave(n));
    }
    10.0 * (total / power(&rest)).log10()
}
