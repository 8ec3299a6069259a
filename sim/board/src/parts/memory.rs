//! Waveform memory as the core's fixed port sees it.

use std::ops::Range;

use ferrotone_contract::{CoreSpec, SampleMemory};

use crate::Violation;

/// Storage that holds a different pattern at every address until it is written, as RAM does.
pub struct Cells(Vec<u16>);

impl Cells {
    /// Costs nothing until it is touched, as the system hands out zeroed pages lazily.
    pub fn new(words: usize) -> Self {
        Self(vec![0; words])
    }

    pub fn read(&self, address: usize) -> u16 {
        self.0[address] ^ junk(address as u64)
    }

    pub fn write(&mut self, address: usize, word: u16) {
        self.0[address] = word ^ junk(address as u64);
    }
}

/// [`Cells`] on a bus of 32 bits, at the spec's `memory_base`.
pub struct Pairs {
    cells: Cells,
    bytes: Range<u64>,
}

impl Pairs {
    pub fn new(spec: &CoreSpec) -> Self {
        let (base, words) = (u64::from(spec.memory_base), spec.memory_words);
        Self { cells: Cells::new(words as usize), bytes: base..base + 2 * u64::from(words) }
    }

    pub fn read(&self, byte_address: u64) -> Result<u32, Violation> {
        let low = self.cell(byte_address)?;
        Ok(u32::from(self.cells.read(low)) | u32::from(self.cells.read(low + 1)) << 16)
    }

    /// `select` has a bit for each byte.
    pub fn write(&mut self, byte_address: u64, pair: u32, select: u8) -> Result<(), Violation> {
        let high = usize::from(select == 0b1100);
        Violation::unless(select == 0b11 << (2 * high), "memory", "a write is not of one word")?;
        self.cells.write(self.cell(byte_address)? + high, (pair >> (16 * high)) as u16);
        Ok(())
    }

    fn cell(&self, byte_address: u64) -> Result<usize, Violation> {
        let inside = self.bytes.contains(&byte_address) && byte_address.is_multiple_of(4);
        Violation::unless(
            inside,
            "memory",
            "an address is unaligned, or outside the core's share",
        )?;
        Ok((byte_address - self.bytes.start) as usize / 2)
    }
}

/// What undriven wires and unwritten cells hold.
pub fn junk(seed: u64) -> u16 {
    ((seed + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u16
}

/// One cycle's request.
#[derive(Clone, Copy)]
pub struct Access {
    pub address: usize,
    pub write: Option<u16>,
}

/// More than any memory's latency.
const PIPELINE: usize = 16;

pub struct PortMemory {
    timing: SampleMemory,
    cells: Cells,
    address_mask: usize,
    cycle: u64,
    free_from: u64,
    answers: [Option<u16>; PIPELINE],
}

impl PortMemory {
    pub fn new(spec: &CoreSpec) -> Self {
        let (timing, words) = (spec.fixed_memory(), spec.memory_words as usize);
        assert!(timing.read_latency < PIPELINE);
        let (cells, answers) = (Cells::new(words), [None; PIPELINE]);
        Self { timing, cells, address_mask: words - 1, cycle: 0, free_from: 0, answers }
    }

    /// Takes this cycle's access, and returns this cycle's read data: junk, unless it is due.
    #[inline(always)]
    pub fn cycle(&mut self, access: Option<Access>) -> Result<u16, Violation> {
        self.cycle += 1;
        let slot = self.cycle as usize;
        if let Some(Access { address, write }) = access {
            let spaced = self.cycle >= self.free_from;
            Violation::unless(spaced, "memory port", "accesses are too close together")?;
            self.free_from = self.cycle + self.timing.access_cycles as u64;
            let address = address & self.address_mask;
            match write {
                Some(word) => self.cells.write(address, word),
                None => {
                    let due = (slot + self.timing.read_latency) % PIPELINE;
                    self.answers[due] = Some(self.cells.read(address));
                }
            }
        }
        Ok(self.answers[slot % PIPELINE].take().unwrap_or(junk(self.cycle)))
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::Board;

    use super::*;

    #[test]
    fn a_word_comes_only_at_the_latency_and_haste_is_refused() {
        let mut memory = PortMemory::new(&CoreSpec::for_board(&Board::ULX3S));
        let (write, read) = (Some(7), None);
        let accesses = [Some(write), None, None, Some(read), None, None, None, None, None, None];
        let data = accesses.map(|access| {
            memory.cycle(access.map(|write| Access { address: 99, write })).unwrap() == 7
        });
        assert_eq!(data, std::array::from_fn(|cycle| cycle == 3 + 5));
        memory.cycle(Some(Access { address: 0, write })).unwrap();
        assert!(memory.cycle(Some(Access { address: 0, write })).is_err());
    }
}
