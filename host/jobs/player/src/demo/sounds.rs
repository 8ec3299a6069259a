//! The demo's sounds, as sums of sines. Together they fit an iCEBreaker's memory.

use std::f64::consts::{PI, TAU};

use ferrotone_audio::{Audio, Note};
use ferrotone_instrument::{Instrument, LoopMode, Preset, Region, Waveform};

/// Samples in a cycle of the root note: enough to keep linear interpolation clean.
const PERIOD: usize = 96;
/// Cycles in a loop. Partials that fit it a whole number of times can be 13 cents apart.
const LOOP_CYCLES: usize = 128;
const PEAK: f64 = 30_000.0;

/// The programs.
#[derive(Clone, Copy)]
pub enum Sound {
    Flute,
    Strings,
    Harp,
}

/// The instrument that the demo's [`score`](super::score) is written for.
pub fn instrument() -> Instrument {
    let sounds = [
        (Sound::Flute, "Flute", waveform(72, LOOP_CYCLES, flute), 0.045, 0.9),
        (Sound::Strings, "Strings", waveform(57, LOOP_CYCLES, strings), 0.16, 1.6),
        (Sound::Harp, "Harp", waveform(55, 3 * LOOP_CYCLES, harp), 0.002, 4.5),
    ];
    let (mut presets, mut waveforms) = (Vec::new(), Vec::new());
    for (sound, name, audio, attack, release) in sounds {
        let mut region = Region::new(waveforms.len(), &audio.info);
        if !matches!(sound, Sound::Harp) {
            (region.sample_loop, region.loop_mode) =
                (Some(region.span.clone()), LoopMode::Continuous);
        }
        region.set_attack_and_release(attack, release);
        let mut preset = Preset::new(name, vec![region]);
        preset.program = sound as u8;
        presets.push(preset);
        waveforms.push(Waveform::in_memory(name, audio));
    }
    Instrument::new("Demo", presets, waveforms)
}

/// Samples `signal`, a function of the root note's cycles, at a rate that suits `root`.
fn waveform(root: u8, cycles: usize, signal: fn(f64) -> f64) -> Audio<i16> {
    let values: Vec<f64> =
        (0..cycles * PERIOD).map(|index| signal(index as f64 / PERIOD as f64)).collect();
    let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let samples = values.iter().map(|value| (PEAK * value / peak).round() as i16).collect();
    let hertz = Note::new(root).expect("the roots are real notes").frequency();
    let mut audio = Audio::new((hertz * PERIOD as f64).round() as u32, 1, samples);
    audio.info.root_note = Some(root);
    audio
}

/// A few partials, with one gentle sway of pitch and level in each loop.
fn flute(cycles: f64) -> f64 {
    let sway = (TAU * cycles / LOOP_CYCLES as f64).sin();
    let phase = TAU * (cycles + 0.08 * sway);
    let partials = (1..).zip([1.0, 0.36, 0.2, 0.06, 0.035, 0.012]);
    (1.0 + 0.05 * sway)
        * partials.map(|(n, level)| level * (f64::from(n) * phase).sin()).sum::<f64>()
}

/// A mellow saw. Each partial has a fainter neighbour on either side, as in a section of players.
fn strings(cycles: f64) -> f64 {
    let partial = |n: f64| {
        let spread = (n / 2.0).ceil() / LOOP_CYCLES as f64;
        let player = |offset: f64, seed: f64| (TAU * (n + offset) * cycles + seed * n * n).sin();
        let section = player(0.0, 0.7) + 0.22 * (player(spread, 1.9) + player(-spread, 4.3));
        section / n / (1.0 + (n / 6.0).powi(2))
    };
    (1..=14).map(f64::from).map(partial).sum()
}

/// A string plucked near its middle, whose upper partials die first.
fn harp(cycles: f64) -> f64 {
    let age = cycles / (3 * LOOP_CYCLES) as f64;
    let partial = |n: f64| {
        let level = (0.3 * PI * n).sin() / n.powf(1.6) * (-age * (1.6 + 1.5 * n)).exp();
        level * (TAU * n * cycles).sin()
    };
    (1.0 - age.powi(4)) * (1..=12).map(f64::from).map(partial).sum::<f64>()
}
