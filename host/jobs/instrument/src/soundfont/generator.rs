//! What SoundFont's generators mean, by their numbers in section 8.1.2 of the specification.

use crate::parameter::{Depth, Parameter, Stage, Timing};

pub const COUNT: usize = 59;

/// Pairs of a fine offset, and a coarse one in units of 32768 frames.
pub const START_OFFSET: [u16; 2] = [0, 4];
pub const END_OFFSET: [u16; 2] = [1, 12];
pub const LOOP_START_OFFSET: [u16; 2] = [2, 45];
pub const LOOP_END_OFFSET: [u16; 2] = [3, 50];
pub const VIBRATO_DEPTH: u16 = 6;
pub const CHORUS_SEND: u16 = 15;
pub const REVERB_SEND: u16 = 16;
pub const PAN: u16 = 17;
pub const INSTRUMENT: u16 = 41;
pub const KEYS: u16 = 43;
pub const VELOCITIES: u16 = 44;
pub const FIXED_KEY: u16 = 46;
pub const FIXED_VELOCITY: u16 = 47;
pub const ATTENUATION: u16 = 48;
pub const FINE_TUNE: u16 = 52;
pub const SAMPLE: u16 = 53;
pub const SAMPLE_MODES: u16 = 54;
pub const EXCLUSIVE_CLASS: u16 = 57;
pub const ROOT_KEY: u16 = 58;
/// No generator, but the destination that some editors give the pitch wheel.
pub const PITCH: u16 = 59;

/// Generators that shorten a stage by so many timecents for each key above middle C.
pub const KEY_SCALING: [(u16, Parameter); 4] = [
    (31, Parameter::Sweep(0, Stage::Hold)),
    (32, Parameter::Sweep(0, Stage::Decay)),
    (39, Parameter::Envelope(Stage::Hold)),
    (40, Parameter::Envelope(Stage::Decay)),
];

/// The shortest time, about a millisecond, which is also every time's default.
pub const SHORTEST: i32 = -12_000;
/// The frequency of MIDI note 0.
const LOWEST_HERTZ: f64 = 8.175_798_915_643_707;

#[derive(Clone, Copy)]
pub enum Unit {
    /// The parameter gains this for each step.
    Linear(f64),
    /// The parameter is this at zero, and doubles every 1200 steps.
    Cents(f64),
}

pub struct Meaning {
    pub parameter: Parameter,
    pub unit: Unit,
    pub default: i32,
    pub least: i32,
    pub most: i32,
}

/// The meaning of a generator that presets add to and modulators act on.
pub fn meaning(generator: u16) -> Option<Meaning> {
    use Parameter::{Envelope, Oscillator, OscillatorDepth, Sweep, SweepDepth};
    let meaning = |parameter, unit, default, least, most| {
        Some(Meaning { parameter, unit, default, least, most })
    };
    let linear =
        |parameter, step, most: i32| meaning(parameter, Unit::Linear(step), 0, -most, most);
    let time = |parameter, most| meaning(parameter, Unit::Cents(1.0), SHORTEST, SHORTEST, most);
    let rate = |parameter| meaning(parameter, Unit::Cents(LOWEST_HERTZ), 0, -16_000, 4500);
    let sustain = |parameter| meaning(parameter, Unit::Linear(-0.001), 0, 0, 1000);
    match generator {
        5 => linear(OscillatorDepth(1, Depth::Cents), 1.0, 12_000),
        VIBRATO_DEPTH => linear(OscillatorDepth(0, Depth::Cents), 1.0, 12_000),
        7 => linear(SweepDepth(0, Depth::Cents), 1.0, 12_000),
        8 => meaning(Parameter::Cutoff, Unit::Cents(LOWEST_HERTZ), 13_500, 1500, 20_000),
        9 => linear(Parameter::Resonance, 0.1, 960),
        10 => linear(OscillatorDepth(1, Depth::CutoffCents), 1.0, 12_000),
        11 => linear(SweepDepth(0, Depth::CutoffCents), 1.0, 12_000),
        13 => linear(OscillatorDepth(1, Depth::Decibels), 0.1, 960),
        CHORUS_SEND => linear(Parameter::ChorusSend, 0.001, 1000),
        REVERB_SEND => linear(Parameter::ReverbSend, 0.001, 1000),
        PAN => linear(Parameter::Pan, 0.002, 500),
        21 => time(Oscillator(1, Timing::Delay), 5000),
        22 => rate(Oscillator(1, Timing::Hertz)),
        23 => time(Oscillator(0, Timing::Delay), 5000),
        24 => rate(Oscillator(0, Timing::Hertz)),
        25 => time(Sweep(0, Stage::Delay), 5000),
        26 => time(Sweep(0, Stage::Attack), 8000),
        27 => time(Sweep(0, Stage::Hold), 5000),
        28 => time(Sweep(0, Stage::Decay), 8000),
        29 => sustain(Sweep(0, Stage::Sustain)),
        30 => time(Sweep(0, Stage::Release), 8000),
        33 => time(Envelope(Stage::Delay), 5000),
        34 => time(Envelope(Stage::Attack), 8000),
        35 => time(Envelope(Stage::Hold), 5000),
        36 => time(Envelope(Stage::Decay), 8000),
        37 => sustain(Envelope(Stage::Sustain)),
        38 => time(Envelope(Stage::Release), 8000),
        ATTENUATION => linear(Parameter::Decibels, -0.1, 1440),
        51 => linear(Parameter::Cents, 100.0, 120),
        FINE_TUNE => linear(Parameter::Cents, 1.0, 12_000),
        56 => meaning(Parameter::CentsAKey, Unit::Linear(1.0), 100, -1200, 1200),
        _ => None,
    }
}
