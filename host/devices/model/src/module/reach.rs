//! What the note engine can reach: the voices' registers, and the bank in memory.

use ferrotone_contract::module::bank::{ALIGNMENT, zone};
use ferrotone_contract::{CoreSpec, Register, voice};

use crate::memory::Memory;
use crate::sampler::Sampler;

/// The engine's addresses have this many bits.
const TABLE_BITS: u32 = 20;

pub type Zone = [i16; zone::WORDS];

pub struct Reach<'a> {
    pub spec: &'a CoreSpec,
    pub sampler: &'a mut Sampler,
    pub memory: &'a Memory,
}

impl Reach<'_> {
    /// Word `index` of the table at `pointer`.
    pub fn look_up(&self, pointer: i16, index: i16) -> i16 {
        let address = u32::from(pointer as u16) * ALIGNMENT as u32 + u32::from(index as u16);
        self.memory.get(address % self.spec.memory_words.min(1 << TABLE_BITS))
    }

    pub fn zone(&self, pointer: i16) -> Zone {
        std::array::from_fn(|word| self.look_up(pointer, word as i16))
    }

    pub fn get(&self, index: usize, register: Register) -> u32 {
        register.join(&[0, 1].map(|word| self.sampler.read(offset(index, register) + word)))
    }

    /// A voice that is written to leaves the vector lanes, so what it holds already is left alone.
    pub fn set(&mut self, index: usize, register: Register, value: u32) {
        for (offset, word) in (offset(index, register)..).zip(register.split(value)) {
            if self.sampler.read(offset) != word {
                self.sampler.write(offset, word);
            }
        }
    }
}

fn offset(index: usize, register: Register) -> u16 {
    register.of_voice(index).address - voice::PAGE.base
}
