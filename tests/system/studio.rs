//! Depth, band-limited voices and effects, measured on what `play` writes.

use std::f64::consts::TAU;

use ferrotone_audio::Audio;

use crate::play::write_song;
use crate::support::Scratch;

const RATE: f64 = 44_100.0;

/// Sines of these frequencies and amplitudes, as a second that loops if `--loop` says so.
fn write_partials(scratch: &Scratch, name: &str, partials: &[(f64, f64)]) {
    let sample = |index: u32| {
        let time = f64::from(index) / RATE;
        partials.iter().map(|(hertz, level)| level * (TAU * hertz * time).sin()).sum::<f64>()
    };
    let samples = (0..44_100).map(|index| (32_767.0 * sample(index)).round() as i16);
    Audio::new(44_100, 1, samples.collect()).save(scratch.path(name)).unwrap();
}

fn render(scratch: &Scratch, words: &str) -> [Vec<f64>; 2] {
    scratch.run(&format!("play {words} -o out.wav"));
    let audio = Audio::<f64>::load(scratch.path("out.wav")).unwrap();
    [0, 1].map(|side| audio.samples.iter().skip(side).step_by(2).copied().collect())
}

/// The amplitude at `cycles` a sample, through a window whose leakage is 130 dB down.
fn amplitude(audio: &[f64], cycles: f64) -> f64 {
    let (mut sums, mut weight) = ([0.0; 2], 0.0);
    for (index, sample) in audio.iter().enumerate() {
        let window = (TAU / 2.0 * index as f64 / audio.len() as f64).sin().powi(8);
        let (sin, cos) = (TAU * cycles * index as f64).sin_cos();
        sums = [sums[0] + window * sample * sin, sums[1] + window * sample * cos];
        weight += window;
    }
    2.0 * sums[0].hypot(sums[1]) / weight
}

fn energy(audio: &[f64]) -> f64 {
    audio.iter().map(|sample| sample * sample).sum()
}

/// The decibels by which `audio` is above what is left of it without the sines at `partials`,
/// which must be far apart.
fn cleanness(audio: &[f64], partials: &[f64]) -> f64 {
    let mut rest = audio.to_vec();
    for &cycles in partials.iter().chain(partials).chain(partials) {
        for phase in [0.0, TAU / 4.0] {
            let wave =
                Vec::from_iter((0..rest.len()).map(|at| (TAU * cycles * at as f64 + phase).sin()));
            let share = rest.iter().zip(&wave).map(|(a, b)| a * b).sum::<f64>() / energy(&wave);
            rest.iter_mut().zip(wave).for_each(|(sample, wave)| *sample -= share * wave);
        }
    }
    10.0 * (energy(audio) / energy(&rest)).log10()
}

/// The speed of a voice that plays `semitones` up, as its pitch register rounds it.
fn speed(semitones: i32) -> f64 {
    f64::from(ferrotone::core::voice::pitch((f64::from(semitones) / 12.0).exp2()))
        / f64::from(1 << 24)
}

#[test]
fn a_sinc_keeps_a_high_tone_clean_a_fifth_down() {
    let scratch = Scratch::new();
    write_partials(&scratch, "tone.wav", &[(10_000.0, 0.9)]);
    let [audio, _] =
        render(&scratch, "tone.wav --note 53 --rate 44100 --interpolation sinc --depth 24");
    let clean = cleanness(&audio[5000..25_000], &[10_000.0 / RATE * speed(-7)]);
    println!("10 kHz, a fifth down: {clean:.1} dB");
    assert!(clean >= 80.0);
}

#[test]
fn with_no_flag_a_sample_of_another_rate_is_converted_on_the_host() {
    let scratch = Scratch::new();
    write_partials(&scratch, "tone.wav", &[(10_000.0, 1.0)]);
    let [audio, _] = render(&scratch, "tone.wav --rate 48000 --gain -1");
    assert!(cleanness(&audio[5000..25_000], &[10.0 / 48.0]) >= 80.0);
    let [audio, _] = render(&scratch, "tone.wav --rate 48000 --gain -1 --loop 0..1 --hold 2.5");
    assert!(cleanness(&audio[5000..110_000], &[10.0 / 48.0]) >= 80.0);
    // No whole number of frames at these rates lasts as long as this loop.
    write_partials(&scratch, "tone.wav", &[(RATE / 11.0, 0.9)]);
    for rate in [43_000.0, 48_000.0] {
        let [audio, _] = render(&scratch, &format!("tone.wav --rate {rate} --loop 220smp..231smp"));
        assert!(cleanness(&audio[5000..25_000], &[RATE / 11.0 / rate]) >= 60.0, "{rate}");
    }
}

#[test]
fn a_looped_sawtooth_neither_folds_nor_dulls_over_three_octaves() {
    const HERTZ: f64 = 440.0;
    let scratch = Scratch::new();
    let harmonics = Vec::from_iter((1..=36).map(f64::from).map(|n| (n * HERTZ, 0.53 / n)));
    write_partials(&scratch, "saw.wav", &harmonics);
    let (mut least_clean, mut most_off) = (f64::MAX, 0.0_f64);
    for semitones in (-12..=24).step_by(3).chain([-7, -1, 1, 2, 7, 19, 23]) {
        let flags =
            "--loop 0.1..0.2 --hold 0.6 --gain -3 --rate 44100 --interpolation sinc --depth 24";
        let [audio, _] = render(&scratch, &format!("saw.wav --note {} {flags}", 60 + semitones));
        let (audio, speed) = (&audio[2000..22_000], speed(semitones));
        let played = |hertz: f64| hertz * speed / RATE;
        // What lies above 20 kHz does not count, so it is taken out with the harmonics.
        let folded =
            harmonics.iter().map(|it| played(it.0)).filter(|&it| it < 1.0 - 20_000.0 / RATE);
        least_clean = least_clean.min(cleanness(audio, &Vec::from_iter(folded)));
        for &(hertz, level) in harmonics.iter().filter(|it| it.0 * speed < 12_000.0) {
            let off = 20.0 * (amplitude(audio, played(hertz)) / level).log10() + 3.0;
            most_off = most_off.max(off.abs());
        }
    }
    println!("sawtooth: {least_clean:.1} dB clean, harmonics within {most_off:.3} dB");
    assert!(least_clean >= 70.0 && most_off <= 0.5);
}

#[test]
fn a_sinc_starts_on_the_first_sample_either_way() {
    let scratch = Scratch::new();
    let samples = Vec::from_iter((1..=40_i16).map(|index| 500 * index));
    Audio::new(44_100, 1, samples.clone()).save(scratch.path("ramp.wav")).unwrap();
    for (flag, first) in [("", [500.0, 1000.0]), ("--reverse", [20_000.0, 19_500.0])] {
        let [audio, _] =
            render(&scratch, &format!("ramp.wav {flag} --rate 44100 --interpolation sinc"));
        assert_eq!(audio[..2], first.map(|sample| sample / 32_768.0), "{flag}");
    }
}

#[test]
fn a_quiet_note_keeps_its_detail_at_24_bits_and_its_levels_are_reported() {
    let scratch = Scratch::new();
    write_partials(&scratch, "tone.wav", &[(997.0, 0.9)]);
    let source = Audio::<f64>::load(scratch.path("tone.wav")).unwrap().samples;
    for depth in ["24", "float"] {
        let [audio, _] =
            render(&scratch, &format!("tone.wav --gain -60 --rate 44100 --depth {depth}"));
        let error = Vec::from_iter(audio.iter().zip(&source).map(|(got, it)| got - it / 1000.0));
        let clean = 10.0 * (energy(&audio) / energy(&error)).log10();
        println!("-60 dB at depth {depth}: {clean:.1} dB above its error");
        assert!(clean >= 60.0);
    }
    let played = scratch.json("play tone.wav --gain -6 --depth 24 -o out.flac");
    let written = scratch.json("info out.flac");
    assert_eq!(written["bits"], 24);
    for level in ["peak_db", "true_peak", "loudness"] {
        assert!((played[level].as_f64().unwrap() - written[level].as_f64().unwrap()).abs() < 0.01);
    }
}

/// One sample, with all of it sent to one effect.
fn write_impulse(scratch: &Scratch) {
    Audio::new(48_000, 1, vec![30_000_i16, 0, 0, 0]).save(scratch.path("click.wav")).unwrap();
    for (name, send) in [("reverb.sfz", "effect1"), ("chorus.sfz", "effect2")] {
        let text = format!("<control> set_cc91=0 <region> sample=click.wav {send}=100");
        std::fs::write(scratch.path(name), text).unwrap();
    }
}

/// The time to fall by 60 dB, from Schroeder's curve between -5 and -35 dB.
fn decay_seconds(response: &[f64]) -> f64 {
    let (total, mut left) = (energy(response), energy(response));
    let curve = Vec::from_iter(response.iter().map(|sample| {
        left -= sample * sample;
        left / total
    }));
    let reaches = |decibels: f64| curve.partition_point(|&it| it > 10_f64.powf(decibels / 10.0));
    2.0 * (reaches(-35.0) - reaches(-5.0)) as f64 / 48_000.0
}

#[test]
fn the_reverb_decays_as_set_on_two_unlike_sides() {
    let scratch = Scratch::new();
    write_impulse(&scratch);
    for (seconds, size) in [(0.3, 0.7), (0.3, 0.0), (1.0, 0.7), (2.5, 1.0), (6.0, 0.7), (6.0, 0.0)]
    {
        let flags = format!("--reverb-time {seconds} --reverb-size {size} --reverb-damping 0");
        let sides =
            render(&scratch, &format!("reverb.sfz --rate 48000 --depth 24 --effects {flags}"));
        let [left, right] = [0, 1].map(|side| &sides[side][8..]);
        let shared: f64 = left.iter().zip(right).map(|(left, right)| left * right).sum();
        let (decay, correlation) =
            (decay_seconds(left), shared / (energy(left) * energy(right)).sqrt());
        println!("{flags}: {decay:.3} s, correlation {correlation:.3}");
        assert!((decay / seconds - 1.0).abs() <= 0.1 && correlation.abs() < 0.2);
        // The render waited for the tail's last step.
        assert!(
            sides.iter().flat_map(|side| side.iter().rev().take(500)).all(|it| it.abs() < 2e-6)
        );
    }
}

#[test]
fn controllers_and_an_instruments_sends_reach_only_a_render_with_effects() {
    let scratch = Scratch::new();
    write_impulse(&scratch);
    let wet = |words: &str| {
        render(&scratch, &format!("{words} --rate 48000"))[0]
            .iter()
            .skip(100)
            .map(|it| it * it)
            .sum::<f64>()
    };
    for (number, sfz) in [(91, "reverb.sfz"), (93, "chorus.sfz")] {
        for (name, value) in [("on.mid", 127), ("off.mid", 0)] {
            let events = [
                (0, [0xB0, 91, 0]),
                (0, [0xB0, number, value]),
                (0, [0x90, 60, 127]),
                (9, [0x80, 60, 0]),
            ];
            write_song(&scratch, name, &events);
        }
        assert!(wet("click.wav --midi on.mid --gain 0 --effects") > 0.05, "{number}");
        assert!(wet(&format!("{sfz} --effects --gain 0")) > 0.05, "{sfz}");
        for dry in ["click.wav --midi off.mid --effects", "click.wav --midi on.mid", sfz] {
            assert_eq!(wet(dry), 0.0, "{dry}");
        }
    }
}

#[test]
fn the_gateware_gives_the_models_24_bits_with_a_sinc_and_both_effects() {
    let scratch = Scratch::new();
    write_partials(&scratch, "tone.wav", &[(441.0, 0.5), (15_000.0, 0.3)]);
    let mut tone = Audio::<i16>::load(scratch.path("tone.wav")).unwrap().samples;
    tone.truncate(500);
    Audio::new(44_100, 1, tone).save(scratch.path("tone.wav")).unwrap();
    let notes =
        [(0, [0xB0, 93, 90]), (0, [0x90, 53, 127]), (5, [0x90, 79, 9]), (9, [0xB0, 91, 127])];
    write_song(&scratch, "song.mid", &[&notes[..], &[(9, [0x80, 53, 0])]].concat());
    for device in ["model", "sim"] {
        scratch.run(&format!(
            "--board ulx3s --device {device} play tone.wav --loop 100smp..400smp --midi song.mid \
             --rate 32000 --interpolation sinc --depth 24 --effects --reverb-time 0.2 -o {device}.wav"
        ));
    }
    assert!(scratch.read("model.wav") == scratch.read("sim.wav"));
    assert!(scratch.read("sim.wav").len() > 6 * 5000);
}

#[test]
fn a_core_says_what_it_lacks_and_a_spectrogram_is_drawn() {
    let scratch = Scratch::new();
    write_impulse(&scratch);
    for (flags, remedy) in [
        ("--board icebreaker --depth 24", "depth = 24"),
        ("--board icebreaker --effects", "effects = true"),
        ("--effects --reverb-time 31", "from 0.2 to 30 s"),
    ] {
        assert!(scratch.error(&format!("play click.wav {flags} -o out.wav")).contains(remedy));
        assert!(!scratch.path("out.wav").exists());
    }
    write_partials(&scratch, "tone.wav", &[(10_000.0, 0.9)]);
    scratch.run("info tone.wav --spectrogram tone.svg");
    let picture = String::from_utf8(scratch.read("tone.svg")).unwrap();
    // The brightest shade lies 10 kHz up an axis of 22.05 kHz and 512 pixels.
    let brightest = Vec::from_iter(picture.lines().filter(|line| line.contains("#fdfbd4")));
    assert!(brightest.len() > 450 && brightest.iter().all(|line| line.contains("y=\"338\"")));
}
