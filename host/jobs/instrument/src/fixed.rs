//! What a player that works from fixed tables cannot do of a region.

use crate::modulator::{Input, Modulator};
use crate::parameter::{Depth, Parameter};
use crate::{Region, Trigger};

impl Modulator {
    /// Whether tables have a depth for it: from the wheels, the pressure and the sends'
    /// controllers to their usual targets. Volume, expression and pan keep their usual effect.
    fn is_usual(&self) -> bool {
        self.sources.iter().all(|&(input, _)| match (input, self.target) {
            (Input::Bend | Input::BendRange, target) => target == Parameter::Cents,
            (Input::Controller(1), target) => target == Parameter::OscillatorDepth(0, Depth::Cents),
            (Input::Controller(91), target) => target == Parameter::ReverbSend,
            (Input::Controller(93), target) => target == Parameter::ChorusSend,
            (input, _) => !input.is_live(),
        })
    }
}

impl Region {
    /// In words, each thing about it that tables by key and velocity cannot hold.
    #[doc(hidden)]
    pub fn beyond_tables(&self) -> impl Iterator<Item = &'static str> {
        use Parameter::{AmplitudeEnvelope, KeyPolyphony, OffTime, Pedal, Polyphony, StartLevel};
        let reads = |is_one: fn(Input) -> bool| {
            self.modulators.iter().flat_map(|it| &it.sources).any(|&(input, _)| is_one(input))
        };
        let has_any =
            |parameters: &[Parameter]| parameters.iter().any(|&it| self.parameters.has(it));
        let when = &self.conditions;
        let lacks = [
            (self.trigger.is_release(), "release sounds are left out"),
            (
                matches!(self.trigger, Trigger::Legato | Trigger::Controller),
                "legato sounds, and those that a controller starts, are left out",
            ),
            (
                !self.is_first_alternative(),
                "of sounds that take turns or play by chance, only the first plays",
            ),
            (when.key_switch.is_some(), "key switches stay where they start"),
            (when.channels != (0..=15), "every channel plays the first channel's sounds"),
            (
                !when.controllers.is_empty() || !self.modulators.iter().all(Modulator::is_usual),
                "the instrument's own uses of controllers stay at their starting positions",
            ),
            (reads(Input::runs), "numbered oscillators and envelopes stand still"),
            (reads(|it| matches!(it, Input::Random(_))), "nothing varies at random"),
            (
                has_any(&[AmplitudeEnvelope, StartLevel])
                    || self.parameters.any(|it| matches!(it, Parameter::Shape(_))),
                "envelopes have their usual shapes",
            ),
            (has_any(&[Polyphony, KeyPolyphony]), "its own limits of polyphony are not kept"),
            (
                self.choked_by.is_some() && (self.choke_releases || has_any(&[OffTime])),
                "a choked note fades at once",
            ),
            (has_any(&[Pedal]), "controller 64 sustains every note"),
        ];
        lacks.into_iter().filter_map(|(is_so, what)| is_so.then_some(what))
    }
}
