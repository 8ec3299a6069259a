//! The anti-alias filter against exact sines. `--nocapture` prints the figures.

use std::f64::consts::TAU;

use ferrotone_contract::{BOARDS, CoreSpec};
use ferrotone_model::Model;
use ferrotone_record::sampling::{Channels, Settings};

use crate::support::{Frames, RATE, to_memory};

const AMPLITUDE: f64 = 30_000.0;
/// Recorded frames at each end that the filter's start and stop reach.
const EDGE: usize = 32;
const FRAMES: usize = 1920;

/// How far a recorded sine is from `gain` times the exact one, in decibels below it.
fn error(device: &mut Model, channels: Channels, rate: u32, hertz: f64, gain: f64) -> f64 {
    let sine = |frame: usize, rate: u32| {
        AMPLITUDE * (TAU * hertz * frame as f64 / f64::from(rate) + 1.0).sin()
    };
    let source: Vec<_> = (0..FRAMES).map(|frame| [sine(frame, RATE).round() as i16; 2]).collect();
    let mut settings = Settings::default();
    settings.rate = Some(rate);
    let (take, samples) = to_memory(device, Frames::new(&source, channels), &settings).unwrap();
    assert_eq!(take.frames as f64, (FRAMES as f64 * f64::from(rate) / f64::from(RATE)).round());
    let middle = EDGE..take.frames as usize - EDGE;
    let miss =
        |frame| f64::from(samples[(frame + 1) * take.channels - 1]) - gain * sine(frame, rate);
    let power = middle.clone().map(|frame| miss(frame).powi(2)).sum::<f64>() / middle.len() as f64;
    -10.0 * (power / (AMPLITUDE * AMPLITUDE / 2.0)).log10()
}

#[test]
fn aliases_are_60_db_down_and_the_pass_band_keeps_its_level_and_time() {
    let tones: u32 =
        std::env::var("FERROTONE_ALIAS_TONES").map_or(12, |text| text.parse().unwrap());
    for board in BOARDS {
        let device = &mut Model::new(&CoreSpec::for_board(board));
        for channels in [Channels::Left, Channels::Both] {
            for rate in [44_100, 32_000, 24_000, 22_050, 16_000, 12_000] {
                let nyquist = f64::from(rate) / 2.0;
                let mut worst = |from: f64, to: f64, gain: f64| {
                    let hertz = |tone| from + (to - from) * f64::from(tone) / f64::from(tones);
                    let errors =
                        (0..tones).map(|tone| error(device, channels, rate, hertz(tone), gain));
                    errors.fold(f64::INFINITY, f64::min)
                };
                let aliases = worst(nyquist, f64::from(RATE) / 2.0, 0.0);
                let pass_band = worst(20.0, 0.5 * nyquist, 1.0);
                let case = format!("{} {channels:?} {rate} Hz", board.name);
                println!(
                    "{case}: aliases {aliases:.1} dB down, pass band true to {pass_band:.1} dB"
                );
                assert!(aliases >= 60.0 && pass_band >= 55.0, "{case}");
            }
        }
    }
}
