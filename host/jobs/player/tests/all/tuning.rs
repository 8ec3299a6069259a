//! Pitch and loop seams, against floating-point sines.

use std::f64::consts::TAU;

use ferrotone_audio::Audio;
use ferrotone_contract::{Board, CoreSpec, Interpolation};
use ferrotone_player::{Plan, Shape};

use crate::support::*;

fn core(interpolation: Interpolation) -> CoreSpec {
    let mut spec = CoreSpec::for_board(&Board::ICEBREAKER);
    spec.interpolation = interpolation;
    spec
}

fn hertz(root_hertz: f64, key: u8) -> f64 {
    root_hertz * ((f64::from(key) - 60.0) / 12.0).exp2()
}

#[test]
fn every_note_from_24_to_108_is_within_a_tenth_of_a_cent() {
    let mut worst: f64 = 0.0;
    for (rate, period) in [(8_000, 32), (44_100, 168), (192_000, 731)] {
        let mut rig = Rig::new(single(sine(rate, period, 3)));
        for key in 24..=108 {
            let audio = rig.left(&[on(0, key, 127)], 18_000);
            let cents = cents_above(&audio, hertz(f64::from(rate) / period as f64, key));
            assert!(cents.abs() < 0.1, "key {key} from {rate} Hz is off by {cents} cents");
            worst = worst.max(cents.abs());
        }
    }
    println!("worst error: {worst:.4} cents");
}

#[test]
fn a_loop_is_as_clean_at_its_seam_as_elsewhere() {
    const PERIOD: usize = 100;
    for interpolation in [Interpolation::Linear, Interpolation::Cubic] {
        for (cycles, reverse, key) in [(1, false, 43), (1, true, 71), (7, false, 89), (7, true, 55)]
        {
            // A cosine has its sharpest bend at the seam, and a sine its steepest slope.
            for shift in [0, PERIOD / 4] {
                let mut audio = sine(44_100, PERIOD, cycles);
                audio.samples.rotate_left(shift);
                let mut shape = Shape::default();
                shape.reverse = reverse;
                let plan = Plan::to_play(shape.sound("test", audio).unwrap());
                let audio = Rig::with(&core(interpolation), &plan).left(&[on(0, key, 127)], 30_000);
                let (length, step) =
                    ((PERIOD * cycles) as f64, hertz(44_100.0, key) / f64::from(RATE));
                let mut worst = [0.0_f64; 2];
                for (frame, &sample) in audio.iter().enumerate().skip(1000) {
                    let along = frame as f64 * step % length;
                    let place = if reverse { length - 1.0 - along } else { along } + shift as f64;
                    let ideal = f64::from(LEVEL) * (TAU * place / PERIOD as f64).sin();
                    let at_seam = usize::from(along < 1.0 || along > length - 2.0);
                    worst[at_seam] = worst[at_seam].max((f64::from(sample) - ideal).abs());
                }
                let [elsewhere, seam] = worst;
                let bound = if interpolation == Interpolation::Linear { 11.0 } else { 4.0 };
                let case = format!("{interpolation} {cycles} {reverse} {shift}: {worst:?}");
                assert!(0.0 < seam && seam <= elsewhere + 1.0 && elsewhere < bound, "{case}");
            }
        }
    }
}

#[test]
fn a_resampled_short_loop_keeps_its_pitch_and_its_seam() {
    let mut plan = Plan::to_play(single(sine(44_100, 167, 1)));
    plan.resample(11_000);
    let audio = Rig::with(&core(Interpolation::Cubic), &plan).left(&[on(0, 60, 127)], 20_000);
    let (audio, hertz) = (&audio[2000..], 44_100.0 / 167.0);
    assert!(cents_above(audio, hertz).abs() < 0.1);
    let (level, phase) = fit_sine(audio, 0..audio.len(), hertz);
    for (frame, &sample) in audio.iter().enumerate() {
        let ideal = level * (TAU * hertz * frame as f64 / f64::from(RATE) + phase).sin();
        assert!((f64::from(sample) - ideal).abs() < 8.0, "frame {frame}: {sample} for {ideal}");
    }
}

#[test]
fn a_sound_at_its_root_comes_out_sample_for_sample_on_its_exact_frame() {
    let mut random = fastrand::Rng::with_seed(1);
    let frames: Vec<[i16; 2]> = (0..900).map(|_| [random.i16(..), random.i16(..)]).collect();
    for reverse in [false, true] {
        let mut shape = Shape::default();
        shape.reverse = reverse;
        let sound = shape.sound("test", Audio::new(RATE, 2, frames.concat())).unwrap();
        let mut expected = frames.clone();
        if reverse {
            expected.reverse();
        }
        let expected = [vec![[0; 2]; 333], expected, vec![[0; 2]; 267]].concat();
        assert_eq!(Rig::new(sound).play(&[on(333, 60, 127)], 1500), expected);
    }
}

#[test]
fn a_released_note_plays_on_past_its_loop() {
    let mut audio = Audio::new(RATE, 1, [vec![LEVEL; 1000], vec![-LEVEL; 5000]].concat());
    audio.info.sample_loop = Some(500..1000);
    let audio = Rig::new(single(audio)).left(&[on(0, 60, 127), off(3200, 60)], 9000);
    assert!(audio[..3500].iter().all(|&sample| sample > LEVEL / 2));
    assert!(audio[3500..8500].iter().all(|&sample| sample < -LEVEL / 16));
    assert_eq!(audio[8500..], [0; 500]);
}
