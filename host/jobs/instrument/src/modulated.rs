//! A region's parameters as one note, its channel and its own sources modulate them.

use crate::flexible::Sources;
use crate::modulator::{Effect, Input, Modulator, NoteInputs, chance};
use crate::parameter::{Parameter, Stage};
use crate::region::Dialect;
use crate::state::CENTRE;
use crate::tone::amplitude;
use crate::{ChannelState, Envelope, Preset, Region, Stroke};

/// Longer than any stage that either format allows, in seconds.
pub const LONGEST_STAGE: f64 = 200.0;

#[derive(Clone, Copy)]
pub struct Modulated<'a> {
    pub region: &'a Region,
    pub preset: Option<&'a Preset>,
    pub note: NoteInputs,
    pub state: &'a ChannelState,
    pub sources: &'a Sources,
}

impl<'a> Modulated<'a> {
    /// Before the note's own sources have any level.
    pub fn at_start(stroke: &Stroke<'a>, state: &'a ChannelState) -> Self {
        let Stroke { region, preset, mut note } = *stroke;
        if region.parameters.has(Parameter::PreviousVelocity) {
            note.velocity = note.previous.map_or(note.velocity, |[_, velocity]| velocity);
        }
        note.key = region.fixed_key.unwrap_or(note.key);
        note.velocity = region.fixed_velocity.unwrap_or(note.velocity);
        Self { region, preset, note, state, sources: &Sources::STILL }
    }

    /// The value, held within `least..=most` whatever the file said.
    pub fn get(&self, parameter: Parameter, least: f64, most: f64) -> f64 {
        self.combine(parameter, least, most, |modulator| self.effect(modulator))
    }

    pub fn is_set(&self, parameter: Parameter) -> bool {
        self.region.parameters.has(parameter)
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

    /// The linear gain, from its two parameters as `get` gives them.
    pub fn gain(&self, get: impl Fn(&Self, Parameter, f64, f64) -> f64) -> f64 {
        let loudest = if self.region.dialect == Dialect::SoundFont { 0.0 } else { 48.0 };
        amplitude(get(self, Parameter::Decibels, -144.0, loudest))
            * get(self, Parameter::Amplitude, 0.0, 100.0)
    }

    /// The gain with every input that can change at its loudest end. Volume stays where it is, as
    /// it does for a note that has no routes of its own.
    pub fn highest_gain(&self) -> f64 {
        self.gain(|_, parameter, least, most| {
            self.combine(parameter, least, most, |modulator| {
                let [mut low, mut high] = [1.0_f64; 2];
                for (input, shape) in &modulator.sources {
                    let ends = match input {
                        Input::Lfo(_) | Input::Envelope(_) => [-1.0, 1.0],
                        Input::Variable(_) if self.region.dialect == Dialect::Sfz => [0.0, 1.0],
                        Input::Controller(7) => [self.read(*input); 2],
                        input if can_change(*input) => [0.0, 127.0],
                        input => [self.read(*input); 2],
                    };
                    let middle = f64::midpoint(ends[0], ends[1]);
                    let values = [ends[0], middle, ends[1]].map(|end| shape.at(end));
                    let products = || values.iter().flat_map(|value| [value * low, value * high]);
                    [low, high] =
                        [products().fold(f64::MAX, f64::min), products().fold(f64::MIN, f64::max)];
                }
                let [one, other] = [low, high].map(|value| self.effect_at(modulator, value));
                (one.0.max(other.0), one.1.max(other.1))
            })
        })
    }

    /// Whether a modulator that can change while the note sounds has such a target.
    pub fn can_change(&self, is_target: impl Fn(Parameter) -> bool) -> bool {
        let mut aimed = self.region.modulators.iter().filter(|m| is_target(m.target));
        aimed.any(|modulator| modulator.sources.iter().any(|&(input, _)| can_change(input)))
    }

    /// Whether `input`, where it now stands, starts the region.
    pub fn is_started_by(&self, input: Input) -> bool {
        let mut starters = self.region.modulators.iter().filter(|m| m.target == Parameter::Start);
        starters.any(|m| m.sources.iter().any(|it| it.0 == input) && self.effect(m).0 > 0.0)
    }

    pub fn read(&self, input: Input) -> f64 {
        let Self { note, state, sources, .. } = self;
        let switch = |is_on: bool| if is_on { 127.0 } else { 0.0 };
        let leap = || note.previous.map_or(0.0, |[key, _]| f64::from(note.key) - f64::from(key));
        let level =
            |levels: &[f32], slot: u8| levels.get(usize::from(slot)).map_or(0.0, |&x| x.into());
        match input {
            Input::Key => note.key.min(127).into(),
            Input::Velocity => note.velocity.min(127).into(),
            Input::Held => note.held,
            Input::Controller(number) => state.position(number.into(), self.preset).into(),
            Input::Knob(number) => state.position(number, self.preset).into(),
            Input::Bend => f64::from(CENTRE) + f64::from(state.bend) / 128.0,
            Input::BendRange => state.bend_range / 100.0,
            Input::Pressure => state.pressure.into(),
            Input::KeyPressure => state.key_pressure[usize::from(note.key & 127)].into(),
            Input::Program => state.program.into(),
            Input::KeyIsDown(key) => switch(state.is_down(key)),
            Input::AnyKeyIsDown => switch(state.down != 0),
            Input::Random(which) => 127.0 * chance(note.draw, u32::MAX - u32::from(which)),
            Input::Alternate => switch(note.is_alternate),
            Input::PreviousKey => note.previous.map_or(-1.0, |[key, _]| key.into()),
            Input::Leap => leap(),
            Input::LeapSize => leap().abs(),
            Input::Lfo(slot) => level(&sources.lfos, slot),
            Input::Envelope(slot) => level(&sources.envelopes, slot),
            Input::Smoothed(slot) => level(&sources.smoothed, slot),
            Input::Variable(slot) => self.get(Parameter::Variable(slot), -128.0, 128.0),
        }
    }

    fn combine(
        &self,
        parameter: Parameter,
        least: f64,
        most: f64,
        effect: impl Fn(&Modulator) -> (f64, f64),
    ) -> f64 {
        let (mut sum, mut product) = (self.region.parameters.get(parameter), 1.0);
        for modulator in self.region.modulators.iter().filter(|m| m.target.is(&parameter)) {
            let (term, factor) = effect(modulator);
            (sum, product) = (sum + term, product * factor);
        }
        // Unlike `clamp`, this also disposes of a NaN.
        (sum * product).max(least).min(most)
    }

    fn effect(&self, modulator: &Modulator) -> (f64, f64) {
        let values = modulator.sources.iter().map(|(input, shape)| shape.at(self.read(*input)));
        self.effect_at(modulator, values.product())
    }

    fn effect_at(&self, modulator: &Modulator, value: f64) -> (f64, f64) {
        let mut amount = f64::from(modulator.amount);
        if modulator.effect == Effect::TrackVelocity {
            amount = (amount + self.get(Parameter::VelocityTracking, -2.0, 2.0)).clamp(-1.0, 1.0);
        }
        modulator.effect.of(amount, value)
    }
}

fn can_change(input: Input) -> bool {
    input.is_live() || input.runs() || matches!(input, Input::Variable(_))
}
