//! The families of opcodes whose names spell out what they act on.

use super::value::{Rejection, numbered};
use crate::Envelope;
use crate::flexible::{STEPS, WAVES};
use crate::limits::find_or_add;
use crate::modulator::Input;
use crate::parameter::{Depth, LfoPart, Parameter, PointPart, SLOTS, Stage, Timing, WavePart};

/// SFZ players time a decay or a release over a fall of nine nepers.
pub const TIME_SCALE: f64 = Envelope::FALL / (9.0 * 20.0 * std::f64::consts::LOG10_E);
/// The points of an envelope.
const POINTS: u16 = 64;

/// What an opcode's name, less any controller, acts on.
#[derive(Clone, Copy)]
pub struct Target {
    pub parameter: Parameter,
    /// The size of the opcode's unit.
    pub unit: f64,
    /// What moves the parameter by the opcode's value, unless the opcode sets it.
    pub source: Option<Input>,
}

/// The numbers that a file gives a region's oscillators, envelopes and variables, by their slots.
#[derive(Clone, Default)]
pub struct Slots([Vec<u16>; 3]);

impl Slots {
    /// The source that `lfo03`, `eg1` or `var2` names.
    pub fn source(&mut self, name: &str) -> Result<Input, Rejection> {
        let (numbers, number, input): (_, _, fn(u8) -> Input) = match numbered(name) {
            Some(("lfo", number)) => (&mut self.0[0], number, Input::Lfo),
            Some(("eg", number)) => (&mut self.0[1], number, Input::Envelope),
            Some(("var", number)) => (&mut self.0[2], number, Input::Variable),
            _ => return Err(Rejection::UnknownOpcode),
        };
        let slot = find_or_add(numbers, SLOTS, |&other| other == number, number);
        Ok(input(slot.ok_or(Rejection::TooMany)? as u8))
    }

    pub fn target(&mut self, name: &str) -> Result<Target, Rejection> {
        if let Some((parameter, unit)) = parameter(name) {
            return Ok(Target { parameter, unit, source: None });
        } else if let Some((input, name)) = tracked(name) {
            let (parameter, unit) = parameter(&name).ok_or(Rejection::UnknownOpcode)?;
            return Ok(Target { parameter, unit, source: Some(input) });
        }
        let (owner, part) = name.split_once('_').unwrap_or((name, ""));
        let source = self.source(owner)?;
        if let Some(parameter) = own_part(source, part) {
            return Ok(Target { parameter, unit: 1.0, source: None });
        }
        let (parameter, unit) = match (part, part.strip_prefix("freq_")) {
            ("pitch" | "volume" | "amplitude" | "pan" | "width" | "cutoff" | "resonance", _) => {
                parameter(part).ok_or(Rejection::UnknownOpcode)?
            }
            (_, Some(other)) => match self.source(other)? {
                Input::Lfo(slot) => (Parameter::Lfo(slot, LfoPart::Hertz), 1.0),
                _ => return Err(Rejection::UnknownOpcode),
            },
            _ => return Err(Rejection::UnknownOpcode),
        };
        Ok(Target { parameter, unit, source: Some(source) })
    }
}

/// A setting of an oscillator, an envelope or a variable.
fn own_part(source: Input, part: &str) -> Option<Parameter> {
    Some(match (source, part, numbered(part)) {
        (Input::Variable(slot), "", _) => Parameter::Variable(slot),
        (Input::Lfo(slot), "freq", _) => Parameter::Lfo(slot, LfoPart::Hertz),
        (Input::Lfo(slot), "delay", _) => Parameter::Lfo(slot, LfoPart::Delay),
        (Input::Lfo(slot), "fade", _) => Parameter::Lfo(slot, LfoPart::Fade),
        (Input::Lfo(slot), "phase", _) => Parameter::Lfo(slot, LfoPart::Phase),
        (Input::Lfo(slot), "count", _) => Parameter::Lfo(slot, LfoPart::Count),
        (Input::Lfo(slot), "steps", _) => Parameter::Lfo(slot, LfoPart::Steps),
        (Input::Lfo(slot), _, Some(("step", step @ 1..=STEPS))) => {
            Parameter::Lfo(slot, LfoPart::Step(step as u8 - 1))
        }
        (Input::Lfo(slot), _, wave) => {
            let (part, wave @ 1..=WAVES) = wave.unwrap_or((part, 1)) else { return None };
            let part = match part {
                "wave" => WavePart::Shape,
                "ratio" => WavePart::Ratio,
                "scale" => WavePart::Scale,
                "offset" => WavePart::Offset,
                _ => return None,
            };
            Parameter::Lfo(slot, LfoPart::Wave(wave as u8 - 1, part))
        }
        (Input::Envelope(slot), "sustain", _) => Parameter::SustainPoint(slot),
        (Input::Envelope(slot), _, Some((part, point @ ..POINTS))) => {
            let part = match part {
                "time" => PointPart::Time,
                "level" => PointPart::Level,
                "shape" => PointPart::Shape,
                _ => return None,
            };
            Parameter::Point(slot, point as u8, part)
        }
        _ => return None,
    })
}

/// The parameter that an opcode sets, and the size of the opcode's unit.
fn parameter(name: &str) -> Option<(Parameter, f64)> {
    let stage = |name| match name {
        "delay" => Some((Stage::Delay, 1.0)),
        "attack" => Some((Stage::Attack, 1.0)),
        "hold" => Some((Stage::Hold, 1.0)),
        "decay" => Some((Stage::Decay, 1.0)),
        "sustain" => Some((Stage::Sustain, 0.01)),
        "release" => Some((Stage::Release, 1.0)),
        _ => None,
    };
    let sweep = |index, depth, part| match part {
        "depth" => Some((Parameter::SweepDepth(index, depth), 1.0)),
        _ => stage(part).map(|(stage, unit)| (Parameter::Sweep(index, stage), unit)),
    };
    let oscillator = |index, depth, part| match part {
        "depth" => Some((Parameter::OscillatorDepth(index, depth), 1.0)),
        "delay" => Some((Parameter::Oscillator(index, Timing::Delay), 1.0)),
        "fade" => Some((Parameter::Oscillator(index, Timing::Fade), 1.0)),
        "freq" => Some((Parameter::Oscillator(index, Timing::Hertz), 1.0)),
        _ => None,
    };
    match name.split_once('_').unwrap_or((name, "")) {
        ("tune" | "pitch", "") => Some((Parameter::Cents, 1.0)),
        ("pitch", "keytrack") => Some((Parameter::CentsAKey, 1.0)),
        ("volume" | "gain", "") => Some((Parameter::Decibels, 1.0)),
        ("amplitude", "") => Some((Parameter::Amplitude, 0.01)),
        ("pan", "") => Some((Parameter::Pan, 0.01)),
        ("effect1", "") => Some((Parameter::ReverbSend, 0.01)),
        ("effect2", "") => Some((Parameter::ChorusSend, 0.01)),
        ("width", "") => Some((Parameter::Width, 0.01)),
        ("position", "") => Some((Parameter::Position, 0.01)),
        ("cutoff", "") => Some((Parameter::Cutoff, 1.0)),
        ("resonance", "") => Some((Parameter::Resonance, 1.0)),
        ("delay", "") => Some((Parameter::Postpone, 1.0)),
        ("offset", "") => Some((Parameter::Offset, 1.0)),
        ("amp", "veltrack") => Some((Parameter::VelocityTracking, 0.01)),
        ("ampeg", "start") => Some((Parameter::StartLevel, 0.01)),
        ("ampeg", "dynamic") => Some((Parameter::Dynamic, 1.0)),
        ("ampeg", "attack_shape") => Some((Parameter::Shape(Stage::Attack), 1.0)),
        ("ampeg", "decay_shape") => Some((Parameter::Shape(Stage::Decay), 1.0)),
        ("ampeg", "release_shape") => Some((Parameter::Shape(Stage::Release), 1.0)),
        ("ampeg", part) => stage(part).map(|(stage, unit)| {
            let falls = matches!(stage, Stage::Decay | Stage::Release);
            (Parameter::Envelope(stage), if falls { TIME_SCALE } else { unit })
        }),
        ("pitcheg", part) => sweep(0, Depth::Cents, part),
        ("fileg", part) => sweep(1, Depth::CutoffCents, part),
        ("pitchlfo", part) => oscillator(0, Depth::Cents, part),
        ("amplfo", part) => oscillator(1, Depth::Decibels, part),
        ("fillfo", part) => oscillator(2, Depth::CutoffCents, part),
        _ => None,
    }
}

/// For an opcode that makes a parameter follow the note: the input, and the parameter's opcode.
fn tracked(name: &str) -> Option<(Input, String)> {
    let (input, target) = match name {
        "amp_keytrack" => (Input::Key, "volume"),
        "fil_keytrack" => (Input::Key, "cutoff"),
        "pan_keytrack" => (Input::Key, "pan"),
        "fil_veltrack" => (Input::Velocity, "cutoff"),
        "pan_veltrack" => (Input::Velocity, "pan"),
        "pitch_veltrack" => (Input::Velocity, "tune"),
        "rt_decay" | "rtdecay" => (Input::Held, "volume"),
        "pitch_random" => (Input::Random(2), "tune"),
        "amp_random" => (Input::Random(3), "volume"),
        "fil_random" | "cutoff_random" => (Input::Random(4), "cutoff"),
        "pan_random" => (Input::Random(5), "pan"),
        "delay_random" => (Input::Random(6), "delay"),
        "offset_random" => (Input::Random(7), "offset"),
        "position_random" => (Input::Random(8), "position"),
        _ => return name.contains("eg_vel2").then(|| (Input::Velocity, name.replace("vel2", ""))),
    };
    Some((input, target.to_owned()))
}

/// The extended controller that is a random number from -1 to 1.
pub const BIPOLAR_RANDOM: Input = Input::Random(1);

/// What a controller's number stands for. Those from 128 up are extended ones.
pub fn controller(number: u16) -> Result<Input, Rejection> {
    Ok(match number {
        0..128 => Input::Controller(number as u8),
        128 => Input::Bend,
        129 => Input::Pressure,
        130 => Input::KeyPressure,
        131 => Input::Velocity,
        133 => Input::Key,
        134 => Input::AnyKeyIsDown,
        135 => Input::Random(0),
        136 => BIPOLAR_RANDOM,
        137 => Input::Alternate,
        140 => Input::Leap,
        141 => Input::LeapSize,
        // The velocity of a key's release, and the tempo.
        132 | 142 => return Err(Rejection::UnknownOpcode),
        _ => Input::Knob(number),
    })
}

/// What an opcode says of the route from a controller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    Amount,
    Curve,
    Step,
    Smooth,
}

/// For `volume_curvecc20` and its kin: the name of what is moved, and the controller's number.
pub fn controlled(name: &str) -> Option<(&str, u16, Aspect)> {
    const SUFFIXES: [(&str, Aspect); 6] = [
        ("_curvecc", Aspect::Curve),
        ("_stepcc", Aspect::Step),
        ("_smoothcc", Aspect::Smooth),
        ("_oncc", Aspect::Amount),
        ("_cc", Aspect::Amount),
        ("cc", Aspect::Amount),
    ];
    let pressure = |(suffix, number)| {
        Some((name.strip_suffix(suffix)?.trim_end_matches('_'), number, Aspect::Amount))
    };
    [("chanaft", 129), ("polyaft", 130)].into_iter().find_map(pressure).or_else(|| {
        let (stem, number) = numbered(name)?;
        SUFFIXES
            .iter()
            .find_map(|&(suffix, aspect)| Some((stem.strip_suffix(suffix)?, number, aspect)))
    })
}

/// For `xfin_lovel` and its kin: the input, and which of the four corners it sets.
pub fn fade_corner(name: &str) -> Option<(Input, usize)> {
    let prefixes = ["xfin_lo", "xfin_hi", "xfout_lo", "xfout_hi"];
    let (corner, rest) = prefixes
        .iter()
        .enumerate()
        .find_map(|(corner, prefix)| Some((corner, name.strip_prefix(prefix)?)))?;
    match (rest, numbered(rest)) {
        ("key", _) => Some((Input::Key, corner)),
        ("vel", _) => Some((Input::Velocity, corner)),
        (_, Some(("cc", number))) => Some((controller(number).ok()?, corner)),
        _ => None,
    }
}
