//! Test signals, and a way to see where each output sample came from.

use std::f64::consts::TAU;

use ferrotone_audio::Sample;
use ferrotone_contract::CoreSpec;
use ferrotone_model::Model;
use ferrotone_program::{Group, Groups, ProgramPlay, Report, Settings};

pub const RATE: u32 = 48_000;

pub fn model() -> Model {
    Model::new(&CoreSpec::software())
}

/// Groups spelt with spaces between them.
pub fn named(groups: &str) -> Vec<Group> {
    groups.split_whitespace().map(|group| group.parse().unwrap()).collect()
}

pub fn fit<S: Sample>(input: &[S], groups: &Groups, speed: f64, block: usize) -> (Vec<S>, Report) {
    let (mut model, mut output) = (model(), Vec::new());
    let mut play = ProgramPlay::new(&mut model, RATE, groups, speed, &Settings::default()).unwrap();
    for block in input.chunks(block * groups.channels()) {
        play.push(block, &mut output).unwrap();
    }
    let report = play.finish(&mut output).unwrap();
    (output, report)
}

/// Three seconds each of speech-like bursts, a dense chord, noise, silence, DC and 20 Hz.
pub fn hard_signals() -> Vec<Vec<i16>> {
    let mut random = fastrand::Rng::with_seed(8);
    let sine = |hertz: f64, time: f64| (TAU * hertz * time).sin();
    let voice = |time: f64| {
        let phase = time + 0.03 * sine(1.7, time);
        let harmonics =
            (1..9).map(|number| sine(120.0 * f64::from(number), phase) / f64::from(number));
        0.3 * sine(2.0, time).max(0.0) * harmonics.sum::<f64>()
    };
    let chord =
        |time: f64| (0..14).map(|note| 0.06 * sine(41.2 * 1.498_f64.powi(note), time)).sum();
    let mut signals: [&mut dyn FnMut(f64) -> f64; 6] = [
        &mut |time| voice(time),
        &mut |time| chord(time),
        &mut |_| random.f64() - 0.5,
        &mut |_| 0.0,
        &mut |_| 0.25,
        &mut |time| 0.9 * sine(20.0, time),
    ];
    let times = || (0..3 * RATE).map(|frame| f64::from(frame) / f64::from(RATE));
    signals.iter_mut().map(|signal| times().map(signal).map(i16::from_f64).collect()).collect()
}

/// Frames of `signals`, each looped, side by side.
pub fn interleave(signals: &[Vec<i16>], frames: std::ops::Range<usize>) -> Vec<i16> {
    frames
        .flat_map(|frame| signals.iter().map(move |signal| signal[frame % signal.len()]))
        .collect()
}

/// A sample with the low bits of its frame's number below it, too small to change its top 16 bits.
pub fn stamped(sample: i16, frame: usize) -> i32 {
    i32::from(sample) << 16 | (frame % STAMPS) as i32
}

pub const STAMPS: usize = 1 << 15;
