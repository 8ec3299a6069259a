//! The ULX3S at its pins, with as much work as it promises to do in time.

use ferrotone_contract::effects::{self, Chorus, Reverb};
use ferrotone_contract::voice::{self, LowPass, extra};
use ferrotone_contract::{Board, Interpolation, control};
use ferrotone_device::Device;
use ferrotone_model::Model;

use crate::rig::{Rig, looping, noise, read, release, run_free};

/// Words in one row of each of the SDRAM's four banks.
const ROWS: u32 = 2048;

/// Starts the effects with short delays, so that they are soon heard. The chorus stands still, as
/// the board runs for longer than the model before the voices start.
fn start_effects(device: &mut dyn Device) {
    let steps = [&Reverb::default().steps(1000.0)[..], &Chorus::default().steps(1000.0)].concat();
    for (index, step) in (0..).zip(steps) {
        let words = [step.delay, step.gain.cast_unsigned(), step.feed.cast_unsigned()];
        for (table, word) in [effects::DELAY, effects::GAIN, effects::FEED].into_iter().zip(words) {
            device.write_registers(table.address + index, &[word]).unwrap();
        }
    }
    for (register, value) in
        [(effects::SWEEP, 0), (effects::SLOPE, 0), (effects::MEMORY, 1 << 23), (effects::RUN, 1)]
    {
        device.set(register, value).unwrap();
    }
}

/// Plays every voice at once, filtered, at 24 bits, on the loop that `shape` gives it as a length and a pitch.
/// Each loop lies across two rows, which no other voice uses, in the same two banks.
///
/// Returns the frames that were late, having checked the audio if none was.
fn underruns(
    voices: usize,
    linear: bool,
    has_effects: bool,
    shape: impl Fn(u32) -> (u32, f64),
) -> u32 {
    let (rig, mut driver) = Rig::new(&Board::ULX3S, |_| ());
    let spec = driver.spec().clone();
    assert_eq!((spec.voices, spec.interpolation, spec.filter), (256, Interpolation::Cubic, true));
    let (mut model, filter) = (Model::new(&spec), LowPass::new(0.3, 1.0));
    for device in [&mut driver as &mut dyn Device, &mut model] {
        device.set(control::LINEAR, linear.into()).unwrap();
        device.set(control::DEEP, 1).unwrap();
        if has_effects {
            start_effects(device);
        }
        for index in 0..voices as u32 {
            let extras = [index as u16, 255 - index as u16, index as u16 % 3];
            device
                .write_registers(extra::REVERB_SEND.of_voice(index as usize).address, &extras)
                .unwrap();
            let (length, pitch) = shape(index);
            let start = (2 * index + 2) * ROWS - length.div_ceil(2);
            device.write_memory(start, &noise(length as usize, index.into())).unwrap();
            let mut image =
                looping(start, length, voice::pitch(pitch), [900, 700], index as usize % 4);
            let control =
                image.get(voice::CONTROL) | voice::FILTER.mask() | voice::REVERSE.with(index / 4);
            image.set(voice::CONTROL, control).set(voice::FILTER_INPUT, voice::gain(0.5));
            image.set(voice::FILTER_CUTOFF, filter.cutoff).set(voice::FILTER_DRIVE, filter.drive);
            device
                .write_voice(index as usize, image.set(voice::FILTER_DAMPING, filter.damping))
                .unwrap();
        }
    }
    run_free(&mut driver);
    release(&mut driver, voices);
    let upload = noise(500, 1);
    driver.write_memory(100, &upload).unwrap();
    assert_eq!(read(&mut driver, 100, upload.len()), upload);

    let late = driver.get(control::UNDERRUNS).unwrap();
    assert_eq!(control::UNDERRUN.is_set(driver.get(control::EVENTS).unwrap()), late > 0);
    if late == 0 {
        release(&mut model, voices);
        let (heard, mut expected) = (rig.board().take_deep_audio(), Vec::new());
        let heard = &heard[heard.iter().position(|&sample| sample != 0).unwrap() / 8 * 8..];
        let frames = heard.len() / 8;
        model.step_deeply(frames, 4).unwrap();
        model.take_deep_audio(&mut expected).unwrap();
        assert_eq!(heard.iter().zip(&expected).enumerate().find(|(_, (a, b))| a != b), None);
        assert!(heard.iter().any(|sample| sample & 0xFF00 != 0));
        assert!(frames > 200, "{frames} frames");
    }
    late
}

#[test]
fn no_frame_is_late_with_256_voices_an_octave_up_on_the_shortest_loops() {
    assert_eq!(underruns(256, false, false, |_| (2, 2.0)), 0);
}

#[test]
fn no_frame_is_late_with_256_voices_up_to_an_octave_up_on_any_short_loop() {
    assert_eq!(
        underruns(256, false, true, |index| (1 + index % 19, 2.0 - f64::from(index % 3) / 100.0)),
        0
    );
}

#[test]
fn no_frame_is_late_with_128_linear_voices_at_the_pitches_that_cost_most() {
    for shape in [(2, 3.99), (5, 3.99), (2, 255.0)] {
        assert_eq!(underruns(128, true, true, |_| shape), 0, "{shape:?}");
    }
}

#[test]
fn late_frames_are_counted() {
    assert!(underruns(256, false, true, |_| (5, 100.0)) > 0);
}
