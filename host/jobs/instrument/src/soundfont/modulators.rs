//! SoundFont modulators: section 8.2 of the specification, with the defaults of 8.4.

use super::generator::{self, ATTENUATION, CHORUS_SEND, PAN, REVERB_SEND, Unit, VIBRATO_DEPTH};
use crate::Region;
use crate::limits::MAX_MODULATORS;
use crate::modulator::{Curve, Effect, Input, Modulator, Shape};
use crate::parameter::Parameter;
use crate::warnings::Warnings;

/// A source's low byte, with its top bit set for a MIDI controller.
const NOTHING: u8 = 0;
const VELOCITY: u8 = 2;
const KEY: u8 = 3;
const PRESSURE: u8 = 13;
const PITCH_WHEEL: u8 = 14;
const CONTROLLER: u8 = 0x80;
const MODULATION_WHEEL: u8 = CONTROLLER | 1;
const VOLUME: u8 = CONTROLLER | 7;
const CHANNEL_PAN: u8 = CONTROLLER | 10;
const EXPRESSION: u8 = CONTROLLER | 11;

#[derive(Clone, Copy)]
pub struct Record {
    sources: [u16; 2],
    destination: u16,
    transform: u16,
    amount: i32,
}

/// The defaults that a bank may change. The one from velocity to cutoff is left out, as FluidSynth
/// leaves it out: editions of the specification disagree on it, and banks are voiced without it.
pub const DEFAULTS: [Record; 2] = [
    Record { sources: [0x0502, 0], destination: ATTENUATION, transform: 0, amount: 960 },
    Record { sources: [0x0081, 0], destination: VIBRATO_DEPTH, transform: 0, amount: 50 },
];

impl From<[u16; 5]> for Record {
    fn from([source, destination, amount, scale, transform]: [u16; 5]) -> Self {
        Self { sources: [source, scale], destination, transform, amount: (amount as i16).into() }
    }
}

impl Record {
    fn is_twin_of(&self, other: &Self) -> bool {
        (self.sources, self.destination) == (other.sources, other.destination)
    }

    fn convert(&self) -> Option<Modulator> {
        let meaning = generator::meaning(self.destination).filter(|_| self.transform == 0)?;
        let (effect, step) = match meaning.unit {
            Unit::Linear(step) => (Effect::Add, step),
            Unit::Cents(_) => (Effect::Cents, 1.0),
        };
        let used = self.sources.iter().filter(|&&source| source as u8 != NOTHING);
        Some(Modulator {
            sources: used.map(|&word| source(word)).collect::<Option<_>>()?,
            effect,
            target: meaning.parameter,
            amount: (step * f64::from(self.amount)) as f32,
        })
    }
}

/// Adds `record` in place of any twin. One past the limit is kept, to show that it was passed.
pub fn replace(records: &mut Vec<Record>, record: Record) {
    records.retain(|other| !other.is_twin_of(&record));
    if records.len() <= MAX_MODULATORS {
        records.push(record);
    }
}

/// Gives `region` the modulators of an instrument's zone and of a preset's, whose effects add.
pub fn apply<'a>(
    records: impl Iterator<Item = &'a Record>,
    region: &mut Region,
    warnings: &mut Warnings,
) {
    region.parameters.set(Parameter::WheelCents, 0.0);
    for record in records.filter(|record| record.amount != 0) {
        match (record.sources[0] as u8, record.destination) {
            (MODULATION_WHEEL, VIBRATO_DEPTH) => {
                region.parameters.add(Parameter::WheelCents, record.amount.into());
            }
            // The player applies these to the whole channel.
            (VOLUME | EXPRESSION, ATTENUATION) | (CHANNEL_PAN, PAN) | (PRESSURE, VIBRATO_DEPTH) => {
            }
            (NOTHING | PITCH_WHEEL, _) | (_, CHORUS_SEND | REVERB_SEND) => {}
            _ if region.modulators.len() >= MAX_MODULATORS => {
                warnings.unsupported(format!("modulators past a region's first {MAX_MODULATORS}"));
            }
            _ => match record.convert() {
                Some(modulator) => region.modulators.push(modulator),
                None => warnings
                    .unsupported("modulators that are linked or use pressure or sample offsets"),
            },
        }
    }
}

fn source(word: u16) -> Option<(Input, Shape)> {
    let input = match word as u8 {
        VELOCITY => Input::Velocity,
        KEY => Input::Key,
        number @ CONTROLLER.. => Input::Controller(number - CONTROLLER),
        _ => return None,
    };
    let curves = [Curve::Linear, Curve::Concave, Curve::Convex, Curve::Switch];
    let curve = *curves.get(usize::from(word >> 10))?;
    Some((input, Shape::Curve { curve, descending: word & 0x100 != 0, bipolar: word & 0x200 != 0 }))
}
