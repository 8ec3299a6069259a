//! Finding a note's regions without looking at the rest.

use std::ops::RangeInclusive;

use crate::modulator::Input;
use crate::{Preset, Region, Trigger};

/// For each value from 0 to 127, a bit for each region whose range holds it.
#[derive(Clone, Debug)]
struct Ranges {
    words: usize,
    bits: Vec<u64>,
}

impl Ranges {
    fn new(regions: &[Region], range: impl Fn(&Region) -> &RangeInclusive<u8>) -> Self {
        let words = regions.len().div_ceil(64);
        // Each range toggles its bit where it starts and past its end, and the rows then accumulate.
        let mut bits = vec![0; 129 * words];
        for (index, region) in regions.iter().enumerate() {
            let (low, high) = (*range(region).start(), *range(region).end().min(&127));
            for edge in [low, high + 1].into_iter().filter(|_| low <= high) {
                bits[usize::from(edge) * words + index / 64] ^= 1 << (index % 64);
            }
        }
        for word in words..bits.len() {
            bits[word] ^= bits[word - words];
        }
        Self { words, bits }
    }

    fn holding(&self, value: u8) -> &[u64] {
        &self.bits[usize::from(value.min(127)) * self.words..][..self.words]
    }
}

/// A preset with its regions indexed by key and velocity.
#[derive(Clone, Debug)]
pub struct Layout<'a> {
    /// The preset.
    pub preset: &'a Preset,
    keys: Ranges,
    velocities: Ranges,
    /// A bit for each key that latches a key switch, and for each that acts while it is held.
    latching: u128,
    momentary: u128,
    pub(crate) started_by_controllers: Vec<&'a Region>,
}

impl<'a> Layout<'a> {
    /// Indexes `preset`.
    pub fn new(preset: &'a Preset) -> Self {
        let regions = &preset.regions;
        let mask = |keys: u128, key: u8| keys | 1 << (key & 127);
        let switches = regions.iter().flat_map(|region| region.conditions.key_switch.clone());
        let sources = regions.iter().flat_map(|region| &region.modulators).flat_map(|m| &m.sources);
        let held = sources.filter_map(|(input, _)| match input {
            Input::KeyIsDown(key) => Some(*key),
            _ => None,
        });
        Self {
            preset,
            keys: Ranges::new(regions, |region| &region.keys),
            velocities: Ranges::new(regions, |region| &region.velocities),
            latching: switches.flatten().filter(|_| preset.key_switch.is_some()).fold(0, mask),
            momentary: held.fold(0, mask),
            started_by_controllers: Vec::from_iter(
                regions.iter().filter(|region| region.trigger == Trigger::Controller),
            ),
        }
    }

    /// Whether a key has a use even if pressing it starts nothing: it is a key switch, or has a
    /// sound when it comes up.
    pub fn acts_later(&self, key: u8, velocity: u8) -> bool {
        (self.latching | self.momentary) >> (key & 127) & 1 == 1
            || self.regions(key, velocity).any(|region| region.trigger.is_release())
    }

    pub(crate) fn latches(&self, key: u8) -> bool {
        self.latching >> (key & 127) & 1 == 1
    }

    /// The regions whose ranges hold a key and a velocity, in order.
    pub(crate) fn regions(&self, key: u8, velocity: u8) -> impl Iterator<Item = &'a Region> {
        let regions = &self.preset.regions;
        let words = self.keys.holding(key).iter().zip(self.velocities.holding(velocity));
        words.enumerate().flat_map(move |(index, (keys, velocities))| {
            let mut left = keys & velocities;
            std::iter::from_fn(move || {
                let bit = (left != 0).then(|| left.trailing_zeros())?;
                left &= left - 1;
                Some(&regions[64 * index + bit as usize])
            })
        })
    }
}
