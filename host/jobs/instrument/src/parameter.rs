//! The numbers that describe a region's sound, and that modulators act on.
//!
//! An upload stores each variant by its place, so new ones go last.

use std::mem::discriminant;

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
    /// How much of a route that every channel has is left: one, unless it is replaced or cancelled.
    DefaultRoute(Route),
    /// Of a stereo waveform: 1 as it is, 0 mono, -1 swapped.
    Width,
    /// From -1 to 1, after the width.
    Position,
    /// Seconds before the waveform and every envelope start.
    Postpone,
    /// Seconds of the waveform that are skipped.
    Offset,
    /// A [`FilterKind`](crate::FilterKind), by its place.
    FilterKind,
    /// Added to the amount of [`Effect::TrackVelocity`](crate::modulator::Effect).
    VelocityTracking,
    /// The region plays only if this is above zero.
    Gate,
    /// The region starts when an input moves and its modulator of this is above zero.
    Start,
    /// Whether the note takes the velocity of the one before.
    PreviousVelocity,
    OffTime,
    Polyphony,
    PolyphonyScope,
    KeyPolyphony,
    SparesLouder,
    /// The controller that sustains, and the position from which it does.
    Pedal,
    PedalThreshold,
    /// Whether the release follows controllers after the note has started.
    Dynamic,
    /// Where the attack starts, from 0 to 1.
    StartLevel,
    /// How a stage of the amplitude envelope bends, if it is not to have the usual shape.
    Shape(Stage),
    /// One more than the slot of the envelope that stands in for the amplitude's.
    AmplitudeEnvelope,
    /// The rest belong to one of `SLOTS` sources of their kind.
    Lfo(u8, LfoPart),
    Point(u8, u8, PointPart),
    LastPoint(u8),
    SustainPoint(u8),
    Smoother(u8),
    SmoothTime(u8),
    /// A value that other modulators read.
    Variable(u8),
    /// The share that goes to the reverb, and to the chorus.
    ReverbSend,
    ChorusSend,
    /// The stereo output, from 0.
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Route {
    Volume,
    Expression,
    Pan,
    Bend,
    Wheel,
    Pressure,
    Reverb,
    Chorus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LfoPart {
    Hertz,
    Delay,
    Fade,
    Phase,
    Count,
    /// How many steps stand in for the first wave, and the level of each.
    Steps,
    Step(u8),
    /// The oscillator is the sum of its waves, up to this one.
    LastWave,
    Wave(u8, WavePart),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WavePart {
    Shape,
    /// Its frequency, as a multiple of the oscillator's.
    Ratio,
    Scale,
    Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PointPart {
    Time,
    Level,
    Shape,
}

/// How many oscillators, envelopes of many points and smoothed controllers a region can have, each.
pub const SLOTS: usize = 8;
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
    /// Equality for searches, where nearly every pair differs in kind and should cost no call.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        discriminant(self) == discriminant(other) && self == other
    }

    pub fn acts_on_filter(self) -> bool {
        matches!(
            self,
            Self::Cutoff
                | Self::Resonance
                | Self::FilterKind
                | Self::SweepDepth(_, Depth::CutoffCents)
                | Self::OscillatorDepth(_, Depth::CutoffCents)
        )
    }

    fn default_value(self) -> f32 {
        match self {
            Self::CentsAKey => 100.0,
            Self::Amplitude | Self::Envelope(Stage::Sustain) => 1.0,
            Self::DefaultRoute(_) | Self::Width | Self::Gate | Self::SparesLouder => 1.0,
            Self::Lfo(_, LfoPart::Wave(_, WavePart::Ratio | WavePart::Scale)) => 1.0,
            Self::Pedal | Self::PedalThreshold => 64.0,
            // No shape at all, which differs from a straight line.
            Self::Shape(_) => f32::MAX,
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
        let found = self.0.iter().find(|(other, _)| other.is(&parameter));
        found.map_or(parameter.default_value(), |&(_, value)| value).into()
    }

    /// Whether it differs from its default.
    pub fn has(&self, parameter: Parameter) -> bool {
        self.0.iter().any(|(other, _)| other.is(&parameter))
    }

    pub fn any(&self, is_one: impl Fn(Parameter) -> bool) -> bool {
        self.0.iter().any(|&(parameter, _)| is_one(parameter))
    }

    pub fn remove(&mut self, is_unwanted: impl Fn(Parameter) -> bool) {
        self.0.retain(|&(parameter, _)| !is_unwanted(parameter));
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.0.retain(|(other, _)| !other.is(&parameter));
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
