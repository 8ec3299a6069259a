//! The voices' registers and the mix.

use ferrotone_contract::voice::{self, GUARD_BITS};
use ferrotone_contract::{CoreSpec, Interpolation};

use crate::lanes::Voices;
use crate::memory::Memory;

/// The most frames mixed at once; their sums stay in the first-level cache.
pub const BLOCK_FRAMES: usize = 256;

/// A bus's left and right sums for each frame of a block.
type Sums = [[i32; 2]; BLOCK_FRAMES];

pub struct Sampler {
    spec: CoreSpec,
    masks: [u16; voice::WORDS],
    voices: Voices,
    /// One for each bus that a voice can name; those that the core lacks are not heard.
    sums: Vec<Sums>,
    used: [bool; voice::MAX_BUSES],
}

impl Sampler {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            spec: spec.clone(),
            masks: voice::word_masks(spec),
            voices: Voices::new(spec),
            sums: vec![[[0; 2]; BLOCK_FRAMES]; voice::MAX_BUSES],
            used: [false; voice::MAX_BUSES],
        }
    }

    /// Interpolates linearly, or else as the spec says.
    pub fn set_linear(&mut self, linear: bool) {
        let kind = if linear { Interpolation::Linear } else { self.spec.interpolation };
        self.voices.set_interpolation(kind);
    }

    /// `offset` counts from the start of the voice page.
    pub fn write(&mut self, offset: u16, value: u16) {
        if let Some((index, word)) = self.locate(offset) {
            self.voices.image_mut(index).0[word] = value & self.masks[word];
        }
    }

    pub fn read(&self, offset: u16) -> u16 {
        self.locate(offset).map_or(0, |(index, word)| self.voices.image(index).0[word])
    }

    fn locate(&self, offset: u16) -> Option<(usize, usize)> {
        let (index, word) = ((offset / voice::STRIDE).into(), (offset % voice::STRIDE).into());
        (index < self.spec.voices && word < voice::WORDS).then_some((index, word))
    }

    /// Plays the voices below `limit` for a block, and says whether a bus saturated.
    pub fn mix(&mut self, memory: &mut Memory, limit: usize, frames: usize) -> bool {
        self.used = self.voices.arrange(memory, limit);
        for bus in (0..voice::MAX_BUSES).filter(|&bus| self.used[bus]) {
            let sums = &mut self.sums[bus][..frames];
            sums.fill([0; 2]);
            self.voices.play(bus, memory, sums);
        }
        let heard = (0..self.spec.buses).filter(|&bus| self.used[bus]);
        // Moved up by half its range, a sum that fits has no bit past the sixteenth.
        let bits = |sums: &[i32]| sums.iter().fold(0, |bits, &sum| bits | (round(sum) + 0x8000));
        heard.map(|bus| bits(self.sums[bus][..frames].as_flattened())).any(|bits| bits >> 16 != 0)
    }

    /// Bus 0 of the block just mixed.
    pub fn main_bus(&self, frames: usize) -> impl Iterator<Item = [i16; 2]> {
        let heard = self.used[0];
        self.sums[0][..frames]
            .iter()
            .map(move |sums| if heard { sums.map(saturate) } else { [0; 2] })
    }

    /// Appends the first `buses` buses of the block just mixed, interleaved.
    pub fn append_output(&self, frames: usize, buses: usize, audio: &mut Vec<i16>) {
        if buses == 1 && self.used[0] {
            // The usual case, in a form that the compiler vectorises.
            let sums = self.sums[0][..frames].as_flattened();
            return audio.extend(sums.iter().map(|&sum| saturate(sum)));
        }
        let start = audio.len();
        audio.resize(start + frames * buses * 2, 0);
        let (pairs, _) = audio[start..].as_chunks_mut::<2>();
        for bus in (0..buses).filter(|&bus| self.used[bus]) {
            for (frame, sums) in pairs.chunks_exact_mut(buses).zip(&self.sums[bus]) {
                frame[bus] = sums.map(saturate);
            }
        }
    }
}

fn round(sum: i32) -> i32 {
    (sum + (1 << (GUARD_BITS - 1))) >> GUARD_BITS
}

fn saturate(sum: i32) -> i16 {
    round(sum).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
