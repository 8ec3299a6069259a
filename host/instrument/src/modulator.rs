//! How a note's key and velocity change its sound.

use serde::{Deserialize, Serialize};

use crate::tone::Parameter;

/// What is known when a note starts.
pub(crate) struct Inputs {
    pub key: u8,
    pub velocity: u8,
    /// For a release trigger, how long the key was down, in seconds.
    pub held: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Modulator {
    pub target: Parameter,
    pub amount: f32,
}

impl Modulator {
    pub const VELOCITY_TO_LEVEL: Self = Self { target: Parameter::Decibels, amount: 40.0 };

    pub fn value(&self, inputs: &Inputs) -> f64 {
        f64::from(self.amount) * (f64::from(inputs.velocity.max(1)) / 127.0).log10() - inputs.held
    }
}
