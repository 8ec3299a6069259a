//! How one note of one region sounds, in physical units.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::Region;
use crate::modulator::Inputs;
use crate::motion::Movers;
use crate::parameter::{OPEN_CUTOFF, Parameter, Stage};
use crate::region::Dialect;

/// Longer than any stage that either format allows, in seconds.
const LONGEST_STAGE: f64 = 200.0;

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
    pub(crate) movers: Movers,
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

/// A region's parameters as one note modulates them.
pub(crate) struct Modulated<'a> {
    pub region: &'a Region,
    inputs: Inputs<'a>,
}

impl Modulated<'_> {
    /// The value, held within `least..=most` whatever the file said.
    pub fn get(&self, parameter: Parameter, least: f64, most: f64) -> f64 {
        let (mut sum, mut product) = (self.region.parameters.get(parameter), 1.0);
        for modulator in self.region.modulators.iter().filter(|m| m.target == parameter) {
            let (term, factor) = modulator.apply(&self.inputs);
            (sum, product) = (sum + term, product * factor);
        }
        // Unlike `clamp`, this also disposes of a NaN.
        (sum * product).max(least).min(most)
    }

    pub fn seconds(&self, parameter: Parameter) -> f64 {
        self.get(parameter, 0.0, LONGEST_STAGE)
    }

    pub fn envelope(&self, stage: impl Fn(Stage) -> Parameter) -> Envelope {
        Envelope {
            delay: self.seconds(stage(Stage::Delay)),
            attack: self.seconds(stage(Stage::Attack)),
            hold: self.seconds(stage(Stage::Hold)),
            decay: self.seconds(stage(Stage::Decay)),
            sustain: self.get(stage(Stage::Sustain), 0.0, 1.0),
            release: self.seconds(stage(Stage::Release)),
        }
    }

    fn filter(&self, movers: &Movers) -> Option<Filter> {
        let cutoff = self.get(Parameter::Cutoff, 5.0, 1e6);
        let resonance = self.get(Parameter::Resonance, 0.0, 96.0);
        let lowest = cutoff * (movers.lowest_cutoff_cents() / 1200.0).exp2();
        (lowest < OPEN_CUTOFF || resonance > 0.0).then(|| Filter {
            cutoff,
            q: FRAC_1_SQRT_2 * amplitude(resonance),
            gain: match self.region.dialect {
                Dialect::Plain => 1.0,
                Dialect::SoundFont => amplitude(-resonance / 2.0),
            },
        })
    }
}

impl Tone {
    pub(crate) fn new(region: &Region, inputs: &Inputs) -> Self {
        let key = region.fixed_key.unwrap_or(inputs.key);
        let velocity = region.fixed_velocity.unwrap_or(inputs.velocity);
        let note = Modulated { region, inputs: Inputs { key, velocity, ..*inputs } };

        let mut envelope = note.envelope(Parameter::Envelope);
        let mut loudest = 48.0;
        if region.dialect == Dialect::SoundFont {
            loudest = 0.0;
            if envelope.sustain > 0.0 {
                envelope.sustain = amplitude((envelope.sustain - 1.0) * Envelope::FALL);
            }
        }
        let keys = f64::from(key) - f64::from(region.root);
        let movers = Movers::new(&note);
        Self {
            cents: note.get(Parameter::Cents, -24e3, 24e3)
                + keys * note.get(Parameter::CentsAKey, -1200.0, 1200.0),
            gain: amplitude(note.get(Parameter::Decibels, -144.0, loudest))
                * note.get(Parameter::Amplitude, 0.0, 100.0),
            pan: note.get(Parameter::Pan, -1.0, 1.0),
            envelope,
            filter: note.filter(&movers),
            movers,
        }
    }
}

fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}
