//! The opcodes that say when a region plays, beyond its keys and velocities.

use std::ops::RangeInclusive;

use super::names::controller;
use super::value::{Rejection, Value, numbered};
use crate::limits::{MAX_ROUTES, find_or_add};
use crate::modulator::{Effect, Input, Modulator, Shape};
use crate::parameter::Parameter;
use crate::region::Conditions;

/// An input's range, in which it lets a region play or starts it.
#[derive(Clone)]
struct Window {
    input: Input,
    /// [`Parameter::Gate`] or [`Parameter::Start`].
    target: Parameter,
    bounds: [f32; 2],
}

#[derive(Clone, Default)]
pub struct Windows(Vec<Window>);

impl Windows {
    /// Takes an opcode into `wanted` or, if that has no place for it, into a window.
    pub fn set(
        &mut self,
        wanted: &mut Conditions,
        name: &str,
        value: Value,
    ) -> Result<(), Rejection> {
        let from_one = || value.integer().map(|count| count.clamp(1, u32::MAX.into()) as u32);
        match name {
            "lochan" => set_low(&mut wanted.channels, value.midi()?.saturating_sub(1)),
            "hichan" => set_high(&mut wanted.channels, value.midi()?.saturating_sub(1)),
            "seq_length" => wanted.turns = from_one()?,
            "seq_position" => wanted.turn = from_one()? - 1,
            "lorand" => wanted.chance.start = value.number()? as f32,
            "hirand" => wanted.chance.end = value.number()? as f32,
            "sw_last" => wanted.key_switch = Some(value.key()?..=value.key()?),
            "sw_lolast" => set_low(wanted.key_switch.get_or_insert(0..=127), value.key()?),
            "sw_hilast" => set_high(wanted.key_switch.get_or_insert(0..=127), value.key()?),
            // The switches are known from the regions that wait for them.
            "sw_lokey" | "sw_hikey" => {}
            "sw_down" => self.set_held(value.key()?, 127.0)?,
            "sw_up" => self.set_held(value.key()?, 0.0)?,
            "sw_previous" => {
                *self.window(Input::PreviousKey, Parameter::Gate)? = [value.key()?.into(); 2]
            }
            _ => self.set_bound(name, value)?,
        }
        Ok(())
    }

    /// A region waits for one key to be down, and for one to be up.
    fn set_held(&mut self, key: u8, state: f32) -> Result<(), Rejection> {
        self.0.retain(|it| !matches!(it.input, Input::KeyIsDown(_)) || it.bounds[0] != state);
        *self.window(Input::KeyIsDown(key), Parameter::Gate)? = [state; 2];
        Ok(())
    }

    fn set_bound(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let starter = name.strip_prefix("on_").or(name.strip_prefix("start_"));
        let (end, rest) = match starter.unwrap_or(name).split_at_checked(2) {
            Some(("lo", rest)) => (0, rest),
            Some(("hi", rest)) => (1, rest),
            _ => return Err(Rejection::UnknownOpcode),
        };
        let (input, position) = match (rest, numbered(rest)) {
            ("bend", _) => (Input::Bend, 64.0 + value.number()? / 128.0),
            ("chanaft", _) => (Input::Pressure, value.number()?),
            ("polyaft", _) => (Input::KeyPressure, value.number()?),
            ("prog", _) => (Input::Program, value.number()?),
            (_, Some(("cc", number))) => (controller(number)?, value.number()?.min(127.0)),
            (_, Some(("hdcc", number))) => (controller(number)?, 127.0 * value.number()?),
            _ => return Err(Rejection::UnknownOpcode),
        };
        let target = if starter.is_some() { Parameter::Start } else { Parameter::Gate };
        self.window(input, target)?[end] = position as f32;
        Ok(())
    }

    fn window(&mut self, input: Input, target: Parameter) -> Result<&mut [f32; 2], Rejection> {
        let is_same = |it: &Window| (it.input, it.target) == (input, target);
        let open = Window { input, target, bounds: [f32::MIN, f32::MAX] };
        let index =
            find_or_add(&mut self.0, MAX_ROUTES, is_same, open).ok_or(Rejection::TooMany)?;
        Ok(&mut self.0[index].bounds)
    }

    /// Whether a controller starts the region, and so no key does. A bound of -1 turns that off.
    pub fn has_starter(&self) -> bool {
        self.0.iter().any(|window| window.target == Parameter::Start && window.bounds[1] >= 0.0)
    }

    pub fn modulators(&self) -> impl Iterator<Item = Modulator> {
        self.0.iter().map(|&Window { input, target, bounds: [least, most] }| {
            let effect = if target == Parameter::Start { Effect::Add } else { Effect::Multiply };
            Modulator::new(input, Shape::Within { least, most }, effect, target, 1.0)
        })
    }
}

pub fn set_low(range: &mut RangeInclusive<u8>, low: u8) {
    *range = low..=*range.end();
}

pub fn set_high(range: &mut RangeInclusive<u8>, high: u8) {
    *range = *range.start()..=high;
}
