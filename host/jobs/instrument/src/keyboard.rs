//! Choosing the regions that a note starts.

use crate::modulator::{CONTROLLERS_AT_REST, Controllers, Inputs};
use crate::{Preset, Region, Tone, Trigger};

/// What one MIDI channel remembers in order to choose regions: held keys, key switches, controllers
/// and whose turn it is. The same notes always give the same choices.
#[derive(Clone, Debug)]
pub struct Keyboard {
    channel: u8,
    /// The velocity of each key that is down.
    down: [Option<u8>; 128],
    presses: [u32; 128],
    moved: [Option<u8>; 128],
    key_switch: Option<u8>,
    random: fastrand::Rng,
}

impl Keyboard {
    /// A channel, from 0, with no key down.
    pub fn new(channel: u8) -> Self {
        Self {
            channel,
            down: [None; 128],
            presses: [0; 128],
            moved: [None; 128],
            key_switch: None,
            random: fastrand::Rng::with_seed(channel.into()),
        }
    }

    /// Notes that a controller has moved.
    pub fn control(&mut self, number: u8, value: u8) {
        self.moved[usize::from(number & 127)] = Some(value.min(127));
    }

    /// The regions that start when `key` goes down.
    pub fn press<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        velocity: u8,
    ) -> Vec<(&'a Region, Tone)> {
        let key = key & 127;
        self.down[usize::from(key)] = None;
        let alone = self.down.iter().all(Option::is_none);
        self.down[usize::from(key)] = Some(velocity);
        self.presses[usize::from(key)] = self.presses[usize::from(key)].wrapping_add(1);
        if preset.is_key_switch(key) {
            self.key_switch = Some(key);
        }
        let triggers = [Trigger::Attack, if alone { Trigger::First } else { Trigger::Legato }];
        self.start(preset, &triggers, key, velocity, 0.0)
    }

    /// The regions that start when `key`'s note ends, after `held` seconds. Under the sustain
    /// pedal, that is when the pedal comes up. They play to their end, as no key will release them.
    pub fn release<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        held: f64,
    ) -> Vec<(&'a Region, Tone)> {
        let key = key & 127;
        let Some(velocity) = self.down[usize::from(key)].take() else { return Vec::new() };
        self.start(preset, &[Trigger::Release], key, velocity, held)
    }

    fn start<'a>(
        &mut self,
        preset: &'a Preset,
        triggers: &[Trigger],
        key: u8,
        velocity: u8,
        held: f64,
    ) -> Vec<(&'a Region, Tone)> {
        let inputs = Inputs { key, velocity, held, controllers: &self.controllers(preset) };
        let (draw, key_switch) = (self.random.f32(), self.key_switch.or(preset.key_switch));
        let answers = |region: &&Region| {
            let wanted = &region.conditions;
            region.keys.contains(&key)
                && region.velocities.contains(&velocity)
                && triggers.contains(&region.trigger)
                && wanted.channels.contains(&self.channel)
                && wanted.chance.contains(&draw)
                && self.is_turn_of(region)
                && wanted
                    .key_switch
                    .as_ref()
                    .is_none_or(|keys| key_switch.is_some_and(|key| keys.contains(&key)))
                && wanted.controllers.iter().all(|(number, values)| {
                    values.contains(&inputs.controllers[usize::from(number & 127)])
                })
        };
        let regions = preset.regions.iter().filter(answers);
        regions.map(|region| (region, Tone::new(region, &inputs))).collect()
    }

    fn controllers(&self, preset: &Preset) -> Controllers {
        let mut initial = CONTROLLERS_AT_REST;
        for &(number, value) in &preset.controllers {
            initial[usize::from(number & 127)] = value.min(127);
        }
        std::array::from_fn(|number| self.moved[number].unwrap_or(initial[number]))
    }

    /// Every press within a region's keys takes a turn, whatever its velocity.
    fn is_turn_of(&self, region: &Region) -> bool {
        let presses =
            || region.keys.clone().map(|key| u64::from(self.presses[usize::from(key & 127)]));
        let (turn, turns) = (u64::from(region.conditions.turn), u64::from(region.conditions.turns));
        turns <= 1 || presses().sum::<u64>().saturating_sub(1) % turns == turn
    }
}
