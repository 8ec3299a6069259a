//! How a note's key, its velocity and the controllers change its sound.
//!
//! An upload stores each variant by its place, so new ones go last.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Envelope;
use crate::parameter::Parameter;

/// What is settled when a note starts.
#[derive(Clone, Copy, Debug)]
pub struct NoteInputs {
    pub key: u8,
    pub velocity: u8,
    /// For a release trigger, how long the note lasted, in seconds.
    pub held: f64,
    /// The key and the velocity of the note before.
    pub previous: Option<[u8; 2]>,
    /// True for every second note.
    pub is_alternate: bool,
    /// A random number from 0 to 1.
    pub draw: f32,
}

impl NoteInputs {
    pub fn new(key: u8, velocity: u8) -> Self {
        Self { key, velocity, held: 0.0, previous: None, is_alternate: false, draw: 0.0 }
    }
}

/// One of any number of independent values from 0 to 1 that a note's `draw` decides.
pub fn chance(draw: f32, which: u32) -> f64 {
    fastrand::Rng::with_seed(u64::from(draw.to_bits()) << 32 | u64::from(which)).f64()
}

/// What a modulator reads. Each runs from 0 to 127 unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Input {
    Key,
    Velocity,
    /// In seconds.
    Held,
    Controller(u8),
    /// A controller above 127.
    Knob(u16),
    /// From 0 to 128.
    Bend,
    /// In semitones.
    BendRange,
    Pressure,
    KeyPressure,
    Program,
    KeyIsDown(u8),
    AnyKeyIsDown,
    Random(u8),
    Alternate,
    /// -1 for the first note.
    PreviousKey,
    /// Semitones above the previous key, and the size of that.
    Leap,
    LeapSize,
    /// The level in a slot: from -1 to 1, but a smoothed controller's in its own range.
    Lfo(u8),
    Envelope(u8),
    Smoothed(u8),
    Variable(u8),
}

impl Input {
    /// Whether a message can move it while a note sounds.
    pub fn is_live(self) -> bool {
        use Input::{Bend, BendRange, Controller, KeyPressure, Pressure};
        matches!(self, Controller(_) | Bend | BendRange | Pressure | KeyPressure)
    }

    /// Whether it moves by itself.
    pub fn runs(self) -> bool {
        matches!(self, Self::Lfo(_) | Self::Envelope(_) | Self::Smoothed(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curve {
    Linear,
    Square,
    /// Linear in the attenuation that makes amplitude follow a square.
    Concave,
    Convex,
    Switch,
}

impl Curve {
    /// Maps 0 to 0 and 1 to 1.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Linear => x,
            Self::Square => x * x,
            Self::Concave => 1.0 - Self::Convex.at(1.0 - x),
            Self::Convex => (1.0 + 40.0 / Envelope::FALL * x.log10()).max(0.0),
            Self::Switch => f64::from(u8::from(x >= 0.5)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// The input less this.
    From(u8),
    /// The input's range maps to 0 to 1, or to -1 to 1.
    Curve { curve: Curve, descending: bool, bipolar: bool },
    /// Straight lines through points in rising order, and level beyond them.
    Points(Arc<[(u8, f32)]>),
    /// Moves between 0 at `silent` and 1 at `full`.
    Fade { silent: f32, full: f32, equal_power: bool },
    /// One from `least` to `most`, and otherwise zero.
    Within { least: f32, most: f32 },
    /// Another shape, rounded towards zero to a multiple of this.
    Stepped(Box<Shape>, f32),
    /// The size of another shape.
    Absolute(Box<Shape>),
    /// One of an SFZ file's own curves, until the file has been read to its end.
    Numbered(u8),
}

impl Shape {
    pub const fn rising(curve: Curve) -> Self {
        Self::Curve { curve, descending: false, bipolar: false }
    }

    /// The input as it is.
    pub const PLAIN: Self = Self::From(0);

    pub fn at(&self, input: f64) -> f64 {
        match *self {
            Self::From(origin) => input - f64::from(origin),
            Self::Within { least, most } => {
                u8::from((least..=most).contains(&(input as f32))).into()
            }
            Self::Stepped(ref shape, step) => {
                // A step that fits its range exactly must not be lost to rounding.
                (shape.at(input) / f64::from(step) * (1.0 + 1e-6)).trunc() * f64::from(step)
            }
            Self::Absolute(ref shape) => shape.at(input).abs(),
            Self::Numbered(_) => 0.0,
            Self::Curve { curve, descending, bipolar: false } => {
                let x = (input / 127.0).clamp(0.0, 1.0);
                curve.at(if descending { 1.0 - x } else { x })
            }
            Self::Curve { curve, descending, bipolar: true } => {
                let x = (input - 64.0) / 64.0;
                let size = if curve == Curve::Switch { 1.0 } else { curve.at(x.abs()) };
                size.copysign(if descending { -x } else { x })
            }
            Self::Points(ref points) => {
                let point =
                    |index: usize| points.get(index).map(|&(x, y)| (f64::from(x), f64::from(y)));
                let next = points.partition_point(|&(x, _)| f64::from(x) <= input);
                match (next.checked_sub(1).and_then(point), point(next)) {
                    (Some((x0, y0)), Some((x1, y1))) => y0 + (y1 - y0) * (input - x0) / (x1 - x0),
                    (before, after) => before.or(after).map_or(0.0, |(_, y)| y),
                }
            }
            Self::Fade { silent, full, equal_power } => {
                let share =
                    ((input - f64::from(silent)) / f64::from(full - silent)).clamp(0.0, 1.0);
                if equal_power { share.sqrt() } else { share }
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effect {
    /// Adds `amount * value`.
    Add,
    /// Multiplies a time or a frequency by `amount * value` cents.
    Cents,
    /// Multiplies by the value if the amount is 1, by its complement if -1, and by one if 0.
    Track,
    /// The same, with `Parameter::VelocityTracking` added to the amount.
    TrackVelocity,
    /// Multiplies by `amount * value`.
    Multiply,
}

impl Effect {
    /// What to add to the target, and what to multiply the sum by.
    pub fn of(self, amount: f64, value: f64) -> (f64, f64) {
        match self {
            Self::Add => (amount * value, 1.0),
            Self::Cents => (0.0, (amount * value / 1200.0).exp2()),
            Self::Track | Self::TrackVelocity => (0.0, 1.0 - amount.max(0.0) + amount * value),
            Self::Multiply => (0.0, amount * value),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Modulator {
    /// The modulator's value is their product.
    pub sources: Vec<(Input, Shape)>,
    pub effect: Effect,
    pub target: Parameter,
    pub amount: f32,
}

impl Modulator {
    pub fn new(input: Input, shape: Shape, effect: Effect, target: Parameter, amount: f64) -> Self {
        Self { sources: vec![(input, shape)], effect, target, amount: amount as f32 }
    }

    /// Makes the amplitude follow the velocity.
    pub fn velocity_tracking(shape: Shape, amount: f64) -> Self {
        Self::new(Input::Velocity, shape, Effect::TrackVelocity, Parameter::Amplitude, amount)
    }
}
