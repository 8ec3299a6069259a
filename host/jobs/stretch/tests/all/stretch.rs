//! Length, purity, timing and the two ends.

use std::ops::ControlFlow;

use ferrotone_audio::Sample;
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_stretch::*;

use crate::signals::{SAW, harmonics, noise, purity};

const SPEEDS: [f64; 8] = [0.25, 0.4, 0.8, 0.999, 1.01, 1.25, 2.5, 4.0];

fn stretch<S: Sample>(input: &[S], settings: &Settings) -> Vec<S> {
    let (mut stretcher, mut output) = (Stretcher::new(settings).unwrap(), Vec::new());
    stretcher.process(input, &mut output).unwrap();
    stretcher.finish(&mut output).unwrap();
    output
}

#[test]
fn speed_one_gives_the_input_back() {
    let input: Vec<f32> = noise(3 * 9000, 1).into_iter().map(|x| f32::from(x) / 999.0).collect();
    for classic in [false, true] {
        assert_eq!(stretch(&input, &Settings::new(44_100, 3).classic(classic)), input);
    }
}

#[test]
fn every_length_is_exact_and_keeps_the_first_and_last_frames() {
    let lengths = (0..40).chain((40..3000).step_by(97));
    for (frames, speed) in lengths.flat_map(|frames| SPEEDS.map(|speed| (frames, speed))) {
        let input = noise(2 * frames, frames as u64);
        for classic in [false, true] {
            let output = stretch(&input, &Settings::new(8000, 2).speed(speed).classic(classic));
            let case = format!("{frames} frames at {speed}, classic {classic}");
            assert_eq!(output.len(), 2 * (frames as f64 / speed + 0.5) as usize, "{case}");
            if output.len() >= 4 && frames >= 2 {
                assert_eq!(output.first_chunk::<2>(), input.first_chunk(), "{case}");
                assert_eq!(output.last_chunk::<2>(), input.last_chunk(), "{case}");
            }
        }
    }
}

#[test]
fn silence_and_a_steady_level_stay_so_to_both_ends() {
    for (level, speed) in [0, i16::MIN].into_iter().flat_map(|x| SPEEDS.map(|speed| (x, speed))) {
        let output = stretch(&[level; 5000], &Settings::new(22_050, 1).speed(speed));
        assert!(output.iter().all(|&sample| sample == level), "{level} at {speed}");
    }
}

#[test]
fn steady_tones_stay_pure_at_every_rate_and_speed() {
    for (rate, hz) in [(8000, 82.41), (44_100, 55.0), (44_100, 523.25), (192_000, 146.83)] {
        let tenth = rate as usize / 10;
        let tone: Vec<i16> = harmonics(hz, &SAW, rate, 12 * tenth);
        for speed in [0.25, 0.8, 1.25, 4.0] {
            let input = &tone[..(3.0 * speed * tenth as f64).max(2.0 * tenth as f64) as usize];
            let output = stretch(input, &Settings::new(rate, 1).speed(speed));
            let purity = purity(&output[..2 * tenth], hz, rate);
            assert!(purity > 50.0, "{hz} Hz at {rate} Hz and {speed}: {purity:.1} dB");
        }
    }
}

#[test]
fn inverted_channels_splice_as_cleanly_as_one() {
    let tone: Vec<i32> = harmonics(146.83, &SAW, 44_100, 20_000);
    let pair: Vec<i32> = tone.iter().flat_map(|&sample| [sample, -sample]).collect();
    let output = stretch(&pair, &Settings::new(44_100, 2).speed(1.25));
    let left: Vec<i32> = output.iter().step_by(2).copied().collect();
    assert!(purity(&left[..12_000], 146.83, 44_100) > 60.0);
    assert!(output.chunks(2).all(|frame| frame[0] == -frame[1]));
    assert!(left.iter().filter(|&&sample| sample & 0xffff != 0).count() > left.len() * 9 / 10);
}

#[test]
fn a_pitch_shift_moves_the_tone_and_keeps_the_length() {
    let tone: Vec<f32> = harmonics(220.0, &SAW, 22_050, 11_001);
    for (semitones, speed) in [(7.0, 1.0), (-12.0, 0.8), (24.0, 0.25), (-24.0, 1.5)] {
        let output = stretch(&tone, &Settings::new(22_050, 1).speed(speed).semitones(semitones));
        assert_eq!(output.len() as u64, stretched_frames(11_001, speed));
        let purity = purity(&output[200..4500], 220.0 * (semitones / 12.0_f64).exp2(), 22_050);
        assert!(purity > 35.0, "{semitones} semitones: {purity:.1} dB");
    }
}

/// Feeds `input` in blocks of at most `block` frames, with a new speed every 1000.
fn with_changing_speed<S: Sample>(input: &[S], settings: &Settings, block: usize) -> Vec<S> {
    let (mut stretcher, mut output) = (Stretcher::new(settings).unwrap(), Vec::new());
    for (part, speed) in input.chunks(1000).zip(SPEEDS.iter().cycle().step_by(3)) {
        for block in part.chunks(block) {
            stretcher.set_speed(*speed).unwrap();
            stretcher.process(block, &mut output).unwrap();
        }
    }
    stretcher.finish(&mut output).unwrap();
    output
}

#[test]
fn block_size_changes_nothing_even_as_the_speed_changes() {
    let input = [noise(6000, 2), harmonics(130.0, &SAW, 8000, 10_000)].concat();
    let plain = Settings::new(8000, 1);
    for settings in [plain.clone().classic(true), plain.clone().semitones(-5.0), plain] {
        let whole = with_changing_speed(&input, &settings, 1000);
        let frames: f64 = SPEEDS.iter().map(|speed| 2000.0 / speed).sum();
        assert_eq!(whole.len(), frames.round() as usize);
        for block in [1, 7, 333] {
            assert!(with_changing_speed(&input, &settings, block) == whole, "blocks of {block}");
        }
    }
}

#[test]
fn audio_stays_within_45_ms_of_its_time() {
    // Each sample of a ramp says which frame it came from.
    let ramp: Vec<f64> = (0..80_000).map(|frame| f64::from(frame) / 80_000.0).collect();
    for (classic, speed) in [false, true].into_iter().flat_map(|c| SPEEDS.map(|speed| (c, speed))) {
        let output = stretch(&ramp, &Settings::new(8000, 1).speed(speed).classic(classic));
        for (frame, sample) in output.iter().enumerate() {
            let late = (sample * 80_000.0 - frame as f64 * speed).abs();
            assert!(late < 0.045 * 8000.0, "{late} at frame {frame}, {speed}, classic {classic}");
        }
    }
}

#[test]
fn the_splicer_gives_the_same_samples_as_the_stream() {
    let mut model = Model::new(&CoreSpec::software());
    for (frames, speed) in [1, 50, 9000].into_iter().flat_map(|n| SPEEDS.map(|speed| (n, speed))) {
        let input =
            [harmonics(97.0, &SAW, 16_000, frames / 2), noise(frames.div_ceil(2), 4)].concat();
        model.write_memory(5, &input).unwrap();
        let source =
            StoredWaveform { address: 5, frames: frames as u32, channels: 1, rate: 16_000 };
        let go_on = &mut |_, _| ControlFlow::Continue(());
        let result = stretch_in_core(&mut model, source, 10_000, speed, go_on).unwrap();
        let mut output = vec![0; result.frames as usize];
        model.read_memory(result.address, &mut output).unwrap();
        assert!(
            output == stretch(&input, &Settings::new(16_000, 1).speed(speed)),
            "{frames} at {speed}"
        );
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    let refusal = |settings: Settings| Stretcher::<i16>::new(&settings).err().unwrap().to_string();
    assert!(refusal(Settings::new(8000, 1).speed(f64::NAN)).contains("choose 0.25 to 4"));
    assert!(refusal(Settings::new(8000, 1).semitones(25.0)).contains("choose -24 to 24"));
    assert!(refusal(Settings::new(6_000_000, 1)).contains("resample"));
    assert!(matches!(stretch_to(&[0_i16; 100], 8000, 1, 401), Err(Error::Length { .. })));

    let small =
        Correlator::on(Box::new(Model::new(&CoreSpec::for_board(&Board::ICEBREAKER))), 0..65_536);
    let too_many = Stretcher::<i16>::with_correlator(&Settings::new(192_000, 8), small);
    assert!(matches!(too_many, Err(Error::NoRoom { .. })));
}

#[test]
fn a_loop_is_a_whole_number_of_periods_and_noise_has_none() {
    let tone: Vec<i16> = harmonics(261.63, &SAW, 22_050, 20_000);
    let found = find_loop(&mut Correlator::software(), &tone, 22_050, 1).unwrap().unwrap();
    let periods = found.len() as f64 * 261.63 / 22_050.0;
    assert!(found.len() > 10_000 && (periods - periods.round()).abs() < 0.01, "{found:?}");
    assert_eq!(find_loop(&mut Correlator::software(), &noise(20_000, 5), 22_050, 1).unwrap(), None);
}
