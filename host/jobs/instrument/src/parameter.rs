//! The numbers that describe a region's sound, and that modulators act on.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Parameter {
    Cents,
    CentsAKey,
    Decibels,
    /// A linear gain on top of `Decibels`.
    Amplitude,
    /// From -1 to 1.
    Pan,
    /// In hertz.
    Cutoff,
    /// In decibels above a Butterworth filter's response at its cutoff.
    Resonance,
    /// What a full modulation wheel adds to the vibrato's depth.
    WheelCents,
    Envelope(Stage),
    /// One of `SWEEPS` further envelopes.
    Sweep(u8, Stage),
    SweepDepth(u8, Depth),
    /// One of `OSCILLATORS` triangle waves, of which the first is the vibrato.
    Oscillator(u8, Timing),
    OscillatorDepth(u8, Depth),
}

pub const SWEEPS: u8 = 2;
pub const OSCILLATORS: u8 = 3;
/// The cutoff, in hertz, from which a filter without resonance counts as absent.
pub const OPEN_CUTOFF: f64 = 19_900.0;

/// Each is in seconds, but `Sustain`, which runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    Delay,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Timing {
    Delay,
    Fade,
    Hertz,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Depth {
    Cents,
    CutoffCents,
    Decibels,
}

impl Parameter {
    fn default_value(self) -> f32 {
        match self {
            Self::CentsAKey => 100.0,
            Self::Amplitude | Self::Envelope(Stage::Sustain) => 1.0,
            Self::Cutoff => 20_000.0,
            Self::WheelCents => 50.0,
            Self::Oscillator(0, Timing::Hertz) => 5.5,
            _ => 0.0,
        }
    }
}

/// The parameters that differ from their defaults, which are few.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters(Vec<(Parameter, f32)>);

impl Parameters {
    pub fn get(&self, parameter: Parameter) -> f64 {
        let found = self.0.iter().find(|(other, _)| *other == parameter);
        found.map_or(parameter.default_value(), |&(_, value)| value).into()
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.0.retain(|(other, _)| *other != parameter);
        if value as f32 != parameter.default_value() {
            self.0.push((parameter, value as f32));
        }
    }

    pub fn add(&mut self, parameter: Parameter, value: f64) {
        self.set(parameter, self.get(parameter) + value);
    }

    pub fn multiply(&mut self, parameter: Parameter, factor: f64) {
        self.set(parameter, self.get(parameter) * factor);
    }
}
