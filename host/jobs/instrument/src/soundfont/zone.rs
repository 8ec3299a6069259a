//! Zones, with their global zone folded in.

use std::ops::RangeInclusive;

use super::generator;
use super::modulators::{self, Record};
use super::tables::RawZone;

#[derive(Clone)]
pub struct Zone {
    generators: [Option<i16>; generator::COUNT],
    pub modulators: Vec<Record>,
    /// The instrument that a preset's zone plays, or the sample that an instrument's does.
    pub target: usize,
}

impl Zone {
    /// The zones that end in the generator `last`. A first zone without one is global: the others
    /// inherit from it, as it does from `defaults`.
    pub fn list(zones: &[RawZone], last: u16, defaults: &[Record]) -> Vec<Self> {
        let mut global = Self { generators: [None; _], modulators: defaults.to_vec(), target: 0 };
        let mut list = Vec::new();
        for (index, raw) in zones.iter().enumerate() {
            let mut zone = global.clone();
            for &[number, amount] in raw.generators.iter().take_while(|[number, _]| *number != last)
            {
                if let Some(slot) = zone.generators.get_mut(usize::from(number)) {
                    *slot = Some(amount as i16);
                }
            }
            let is_local = raw.generators.iter().any(|[number, _]| *number == last);
            for (place, &words) in raw.modulators.iter().enumerate() {
                modulators::replace(&mut zone.modulators, Record::new(words, place, is_local));
            }
            match raw.generators.iter().find(|[number, _]| *number == last) {
                Some(&[_, target]) => list.push(Self { target: target.into(), ..zone }),
                None if index == 0 => global = zone,
                None => {}
            }
        }
        list
    }

    pub fn get(&self, generator: u16) -> Option<i32> {
        self.generators[usize::from(generator)].map(i32::from)
    }

    /// A generator that names a key or a velocity, which is -1 where it is not used.
    pub fn midi_value(&self, generator: u16) -> Option<u8> {
        self.get(generator)?.try_into().ok().filter(|&value| value < 128)
    }

    pub fn offset(&self, [fine, coarse]: [u16; 2]) -> i64 {
        i64::from(self.get(fine).unwrap_or(0)) + 32_768 * i64::from(self.get(coarse).unwrap_or(0))
    }

    /// The keys and the velocities that both zones answer, if there are any.
    pub fn shared_ranges(&self, other: &Self) -> Option<(RangeInclusive<u8>, RangeInclusive<u8>)> {
        self.shared_range(other, generator::KEYS)
            .zip(self.shared_range(other, generator::VELOCITIES))
    }

    fn shared_range(&self, other: &Self, generator: u16) -> Option<RangeInclusive<u8>> {
        let bounds = |zone: &Self| {
            zone.generators[usize::from(generator)].map_or([0, 127], i16::to_le_bytes)
        };
        let ([low, high], [other_low, other_high]) = (bounds(self), bounds(other));
        Some(low.max(other_low)..=high.min(other_high).min(127)).filter(|range| !range.is_empty())
    }
}
