//! Chords, drums and voices: the spectral method, the choice of method, and PICOLA's timing.

use std::f64::consts::TAU;

use ferrotone_audio::{Audio, Sample};
use ferrotone_stretch::*;

use crate::signals::{SAW, harmonics, noise, purity, purity_of};

const RATE: u32 = 44_100;
const SECOND: usize = RATE as usize;
const CHORD: [f64; 4] = [32.7, 261.63, 329.63, 466.16];

fn by(method: Method, speed: f64) -> StretchSettings {
    StretchSettings::new(RATE, 1).method(method).speed(speed)
}

fn in_blocks<S: Sample>(input: &[S], settings: &StretchSettings, block: usize) -> (Vec<S>, Work) {
    let mut stretcher = Stretcher::new(settings).unwrap();
    let mut output = Vec::new();
    input.chunks(block).for_each(|block| stretcher.process(block, &mut output).unwrap());
    let work = stretcher.finish(&mut output).unwrap();
    (output, work)
}

fn stretch<S: Sample>(input: &[S], settings: &StretchSettings) -> Vec<S> {
    in_blocks(input, settings, usize::MAX).0
}

fn chord(frames: usize) -> Vec<f64> {
    let sample = |frame| CHORD.iter().map(|hz| 0.1 * (TAU * hz * seconds(frame)).sin()).sum();
    (0..frames).map(sample).collect()
}

fn seconds(frames: usize) -> f64 {
    frames as f64 / f64::from(RATE)
}

fn middle<S>(audio: &[S], frames: usize) -> &[S] {
    &audio[(audio.len() - frames) / 2..][..frames]
}

fn power(audio: &[f64]) -> f64 {
    audio.iter().map(|sample| sample * sample).sum()
}

/// Short ticks in silence, and the frame at which each starts.
fn ticks(seed: u64) -> (Vec<f64>, Vec<usize>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let starts = Vec::from_iter((1..10).map(|tick| tick * 17_000 + random.usize(..5000)));
    let mut audio = vec![0.0; 180_000];
    for (start, frame) in starts.iter().flat_map(|start| (0..200).map(move |it| (start, it))) {
        audio[start + frame] = 0.7 * (frame as f64 * 0.5).sin() * (frame as f64 / -40.0).exp();
    }
    (audio, starts)
}

#[test]
fn any_length_and_channel_count_comes_out_exact() {
    for frames in [0, 1, 2, 63, 700, 4097, 30_001] {
        for (channels, speed) in [(1, 0.25), (2, 0.8), (3, 1.01), (8, 4.0)] {
            let input = noise(channels * frames, 5);
            for (method, shift) in [(Method::Spectral, 0.0), (Method::Auto, -7.0)] {
                let settings = StretchSettings::new(8000, channels).speed(speed).semitones(shift);
                let output = stretch(&input, &settings.method(method));
                assert_eq!(
                    output.len(),
                    channels * stretched_frames(frames as u64, speed) as usize
                );
            }
        }
    }
}

#[test]
fn no_change_gives_the_input_back_by_every_method() {
    let input = chord(SECOND);
    for method in [Method::Spectral, Method::Auto] {
        let output = stretch(&input, &by(method, 1.0));
        assert!(output.iter().zip(&input).all(|(a, b)| (a - b).abs() < 1e-5), "{method:?}");
    }
}

#[test]
fn a_chord_and_its_bass_stay_in_tune() {
    for speed in [0.5, 0.8, 1.25, 2.0] {
        let (output, work) = in_blocks(&chord(4 * SECOND), &by(Method::Auto, speed), 5000);
        assert_eq!(work.method(), Some(Method::Spectral));
        let purity = purity_of(middle(&output, SECOND), &CHORD, RATE);
        assert!(purity > 50.0, "{purity:.1} dB at {speed}");
    }
}

#[test]
fn single_notes_go_to_picola_and_keep_the_purity_that_the_readme_gives() {
    let mut purities = Vec::new();
    for hz in [55.0, 82.41, 123.47, 185.0, 277.18, 415.3, 622.25, 932.33] {
        let tone: Vec<i16> = harmonics(hz, &SAW, RATE, 2 * SECOND);
        for speed in [0.8, 1.25] {
            let (output, work) = in_blocks(&tone, &by(Method::Auto, speed), 5000);
            assert_eq!(work.method(), Some(Method::Picola), "{hz} Hz");
            purities.push(purity(middle(&output, SECOND / 2), hz, RATE));
        }
    }
    assert!(purities.iter().sum::<f64>() / purities.len() as f64 > 71.0, "{purities:?}");
}

#[test]
fn each_tick_sounds_once_and_on_time() {
    // PICOLA splices whole periods, so its drift is a part of the longest.
    for (method, limit) in [(Method::Spectral, 0.003), (Method::Picola, 0.03)] {
        for (speed, seed) in [0.5, 0.8, 1.25, 2.0].into_iter().zip(1..) {
            let (input, starts) = ticks(seed);
            let output = stretch(&input, &by(method, speed));
            let case = format!("{method:?} at {speed}");
            let mut misses = Vec::new();
            for due in starts.iter().map(|&start| (start as f64 / speed) as usize) {
                let near = &output[due - 2500..due + 2500];
                let found = near.iter().position(|sample| sample.abs() > 0.1).expect(&case);
                let whole = power(&input) / starts.len() as f64;
                assert!((power(&near[found - 20..][..220]) / whole - 1.0).abs() < 0.2, "{case}");
                misses.push(seconds(found) - seconds(2500));
            }
            assert!(misses.iter().all(|miss| miss.abs() < limit), "{case}: {misses:?}");
            assert!(power(&output) < 1.1 * power(&input), "{case}");
        }
    }
}

#[test]
fn picola_is_neither_early_nor_late_on_the_whole() {
    // A faint ramp beside the note says which frame each came from.
    let note: Vec<f64> = harmonics(110.0, &SAW, RATE, 4 * SECOND);
    let input = Vec::from_iter(note.iter().zip(0..).flat_map(|(&it, at)| [it, seconds(at) / 1e3]));
    for speed in [0.5, 0.8, 1.25, 2.0] {
        let output = stretch(&input, &by(Method::Picola, speed).channels(2));
        let leads = output.chunks(2).zip(0..).map(|(it, at)| 1e3 * it[1] - speed * seconds(at));
        let lead = leads.sum::<f64>() / (output.len() / 2) as f64;
        assert!(lead.abs() < 0.0015, "{lead} s at {speed}");
    }
}

#[test]
fn channels_keep_their_levels_and_phases_against_each_other() {
    let mono = Vec::from_iter(chord(180_000).iter().zip(ticks(1).0).map(|(a, b)| a + b));
    let input = Vec::from_iter(mono.iter().flat_map(|&it| [it, -0.5 * it, 0.0]));
    for frame in stretch(&input, &by(Method::Spectral, 0.7).channels(3)).chunks(3) {
        assert!((frame[0] + 2.0 * frame[1]).abs() < 1e-5 && frame[2] == 0.0, "{frame:?}");
    }
}

#[test]
fn a_programme_gets_both_methods_and_no_gap_whatever_the_blocks() {
    let note: Vec<f64> = harmonics(140.0, &SAW, RATE, 6 * SECOND);
    let input = [&note[..], &chord(6 * SECOND), &note].concat();
    let settings = by(Method::Auto, 1.2);
    let (output, work) = in_blocks(&input, &settings, 4001);
    assert_eq!(output.len(), 15 * SECOND);
    assert!((seconds(work.spectral_frames as usize) - 6.0).abs() < 1.0, "{work:?}");
    assert!((seconds(work.picola_frames as usize) - 12.0).abs() < 1.0, "{work:?}");
    assert!(output.chunks(1500).all(|piece| power(piece) / piece.len() as f64 > 0.005));
    assert!(stretch(&input, &settings) == output);
}

/// The power of `audio` at `hz`, as an amplitude squared.
fn power_at(audio: &[f64], hz: f64) -> f64 {
    let [cosine, sine] = [f64::cos, f64::sin].map(|wave| {
        audio.iter().zip(0..).map(|(x, n)| x * wave(TAU * hz * seconds(n))).sum::<f64>()
    });
    (cosine * cosine + sine * sine) / (audio.len() * audio.len()) as f64
}

#[test]
fn formants_stay_within_half_a_semitone_when_asked_to() {
    const PITCH: f64 = 100.0;
    const FORMANTS: [f64; 2] = [1000.0, 3000.0];
    let level = |hz: f64| FORMANTS.iter().map(|at| 1.0 / (1.0 + ((hz - at) / 200.0).powi(2))).sum();
    let amplitudes = Vec::from_iter((1..60).map(|k| level(PITCH * f64::from(k))));
    let vowel: Vec<f64> = harmonics(PITCH, &amplitudes, RATE, 2 * SECOND);
    let shifted = PITCH * (7.0_f64 / 12.0).exp2();
    for (keep, wanted) in [(true, 0.0), (false, 7.0)] {
        let output = stretch(&vowel, &by(Method::Auto, 1.0).semitones(7.0).formants(keep));
        let output = middle(&output, SECOND / 2);
        for formant in FORMANTS {
            let expected = formant * (wanted / 12.0_f64).exp2();
            let near = (1..60).map(|k| shifted * f64::from(k));
            let near = near.filter(|hz| (hz / expected).log2().abs() < 0.6);
            let (moment, weight) = near.fold((0.0, 0.0), |(moment, weight), hz| {
                (moment + hz * power_at(output, hz), weight + power_at(output, hz))
            });
            let moved = 12.0 * (moment / weight / formant).log2();
            assert!((moved - wanted).abs() < 0.5, "{formant} Hz moved by {moved:.2}");
        }
    }
}

#[test]
fn a_map_puts_each_pin_in_its_place() {
    let (input, starts) = ticks(9);
    let targets = [30_000, 42_000, 70_000, 85_000];
    let lines = starts.iter().zip(targets).map(|(from, to)| format!("{from}smp {to}smp\n"));
    let map = TimeMap::from_bytes(String::from_iter(lines).as_bytes(), RATE).unwrap();
    let output = stretch(&input, &by(Method::Auto, 1.0).map(map));
    assert_eq!(output.len(), 85_000 + input.len() - starts[3]);
    for due in targets {
        let found = output[due - 2500..].iter().position(|sample| sample.abs() > 0.1).unwrap();
        assert!(found.abs_diff(2500) < 130, "{found} for {due}");
    }
}

#[test]
fn a_map_reads_the_same_however_it_was_saved() {
    let read = |text: &str| TimeMap::from_bytes(text.as_bytes(), RATE);
    for text in [
        "\u{feff}source,output\r\n1.5,2\r\n61,60.25\r\n",
        "Source;Output\n0;0\n1,5;2\n;\n61;60,25",
        "# pins\n1500ms\t2s # first\n1:01\t1m0.25s\n",
        "\"1.5\", \"2\"\r61 , 60.25",
    ] {
        assert_eq!(read(text).unwrap(), read("1.5 2\n61 60.25").unwrap(), "{text}");
    }
    for (text, cause) in [
        ("", "no pins"),
        ("Output,Source\n2,1", "swap the columns"),
        ("1 1\n2 0.5", "line 2: both times must be later"),
        ("1 9", "line 1: it needs a speed of 0.111"),
        ("1,5,2,5", "decimal commas"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_loop_survives_a_change_of_pitch() {
    for samples in [harmonics(147.0, &SAW, RATE, SECOND), chord(SECOND)] {
        let mut sound = Audio::new(RATE, 1, samples);
        sound.info.sample_loop = Some(9000..39_000);
        let settings = by(Method::Auto, 1.0).semitones(3.0);
        let (result, _) = stretch_sound(&sound, &settings, Correlator::software()).unwrap();
        let span = result.info.sample_loop.unwrap();
        let [start, end] = [span.start as usize, span.end as usize];
        assert!(start == 9000 && end.abs_diff(39_000) <= SECOND / 25, "{span:?}");
        assert!((result.samples[end - 1] - result.samples[start - 1]).abs() < 1e-3);
    }
}

#[test]
fn a_pad_with_no_period_has_a_loop() {
    let voices = [130.8, 131.7, 164.2, 165.4, 195.3, 196.9, 246.9];
    let sample = |frame| voices.iter().map(|hz| 0.1 * (TAU * hz * seconds(frame) + hz).sin()).sum();
    let pad: Vec<f64> = (0..3 * SECOND).map(sample).collect();
    let found = find_loop(&mut Correlator::software(), &pad, RATE, 1).unwrap().unwrap();
    let [start, end] = [found.start, found.end].map(|frame| &pad[frame..][..400]);
    let difference = Vec::from_iter(start.iter().zip(end).map(|(a, b)| a - b));
    assert!(found.len() > SECOND && power(&difference) < 0.2 * power(start), "{found:?}");
}

#[test]
fn a_loop_stays_out_of_the_release() {
    for mut sound in [harmonics(147.0, &SAW, RATE, 3 * SECOND), chord(3 * SECOND)] {
        let release = sound[2 * SECOND..].iter_mut().zip(0..);
        release.for_each(|(sample, frame)| *sample *= (-8.0 * seconds(frame)).exp());
        let found = find_loop(&mut Correlator::software(), &sound, RATE, 1).unwrap().unwrap();
        assert!(found.len() > SECOND / 2 && seconds(found.end) < 2.1, "{found:?}");
    }
}

#[test]
fn a_drum_loop_keeps_its_exact_time() {
    let mut sound = Audio::new(RATE, 1, ticks(2).0[17_000..].to_vec());
    sound.info.sample_loop = Some(0..160_000);
    let settings = by(Method::Auto, 0.8).semitones(2.0);
    let (result, _) = stretch_sound(&sound, &settings, Correlator::software()).unwrap();
    assert_eq!(result.info.sample_loop, Some(0..200_000));
}
