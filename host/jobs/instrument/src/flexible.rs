//! SFZ 2's oscillators and envelopes of many points, and smoothed controllers. Any modulator can
//! read them, so they keep their levels between updates.

use std::f64::consts::TAU;

use crate::modulated::Modulated;
use crate::modulator::{Input, chance};
use crate::motion::{HIGHEST_HERTZ, faded_in, triangle};
use crate::parameter::{LfoPart, Parameter, PointPart, SLOTS, WavePart};
use crate::shaping::bent;

/// The most steps and waves that one oscillator has.
pub const STEPS: u16 = 128;
pub const WAVES: u16 = 8;
/// The wave that holds a new random level for each half cycle.
pub const SAMPLE_AND_HOLD: u8 = 12;

#[derive(Clone, Copy, Debug)]
pub struct Sources {
    /// A bit for each slot that the region uses: of oscillators, envelopes and smoothers.
    used: [u8; 3],
    cycles: [f64; SLOTS],
    pub lfos: [f32; SLOTS],
    pub envelopes: [f32; SLOTS],
    pub smoothed: [f32; SLOTS],
}

impl Sources {
    pub const STILL: Self = Self {
        used: [0; 3],
        cycles: [0.0; SLOTS],
        lfos: [0.0; SLOTS],
        envelopes: [0.0; SLOTS],
        smoothed: [0.0; SLOTS],
    };

    pub fn start(note: Modulated) -> Self {
        let mut sources = Self::STILL;
        for (input, _) in note.region.modulators.iter().flat_map(|modulator| &modulator.sources) {
            match *input {
                Input::Lfo(slot) => sources.used[0] |= 1 << slot,
                Input::Envelope(slot) => sources.used[1] |= 1 << slot,
                Input::Smoothed(slot) => {
                    sources.used[2] |= 1 << slot;
                    sources.smoothed[usize::from(slot)] = smoother_input(&note, slot);
                }
                _ => {}
            }
        }
        sources.after(&Modulated { sources: &sources, ..note }, 0.0, 0.0, None)
    }

    /// The levels at `age`, which is `elapsed` seconds after these.
    pub fn after(&self, note: &Modulated, age: f64, elapsed: f64, released: Option<f64>) -> Self {
        let mut next = *self;
        for (index, slot) in (0..SLOTS).zip(0..) {
            let [lfo, envelope, smoother] = self.used.map(|slots| slots >> slot & 1 == 1);
            if lfo {
                next.lfos[index] =
                    run_lfo(note, slot, &mut next.cycles[index], age, elapsed) as f32;
            }
            if envelope {
                next.envelopes[index] = envelope_level(note, slot, age, released).0 as f32;
            }
            if smoother {
                let seconds = note.get(Parameter::SmoothTime(slot), 1e-4, 100.0);
                let gap = smoother_input(note, slot) - self.smoothed[index];
                next.smoothed[index] -= gap * (-elapsed / seconds).exp_m1() as f32;
            }
        }
        next
    }
}

fn smoother_input(note: &Modulated, slot: u8) -> f32 {
    note.get(Parameter::Smoother(slot), -128.0, 128.0) as f32
}

fn run_lfo(note: &Modulated, slot: u8, cycles: &mut f64, age: f64, elapsed: f64) -> f64 {
    let get = |part, least, most| note.get(Parameter::Lfo(slot, part), least, most);
    let running = age - note.seconds(Parameter::Lfo(slot, LfoPart::Delay));
    if running < 0.0 {
        return 0.0;
    }
    *cycles += elapsed.min(running) * get(LfoPart::Hertz, -HIGHEST_HERTZ, HIGHEST_HERTZ);
    let count = get(LfoPart::Count, 0.0, 1e9);
    if count > 0.0 && cycles.abs() >= count {
        return 0.0;
    }
    let start = get(LfoPart::Phase, -1e3, 1e3);
    let waves = (0..=get(LfoPart::LastWave, 0.0, WAVES.into()) as u8).map(|wave| {
        let part = |part| get(LfoPart::Wave(wave, part), -1e3, 1e3);
        let place = start + *cycles * part(WavePart::Ratio);
        let level = match get(LfoPart::Steps, 0.0, STEPS.into()).floor() {
            steps @ 1.0.. if wave == 0 => {
                get(LfoPart::Step((place.rem_euclid(1.0) * steps) as u8), -100.0, 100.0) / 100.0
            }
            _ => wave_level(part(WavePart::Shape) as u8, place, note.note.draw, slot),
        };
        part(WavePart::Offset) + part(WavePart::Scale) * level
    });
    faded_in(waves.sum(), running, note.seconds(Parameter::Lfo(slot, LfoPart::Fade)))
}

/// The wave that SFZ numbers `shape`, after `place` cycles. `draw` and `slot` seed a random one.
fn wave_level(shape: u8, place: f64, draw: f32, slot: u8) -> f64 {
    let phase = place.rem_euclid(1.0);
    let pulse = |duty| if phase < duty { 1.0 } else { -1.0 };
    match shape {
        1 => (TAU * phase).sin(),
        2 => pulse(0.75),
        3 => pulse(0.5),
        4 => pulse(0.25),
        5 => pulse(0.125),
        6 => 2.0 * phase - 1.0,
        7 => 1.0 - 2.0 * phase,
        SAMPLE_AND_HOLD => {
            let step = ((2.0 * place).floor() as i64 as u32).wrapping_mul(SLOTS as u32);
            2.0 * chance(draw, step.wrapping_add(slot.into())) - 1.0
        }
        _ => triangle(phase),
    }
}

/// An envelope's level at `age`, and whether it has passed its last point after a release.
pub fn envelope_level(note: &Modulated, slot: u8, age: f64, released: Option<f64>) -> (f64, bool) {
    let last = note.get(Parameter::LastPoint(slot), 0.0, 254.0) as u8;
    let sustain = (note.get(Parameter::SustainPoint(slot), 0.0, 254.0) as u8).min(last);
    let walk = |first: u8, last: u8, mut level: f64, mut left: f64| {
        for point in first..=last {
            let part = |part| Parameter::Point(slot, point, part);
            let time = note.seconds(part(PointPart::Time));
            let target = note.get(part(PointPart::Level), -1.0, 1.0);
            if left < time {
                let shape = note.get(part(PointPart::Shape), -100.0, 100.0);
                return (level + (target - level) * bent(left / time, shape), false);
            }
            (level, left) = (target, left - time);
        }
        (level, true)
    };
    let held = |age: f64| walk(0, sustain, 0.0, age.max(0.0)).0;
    match released {
        Some(released) => walk(sustain + 1, last, held(released), (age - released).max(0.0)),
        None => (held(age), false),
    }
}
