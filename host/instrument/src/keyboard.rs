//! Choosing the regions that a note starts.

use crate::modulator::Inputs;
use crate::{Preset, Region, Tone, Trigger};

/// What one MIDI channel remembers in order to choose regions: held keys, key switches, controllers
/// and whose turn it is. The same notes always give the same choices.
#[derive(Clone, Debug)]
pub struct Keyboard {
    channel: u8,
    /// The velocity of each key that is down.
    down: [Option<u8>; 128],
    controllers: [Option<u8>; 128],
}

impl Keyboard {
    /// A channel, from 0, with no key down.
    pub fn new(channel: u8) -> Self {
        Self { channel, down: [None; 128], controllers: [None; 128] }
    }

    /// Notes that a controller has moved.
    pub fn control(&mut self, number: u8, value: u8) {
        self.controllers[usize::from(number & 127)] = Some(value);
    }

    /// The regions that start when `key` goes down.
    pub fn press<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        velocity: u8,
    ) -> Vec<(&'a Region, Tone)> {
        self.down[usize::from(key & 127)] = Some(velocity);
        self.start(preset, Trigger::Attack, &Inputs { key, velocity, held: 0.0 })
    }

    /// The regions that start when `key`'s note ends, after `held` seconds. Under the sustain
    /// pedal, that is when the pedal comes up. They play to their end, as no key will release them.
    pub fn release<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        held: f64,
    ) -> Vec<(&'a Region, Tone)> {
        let Some(velocity) = self.down[usize::from(key & 127)].take() else { return Vec::new() };
        self.start(preset, Trigger::Release, &Inputs { key, velocity, held })
    }

    fn start<'a>(
        &self,
        preset: &'a Preset,
        trigger: Trigger,
        inputs: &Inputs,
    ) -> Vec<(&'a Region, Tone)> {
        let answers = |region: &&Region| {
            region.trigger == trigger
                && region.keys.contains(&inputs.key)
                && region.velocities.contains(&inputs.velocity)
                && region.conditions.channels.contains(&self.channel)
        };
        preset
            .regions
            .iter()
            .filter(answers)
            .map(|region| (region, Tone::new(region, inputs)))
            .collect()
    }
}
