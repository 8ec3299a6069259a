//! The families of opcodes whose names spell out what they act on.

use super::value::numbered;
use crate::Envelope;
use crate::modulator::{Curve, Input, Shape};
use crate::parameter::{Depth, Parameter, Stage, Timing};

/// SFZ players time a decay or a release over a fall of nine nepers.
const TIME_SCALE: f64 = Envelope::FALL / (9.0 * 20.0 * std::f64::consts::LOG10_E);

/// The parameter that an opcode sets, and the size of the opcode's unit.
pub fn parameter(name: &str) -> Option<(Parameter, f64)> {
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
        ("cutoff", "") => Some((Parameter::Cutoff, 1.0)),
        ("resonance", "") => Some((Parameter::Resonance, 1.0)),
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

/// For an opcode that makes a parameter follow an input: the two, and the size of its unit.
pub fn route(name: &str) -> Option<(Input, Parameter, f64)> {
    let (input, target) = match name {
        "rt_decay" => return Some((Input::Held, Parameter::Decibels, -1.0)),
        "amp_keytrack" => (Input::Key, "volume".into()),
        "fil_keytrack" => (Input::Key, "cutoff".into()),
        "pan_keytrack" => (Input::Key, "pan".into()),
        "fil_veltrack" => (Input::Velocity, "cutoff".into()),
        "pan_veltrack" => (Input::Velocity, "pan".into()),
        "pitch_veltrack" => (Input::Velocity, "tune".into()),
        _ if name.contains("eg_vel2") => (Input::Velocity, name.replace("vel2", "")),
        _ => {
            let (stem, number) = numbered(name)?;
            let target =
                ["_oncc", "_cc", "cc"].iter().find_map(|suffix| stem.strip_suffix(suffix))?;
            (Input::Controller(number), target.to_owned())
        }
    };
    parameter(&target).map(|(parameter, unit)| (input, parameter, unit))
}

/// For `volume_curvecc20` and its kin: the controller, and the parameter that it moves.
pub fn curved_route(name: &str) -> Option<(Input, Parameter)> {
    let (stem, number) = numbered(name)?;
    Some((Input::Controller(number), parameter(stem.strip_suffix("_curvecc")?)?.0))
}

/// One of the curves that every player has built in.
pub fn curve(index: i64) -> Option<Shape> {
    match index {
        0..4 => Some(Shape::Curve {
            curve: Curve::Linear,
            descending: index >= 2,
            bipolar: index % 2 == 1,
        }),
        4 => Some(Shape::rising(Curve::Square)),
        5 => Some(Shape::Fade { silent: 0.0, full: 127.0, equal_power: true }),
        6 => Some(Shape::Fade { silent: 127.0, full: 0.0, equal_power: true }),
        _ => None,
    }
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
        (_, Some(("cc", number))) => Some((Input::Controller(number), corner)),
        _ => None,
    }
}
