//! The meter against known signals, and the limiter against the meter.

use std::f64::consts::{PI, TAU};

use ferrotone_audio::SampleFormat::{F32, F64, I16, MuLaw};
use ferrotone_audio::{AudioInfo, Dither, Limiter, Loudness, LoudnessMeter};

const RATE: u32 = 48_000;

fn sine(hertz: f64, decibels: f64, phase: f64, seconds: f64) -> Vec<f64> {
    let level = 10f64.powf(decibels / 20.0);
    let frames = 0..(seconds * f64::from(RATE)) as u32;
    frames.map(|it| level * (TAU * hertz * f64::from(it) / f64::from(RATE) + phase).sin()).collect()
}

fn measure(channels: usize, samples: &[f64]) -> Loudness {
    let mut meter = LoudnessMeter::new(&AudioInfo::new(RATE, channels, F64));
    samples.chunks(1001 * channels).for_each(|block| meter.add(block));
    meter.finish()
}

fn on(channels: &[bool], mono: &[f64]) -> Vec<f64> {
    mono.iter().flat_map(|&it| channels.iter().map(move |&on| if on { it } else { 0.0 })).collect()
}

#[track_caller]
fn assert_near(measured: Option<f64>, expected: f64, tolerance: f64) {
    assert!((measured.unwrap() - expected).abs() <= tolerance, "{measured:?}, not {expected}");
}

/// The signals and the results are those of EBU Tech 3341 and 3342.
#[test]
fn tones_have_their_standard_loudness_and_range() {
    let tone = |decibels, seconds| sine(1000.0, decibels, 0.0, seconds);
    assert_near(measure(2, &on(&[true; 2], &tone(-23.0, 5.0))).integrated, -23.0, 0.1);
    let gated = [tone(-36.0, 2.0), tone(-23.0, 20.0), tone(-36.0, 2.0)].concat();
    assert_near(measure(2, &on(&[true; 2], &gated)).integrated, -23.0, 0.1);
    let steps = [tone(-20.0, 20.0), tone(-30.0, 20.0)].concat();
    assert_near(measure(2, &on(&[true; 2], &steps)).range, 10.0, 1.0);
    let only = |channel| on(&[0, 1, 2, 3, 4, 5].map(|it| it == channel), &tone(-20.0, 1.0));
    assert_near(measure(6, &only(2)).integrated, -23.0, 0.1);
    assert_near(measure(6, &only(5)).integrated, -21.5, 0.1);
    assert_eq!(measure(6, &only(3)).integrated, None, "the subwoofer does not count");
}

#[test]
fn a_peak_between_samples_is_found() {
    for (share, phase) in [(4.0, PI / 4.0), (6.0, PI / 3.0), (8.0, 3.0 * PI / 8.0), (3.0, 0.3)] {
        let mut tone = sine(f64::from(RATE) / share, -6.0, phase, 0.1);
        let frames = tone.len() as f64;
        tone.iter_mut().zip(0..).for_each(|(it, at)| *it *= (PI * f64::from(at) / frames).sin());
        assert_near(measure(1, &tone).true_peak, -6.0, 0.08);
    }
    let last = [&[0.0; 1000][..], &[0.5]].concat();
    assert_near(measure(1, &last).true_peak, -6.02, 0.01);
    assert_eq!(measure(1, &last).integrated, None);
    assert_eq!(measure(2, &[0.0; 96_000]), Loudness::default());
}

fn limit(channels: usize, samples: &[f64], block: usize) -> (Vec<f64>, f64) {
    let (mut limiter, mut output) = (Limiter::new(RATE, channels, -1.0), Vec::new());
    samples.chunks(block * channels).for_each(|block| limiter.process(block, &mut output));
    let reduction = limiter.finish(&mut output);
    (output, reduction)
}

#[test]
fn the_limiter_holds_any_bursts_under_its_ceiling() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (channels, mut samples) = (1 + seed as usize % 3, Vec::new());
        for _ in 0..random.usize(1..30) {
            let level = 10f64.powf(random.f64() * 2.5 - 1.5);
            let count = (random.usize(1..4000) >> random.u32(..10)) * channels;
            samples.extend((0..count).map(|_| level * (random.f64() - 0.5)));
        }
        let (output, _) = limit(channels, &samples, 4096);
        assert_eq!(output.len(), samples.len());
        assert!(measure(channels, &output).true_peak.is_none_or(|peak| peak < -0.95), "{seed}");
        assert!(limit(channels, &samples, random.usize(1..50)).0 == output, "{seed}");
    }
}

#[test]
fn the_limiter_touches_only_what_is_near_a_peak_and_keeps_a_tone_clean() {
    let quiet = sine(100.0, -12.0, 0.0, 2.0);
    assert!(limit(1, &quiet, 512) == (quiet.clone(), 0.0));
    let loud = sine(100.0, 5.0, 0.0, 1.0);
    let (output, reduction) = limit(1, &[&quiet[..], &loud, &quiet].concat(), 512);
    assert_near(Some(reduction), 6.0, 0.05);
    assert!(output[..95_000] == quiet[..95_000] && output[220_000..] == quiet[76_000..]);
    let steady = output[100_000..140_000].iter().zip(&loud[4000..]);
    assert!(steady.into_iter().all(|(it, loud)| (it - loud * 0.5012).abs() < 1e-3));
}

#[test]
fn dither_keeps_a_level_that_is_under_one_step() {
    let mut samples = vec![0.25 / 32_768.0; 100_000];
    Dither::new(I16).unwrap().add(&mut samples);
    let steps = Vec::from_iter(samples.iter().map(|it| (it * 32_768.0).round()));
    assert_near(Some(steps.iter().sum::<f64>() / 1e5), 0.25, 0.01);
    assert_near(Some(steps.iter().map(|it| (it - 0.25).powi(2)).sum::<f64>() / 1e5), 0.25, 0.01);
    assert!(Dither::new(F32).is_none() && Dither::new(MuLaw).is_none());
}
