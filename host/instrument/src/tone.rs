//! How one note of one region sounds, in physical units.

use serde::{Deserialize, Serialize};

use crate::Region;
use crate::modulator::Inputs;

/// How one note of one region sounds. The channel's volume, pan and bend come on top.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// How far above its recorded pitch the waveform plays.
    pub cents: f64,
    /// The linear gain, with the velocity's part in it.
    pub gain: f64,
    /// From -1, left, to 1.
    pub pan: f64,
    /// The amplitude envelope.
    pub envelope: Envelope,
    /// The low-pass filter, unless it would never be heard.
    pub filter: Option<Filter>,
}

/// An envelope. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// The wait before the waveform starts.
    pub delay: f64,
    /// The linear rise to the peak.
    pub attack: f64,
    /// The stay at the peak.
    pub hold: f64,
    /// How long the exponential decay would take to fall by [`FALL`](Self::FALL).
    pub decay: f64,
    /// The share of the peak's amplitude at which the decay stops.
    pub sustain: f64,
    /// How long the exponential release takes to fall by [`FALL`](Self::FALL).
    pub release: f64,
}

impl Envelope {
    /// The fall that decay and release times are measured over, in decibels.
    pub const FALL: f64 = 96.0;
}

/// A two-pole low-pass filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filter {
    /// The cutoff in hertz, before any [`Motion`](crate::Motion).
    pub cutoff: f64,
    /// The gain at the cutoff, relative to the passband's.
    pub q: f64,
    /// The passband's gain, at most one. It is not part of [`Tone::gain`].
    pub gain: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Parameter {
    Cents,
    Decibels,
    Attack,
    Release,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameters([f64; 4]);

impl Default for Parameters {
    fn default() -> Self {
        Self([0.0, 0.0, 0.0, 0.5])
    }
}

impl Parameters {
    pub fn set(&mut self, parameter: Parameter, value: f64) {
        self.0[parameter as usize] = value;
    }

    pub fn set_seconds(&mut self, parameter: Parameter, seconds: f64) {
        self.set(parameter, seconds);
    }
}

impl Tone {
    pub(crate) fn new(region: &Region, inputs: &Inputs) -> Self {
        let mut values = region.parameters.0;
        for modulator in &region.modulators {
            values[modulator.target as usize] += modulator.value(inputs);
        }
        let [cents, decibels, attack, release] = values;
        Self {
            cents: cents + 100.0 * (f64::from(inputs.key) - f64::from(region.root)),
            gain: 10f64.powf(decibels / 20.0),
            pan: 0.0,
            envelope: Envelope { delay: 0.0, attack, hold: 0.0, decay: 0.0, sustain: 1.0, release },
            filter: None,
        }
    }
}
