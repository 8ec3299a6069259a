//! The voices' registers and the mix.

use ferrotone_contract::voice::{self, DEEP_BITS, GUARD_BITS, extra};
use ferrotone_contract::{CoreSpec, Interpolator};

use crate::effects::Effects;
use crate::lanes::Voices;
use crate::memory::Memory;

/// The most frames mixed at once; their sums stay in the first-level cache.
pub const BLOCK_FRAMES: usize = 256;

/// A bus's left and right sums for each frame of a block.
type Sums = [[i32; 2]; BLOCK_FRAMES];

pub struct Sampler {
    spec: CoreSpec,
    masks: [u16; voice::WORDS],
    extra_masks: [u16; 3],
    voices: Voices,
    pub effects: Effects,
    deep: bool,
    /// One for each bus that a voice can name; those that the core lacks are not heard. After a
    /// block each holds its outputs, in 24 bits if the mix is deep.
    sums: Vec<Sums>,
    sends: Box<Sums>,
    used: [bool; voice::MAX_BUSES],
}

impl Sampler {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            spec: spec.clone(),
            masks: voice::word_masks(spec),
            extra_masks: std::array::from_fn(|at| {
                (1 << voice::kept_bits(extra::PAGE.registers[at], spec)) - 1
            }),
            voices: Voices::new(spec),
            effects: Effects::new(spec),
            deep: false,
            sums: vec![[[0; 2]; BLOCK_FRAMES]; voice::MAX_BUSES],
            sends: Box::new([[0; 2]; BLOCK_FRAMES]),
            used: [false; voice::MAX_BUSES],
        }
    }

    /// Interpolates linearly, or else as the spec says.
    pub fn set_linear(&mut self, linear: bool) {
        let kind = if linear { Interpolator::Linear } else { self.spec.interpolator() };
        self.voices.set_interpolator(kind);
    }

    pub fn set_deep(&mut self, deep: bool) {
        self.deep = deep && self.spec.is_deep();
        self.voices.set_deep(self.deep);
    }

    pub fn is_deep(&self) -> bool {
        self.deep
    }

    /// `offset` counts from the start of the voice page.
    pub fn write(&mut self, offset: u16, value: u16) {
        let Some((index, word)) = self.locate(offset) else { return };
        if let Some(mask) = self.masks.get(word) {
            self.voices.image_mut(index).0[word] = value & mask;
        } else if let Some(mask) = self.extra_masks.get(among_extras(word)) {
            self.voices.extras_mut(index)[among_extras(word)] = value & mask;
        }
    }

    pub fn read(&self, offset: u16) -> u16 {
        let Some((index, word)) = self.locate(offset) else { return 0 };
        let (image, extras) = (self.voices.image(index), self.voices.extras(index));
        image.0.get(word).or(extras.get(among_extras(word))).copied().unwrap_or(0)
    }

    fn locate(&self, offset: u16) -> Option<(usize, usize)> {
        let (index, word) = ((offset / voice::STRIDE).into(), (offset % voice::STRIDE).into());
        (index < self.spec.voices).then_some((index, word))
    }

    /// Plays the voices below `limit` for a block, and says whether a bus saturated.
    pub fn mix(&mut self, memory: &mut Memory, limit: usize, frames: usize) -> bool {
        self.used = self.voices.arrange(memory, limit);
        self.used[0] |= self.effects.are_running();
        let sends = &mut self.sends[..if self.effects.are_running() { frames } else { 0 }];
        sends.fill([0; 2]);
        for bus in (0..voice::MAX_BUSES).filter(|&bus| self.used[bus]) {
            self.voices.play(bus, memory, &mut self.sums[bus][..frames], sends);
        }
        if !sends.is_empty() {
            self.effects.run(sends, memory);
            let unused = if self.deep { 0 } else { DEEP_BITS - GUARD_BITS };
            let sums = self.sums[0].as_flattened_mut().iter_mut();
            sums.zip(sends.as_flattened())
                .for_each(|(sum, wet)| *sum = sum.saturating_add(wet >> unused));
        }
        let heard = (0..self.spec.buses).filter(|&bus| self.used[bus]);
        heard.fold(false, |clipped, bus| {
            clipped | publish(self.sums[bus][..frames].as_flattened_mut(), self.deep)
        })
    }

    /// Bus 0 of the block just mixed.
    pub fn main_bus(&self, frames: usize) -> impl Iterator<Item = [i16; 2]> {
        (0..frames).map(|frame| self.output(0, frame).map(|side| (side >> 16) as i16))
    }

    /// Appends the first `buses` buses of the block just mixed, interleaved.
    pub fn append_output(
        &self,
        frames: usize,
        buses: usize,
        with_fractions: bool,
        audio: &mut Vec<i16>,
    ) {
        if buses == 1 && self.used[0] && !self.deep && !with_fractions {
            // The usual case, in a form that the compiler vectorises.
            return audio
                .extend(self.sums[0][..frames].as_flattened().iter().map(|&side| side as i16));
        }
        for frame in 0..frames {
            for side in (0..buses).flat_map(|bus| self.output(bus, frame)) {
                audio.extend(with_fractions.then_some(side as i16));
                audio.push((side >> 16) as i16);
            }
        }
    }

    /// Each side in the top of 32 bits.
    fn output(&self, bus: usize, frame: usize) -> [i32; 2] {
        let shift = if self.deep { 16 - DEEP_BITS } else { 16 };
        if self.used[bus] { self.sums[bus][frame].map(|side| side << shift) } else { [0; 2] }
    }
}

fn among_extras(word: usize) -> usize {
    word.wrapping_sub(extra::REVERB_SEND.voice_offset())
}

/// Turns sums into outputs, and says whether any saturated.
fn publish(sums: &mut [i32], deep: bool) -> bool {
    let mut changes = 0;
    if deep {
        let most = (1 << (15 + DEEP_BITS)) - 1;
        for sum in sums {
            changes |= *sum ^ (*sum).clamp(!most, most);
            *sum = (*sum).clamp(!most, most);
        }
    } else {
        for sum in sums {
            let rounded = ((*sum >> (GUARD_BITS - 1)) + 1) >> 1;
            *sum = rounded.clamp(i16::MIN.into(), i16::MAX.into());
            changes |= rounded ^ *sum;
        }
    }
    changes != 0
}
