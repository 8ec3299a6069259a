//! SoundFont modulators: section 8.2 of the specification, with the defaults of 8.4.

use super::generator::{
    self, ATTENUATION, CHORUS_SEND, FINE_TUNE, PAN, PITCH, REVERB_SEND, START_OFFSET, Unit,
    VIBRATO_DEPTH,
};
use crate::Region;
use crate::limits::MAX_MODULATORS;
use crate::modulator::{Curve, Effect, Input, Modulator, Shape};
use crate::parameter::{Parameter, Route};
use crate::warnings::Warnings;

/// A source's low byte, with its top bit set for a MIDI controller.
const NOTHING: u8 = 0;
const VELOCITY: u8 = 2;
const KEY: u8 = 3;
const KEY_PRESSURE: u8 = 10;
const PRESSURE: u8 = 13;
const PITCH_WHEEL: u8 = 14;
const BEND_RANGE: u8 = 16;
const LINK: u8 = 127;
const CONTROLLER: u8 = 0x80;
/// The bit of a destination that makes the rest the place of another modulator in its zone.
const TO_MODULATOR: u16 = 0x8000;
const ABSOLUTE_VALUE: u16 = 2;

#[derive(Clone, Copy)]
pub struct Record {
    sources: [u16; 2],
    destination: u16,
    transform: u16,
    amount: i32,
    /// What a link knows it by: its place in its own zone, and whether that is not the global one.
    place: usize,
    is_local: bool,
}

const fn default(sources: [u16; 2], destination: u16, amount: i32) -> Record {
    Record { sources, destination, transform: 0, amount, place: usize::MAX, is_local: false }
}

/// The defaults that a player applies for the whole channel, at a depth for each region.
const ROUTES: [(Route, Record); 8] = [
    (Route::Volume, default([0x0587, 0], ATTENUATION, 960)),
    (Route::Expression, default([0x058B, 0], ATTENUATION, 960)),
    (Route::Pan, default([0x028A, 0], PAN, 500)),
    (Route::Bend, default([0x020E, 0x0010], FINE_TUNE, 12_700)),
    (Route::Wheel, default([0x0081, 0], VIBRATO_DEPTH, 50)),
    (Route::Pressure, default([0x000D, 0], VIBRATO_DEPTH, 50)),
    (Route::Reverb, default([0x00DB, 0], REVERB_SEND, 200)),
    (Route::Chorus, default([0x00DD, 0], CHORUS_SEND, 200)),
];

/// The defaults that a bank may change. The one from velocity to cutoff is left out, as FluidSynth
/// leaves it out: editions of the specification disagree on it, and banks are voiced without it.
pub fn defaults() -> Vec<Record> {
    let velocity = default([0x0502, 0], ATTENUATION, 960);
    ROUTES.iter().map(|&(_, record)| record).chain([velocity]).collect()
}

impl Record {
    pub fn new(words: [u16; 5], place: usize, is_local: bool) -> Self {
        let [source, destination, amount, scale, transform] = words;
        let destination = if destination == PITCH { FINE_TUNE } else { destination };
        let amount = (amount as i16).into();
        Self { sources: [source, scale], destination, transform, amount, place, is_local }
    }

    fn is_twin_of(&self, other: &Self) -> bool {
        (self.sources, self.destination) == (other.sources, other.destination)
            && (self.destination & TO_MODULATOR == 0 || self.is_local == other.is_local)
    }

    fn feeds(&self, other: &Self) -> bool {
        self.destination & TO_MODULATOR != 0
            && usize::from(self.destination & !TO_MODULATOR) == other.place
            && self.is_local == other.is_local
            && other.sources[0] as u8 == LINK
    }
}

/// Adds `record` in place of any twin. One past the limit is kept, to show that it was passed.
pub fn replace(records: &mut Vec<Record>, record: Record) {
    records.retain(|other| !other.is_twin_of(&record));
    if records.len() <= MAX_MODULATORS + ROUTES.len() {
        records.push(record);
    }
}

/// Gives `region` the modulators of an instrument's zone and of a preset's, whose effects add.
pub fn apply(levels: [&[Record]; 2], rate: u32, region: &mut Region, warnings: &mut Warnings) {
    for (route, default) in ROUTES {
        let twins = levels.into_iter().flatten().filter(|record| record.is_twin_of(&default));
        let depth = f64::from(twins.map(|it| it.amount).sum::<i32>()) / f64::from(default.amount);
        region.parameters.set(Parameter::DefaultRoute(route), depth);
        if route == Route::Volume {
            // A bank counts from full volume, and the player from the 100 of power-up.
            region.amplify(1.27_f64.powf(2.0 * (1.0 - depth)).min(100.0));
        }
    }
    for records in levels {
        for record in records {
            let is_route = ROUTES.iter().any(|(_, default)| record.is_twin_of(default));
            if is_route || record.amount == 0 || record.destination & TO_MODULATOR != 0 {
                continue;
            }
            let added = target(record.destination, rate)
                .and_then(|target| add(record, target, records, &mut region.modulators));
            if region.modulators.len() > MAX_MODULATORS {
                region.modulators.truncate(MAX_MODULATORS);
                return warnings
                    .differs("a region's modulators past its 64th have no effect", None);
            } else if added.is_none() {
                let how =
                    "modulators that are unknown, or move a sample's end or loop, have no effect";
                warnings.differs(how, None);
            }
        }
    }
}

/// A parameter, how it is acted on, and the size of one step of a modulator's amount.
struct Target(Parameter, Effect, f64);

fn target(destination: u16, rate: u32) -> Option<Target> {
    if let Some(index) = START_OFFSET.iter().position(|&offset| offset == destination) {
        return Some(Target(
            Parameter::Offset,
            Effect::Add,
            [1.0, 32_768.0][index] / f64::from(rate),
        ));
    }
    let meaning = generator::meaning(destination)?;
    Some(match meaning.unit {
        Unit::Linear(step) => Target(meaning.parameter, Effect::Add, step),
        Unit::Cents(_) => Target(meaning.parameter, Effect::Cents, 1.0),
    })
}

/// Adds `record`, and those that are linked to it. Each has one destination, so no chain that ends
/// at a generator can loop.
fn add(record: &Record, to: Target, zone: &[Record], list: &mut Vec<Modulator>) -> Option<()> {
    let Target(target, effect, step) = to;
    if record.sources[0] as u8 == NOTHING || list.len() > MAX_MODULATORS {
        return Some(());
    }
    let is_absolute = record.transform == ABSOLUTE_VALUE;
    if !is_absolute && record.transform != 0 || record.sources[1] as u8 == LINK {
        return None;
    }
    let link = list.len() as u8;
    let used = record.sources.iter().filter(|&&word| word as u8 != NOTHING);
    let sources = used.map(|&word| {
        let (input, shape) = source(word, link)?;
        Some((input, if is_absolute { Shape::Absolute(shape.into()) } else { shape }))
    });
    let amount = if is_absolute { record.amount.abs() } else { record.amount };
    let (sources, amount) = (sources.collect::<Option<_>>()?, (step * f64::from(amount)) as f32);
    list.push(Modulator { sources, effect, target, amount });

    // Together, the modulators that feed it span a controller's range.
    let feeders = || zone.iter().filter(|feeder| feeder.feeds(record));
    let reach = feeders().map(|feeder| f64::from(feeder.amount.abs())).sum::<f64>().max(1.0);
    let to_link = || Target(Parameter::Variable(link), Effect::Add, 127.0 / reach);
    feeders().try_for_each(|feeder| add(feeder, to_link(), zone, list))
}

fn source(word: u16, link: u8) -> Option<(Input, Shape)> {
    let input = match word as u8 {
        VELOCITY => Input::Velocity,
        KEY => Input::Key,
        KEY_PRESSURE => Input::KeyPressure,
        PRESSURE => Input::Pressure,
        PITCH_WHEEL => Input::Bend,
        BEND_RANGE => Input::BendRange,
        LINK => Input::Variable(link),
        number @ CONTROLLER.. => Input::Controller(number - CONTROLLER),
        _ => return None,
    };
    let curves = [Curve::Linear, Curve::Concave, Curve::Convex, Curve::Switch];
    let curve = *curves.get(usize::from(word >> 10))?;
    Some((input, Shape::Curve { curve, descending: word & 0x100 != 0, bipolar: word & 0x200 != 0 }))
}
