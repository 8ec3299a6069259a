//! The pitch tracker.

use ferrotone_stretch::{Correlator, Pitch, PitchTracker};

use crate::signals::{SAW, harmonics, noise};

fn track(input: &[i16], rate: u32, channels: usize, block: usize) -> Vec<Pitch> {
    let mut tracker = PitchTracker::new(Correlator::software(), rate, channels).unwrap();
    let mut track = Vec::new();
    for block in input.chunks(block * channels) {
        tracker.process(block, &mut track).unwrap();
    }
    tracker.finish(&mut track).unwrap();
    track
}

#[test]
fn steady_tones_from_50_to_1000_hz_have_no_octave_errors() {
    let timbres: [&[f64]; 5] =
        [&[1.0], &SAW, &[0.25, 1.0, 0.1, 0.3], &[0.0, 1.0, 0.8, 0.6], &[0.3; 12]];
    for rate in [8000, 44_100, 96_000] {
        for hz in (0..=26).map(|step| 50.0 * 20_f64.powf(f64::from(step) / 26.0)) {
            for timbre in timbres {
                let tone = harmonics(hz, timbre, rate, rate as usize * 7 / 100);
                let track = track(&tone, rate, 1, 4096);
                assert_eq!(track.len(), 7);
                for point in track {
                    let cents = 1200.0 * (point.hz.unwrap_or(1.0) / hz).log2();
                    let right = cents.abs() < 5.0 && point.confidence > 0.95;
                    assert!(right, "{hz:.1} Hz at {rate} Hz, {timbre:?}: {point:?}");
                }
            }
        }
    }
}

#[test]
fn a_noisy_tone_in_inverted_channels_keeps_its_pitch_with_less_confidence() {
    for hz in [60.0, 196.0, 880.0] {
        let tone: Vec<i16> = harmonics(hz, &SAW, 22_050, 6000);
        let noisy = tone.iter().zip(noise(6000, 1)).map(|(tone, noise)| tone + noise / 4);
        let pair: Vec<i16> = noisy.flat_map(|sample| [sample, -sample]).collect();
        for point in track(&pair, 22_050, 2, 4096) {
            let near = point.hz.is_some_and(|found| (found / hz - 1.0).abs() < 0.02);
            assert!(near && point.confidence < 0.97, "{hz} Hz: {point:?}");
        }
    }
}

#[test]
fn silence_noise_and_scraps_have_no_pitch() {
    let offset = noise(8000, 2).into_iter().map(|sample| sample / 20 + 9000).collect();
    for input in [vec![0; 8000], noise(8000, 3), offset, noise(5, 4), vec![]] {
        let track = track(&input, 16_000, 1, 4096);
        assert_eq!(track.len(), input.len().div_ceil(160));
        assert!(track.iter().all(|point| point.hz.is_none() && point.confidence < 0.4));
    }
}

#[test]
fn a_melody_is_followed_whatever_the_block_size() {
    let notes = [110.0, 440.0, 164.8].map(|hz| harmonics::<i16>(hz, &SAW, 8000, 8000)).concat();
    let whole = track(&notes, 8000, 1, notes.len());
    let hz = [97, 103, 197, 203].map(|point| whole[point].hz.unwrap().round());
    assert_eq!(hz, [110.0, 440.0, 440.0, 165.0]);
    assert_eq!(track(&notes, 8000, 1, 13), whole);
}
