//! How a note's key, its velocity and the controllers at its start change its sound.

use serde::{Deserialize, Serialize};

use crate::Envelope;
use crate::parameter::Parameter;

/// Every controller's position.
pub type Controllers = [u8; 128];

/// The positions that General MIDI starts from: only volume, balance, pan and expression
/// are not zero.
pub const CONTROLLERS_AT_REST: Controllers = {
    let mut controllers = [0; 128];
    (controllers[7], controllers[8], controllers[10], controllers[11]) = (100, 64, 64, 127);
    controllers
};

/// What is known when a note starts.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub key: u8,
    pub velocity: u8,
    /// For a release trigger, how long the note lasted, in seconds.
    pub held: f64,
    pub controllers: &'a Controllers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Input {
    Key,
    Velocity,
    Held,
    Controller(u8),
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
    Points(Vec<(u8, f32)>),
    /// Moves between 0 at `silent` and 1 at `full`.
    Fade { silent: f32, full: f32, equal_power: bool },
}

impl Shape {
    pub const fn rising(curve: Curve) -> Self {
        Self::Curve { curve, descending: false, bipolar: false }
    }

    fn at(&self, input: f64) -> f64 {
        match *self {
            Self::From(origin) => input - f64::from(origin),
            Self::Curve { curve, descending, bipolar: false } => {
                curve.at(if descending { 127.0 - input } else { input } / 127.0)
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
        Self::new(Input::Velocity, shape, Effect::Track, Parameter::Amplitude, amount)
    }

    /// What to add to the target, and what to multiply the sum by.
    pub fn apply(&self, inputs: &Inputs) -> (f64, f64) {
        let read = |input| match input {
            Input::Key => inputs.key.min(127).into(),
            Input::Velocity => inputs.velocity.min(127).into(),
            Input::Held => inputs.held,
            Input::Controller(number) => inputs.controllers[usize::from(number & 127)].into(),
        };
        let value: f64 = self.sources.iter().map(|(input, shape)| shape.at(read(*input))).product();
        let amount = f64::from(self.amount);
        match self.effect {
            Effect::Add => (amount * value, 1.0),
            Effect::Cents => (0.0, (amount * value / 1200.0).exp2()),
            Effect::Track => (0.0, 1.0 - amount.max(0.0) + amount * value),
        }
    }
}
