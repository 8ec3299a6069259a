//! One region from a preset's zone and an instrument's.

use ferrotone_audio::Note;

use super::generator::{self as id, Unit};
use super::tables::SampleHeader;
use super::zone::Zone;
use super::{COMPRESSED, modulators};
use crate::modulator::{Effect, Input, Modulator, Shape};
use crate::parameter::{Parameter, Parameters, Stage};
use crate::region::Dialect;
use crate::warnings::Warnings;
use crate::{LoopMode, Region};

/// The hardware that banks are voiced for applies only this share of a zone's attenuation.
const ATTENUATION_SHARE: f64 = 0.4;

/// Where the waveform starts and ends and loops. Only an instrument's zone has a say in these.
pub fn place(region: &mut Region, zone: &Zone, sample: &SampleHeader) {
    let frames = region.span.end as i64;
    // A compressed sample's loop counts from its own start.
    let is_compressed = sample.kind & COMPRESSED != 0;
    let (origin, length) = match is_compressed {
        true => (0, frames),
        false => (i64::from(sample.frames.start), sample.frames.len() as i64),
    };
    let frame = |from: i64, offset| (from + zone.offset(offset)).clamp(0, frames) as u64;
    let mode = match zone.get(id::SAMPLE_MODES).unwrap_or(0) & 3 {
        1 => LoopMode::Continuous,
        3 => LoopMode::Sustain,
        _ => LoopMode::NoLoop,
    };
    let first = frame(i64::from(sample.sample_loop.start) - origin, id::LOOP_START_OFFSET);
    let last = frame(i64::from(sample.sample_loop.end) - origin, id::LOOP_END_OFFSET);
    let sample_loop = first.min(last)..first.max(last);
    region.span = frame(0, id::START_OFFSET)..frame(length, id::END_OFFSET);
    if mode != LoopMode::NoLoop {
        region.span.end = region.span.end.max(sample_loop.end);
    }
    region.set_loop(mode, sample_loop);
}

/// How the region sounds. A preset's values add to the instrument's.
pub fn voice(
    region: &mut Region,
    preset: &Zone,
    zone: &Zone,
    sample: &SampleHeader,
    warnings: &mut Warnings,
) {
    let sum = |generator, default| {
        zone.get(generator).unwrap_or(default) + preset.get(generator).unwrap_or(0)
    };
    let own_root = Note::new(sample.root).unwrap_or(Note::MIDDLE_C).number();
    region.root = zone.midi_value(id::ROOT_KEY).unwrap_or(own_root);
    region.fixed_key = zone.midi_value(id::FIXED_KEY);
    region.fixed_velocity = zone.midi_value(id::FIXED_VELOCITY).filter(|&velocity| velocity > 0);
    region.group = zone.get(id::EXCLUSIVE_CLASS).filter(|&class| class != 0).map(i64::from);
    region.choked_by = region.group;
    region.dialect = Dialect::SoundFont;
    region.parameters = parameters(sum);
    region.parameters.add(Parameter::Cents, sample.correction.into());

    region.modulators.clear();
    for (generator, stage) in id::KEY_SCALING {
        if let amount @ (..=-1 | 1..) = sum(generator, 0) {
            let keys = Shape::From(Note::MIDDLE_C.number());
            region.modulators.push(Modulator::new(
                Input::Key,
                keys,
                Effect::Cents,
                stage,
                (-amount).into(),
            ));
        }
    }
    modulators::apply([&zone.modulators, &preset.modulators], sample.rate, region, warnings);
}

fn parameters(sum: impl Fn(u16, i32) -> i32) -> Parameters {
    let mut parameters = Parameters::default();
    parameters.set(Parameter::Sweep(0, Stage::Sustain), 1.0);
    for generator in 0..id::COUNT as u16 {
        let Some(meaning) = id::meaning(generator) else { continue };
        let steps = sum(generator, meaning.default).clamp(meaning.least, meaning.most);
        match meaning.unit {
            Unit::Linear(step) => {
                parameters.add(meaning.parameter, step * f64::from(steps - meaning.default))
            }
            // The format cannot spell a time of zero, and means it by its default.
            Unit::Cents(_) if steps == id::SHORTEST && is_wait(meaning.parameter) => {}
            Unit::Cents(base) => {
                parameters.set(meaning.parameter, base * (f64::from(steps) / 1200.0).exp2())
            }
        }
    }
    parameters.multiply(Parameter::Decibels, ATTENUATION_SHARE);
    parameters
}

fn is_wait(parameter: Parameter) -> bool {
    matches!(
        parameter,
        Parameter::Envelope(Stage::Delay | Stage::Hold)
            | Parameter::Sweep(_, Stage::Delay | Stage::Hold)
    )
}
