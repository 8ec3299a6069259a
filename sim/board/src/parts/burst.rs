//! A memory on the core's burst port.

use std::collections::VecDeque;

use ferrotone_contract::CoreSpec;

use crate::Violation;
use crate::parts::lateness::Lateness;
use crate::parts::memory::Cells;

#[derive(Clone, Copy, PartialEq)]
pub struct Burst {
    pub address: usize,
    pub length: usize,
    pub write: Option<u16>,
}

pub struct BurstMemory {
    cells: Cells,
    words: usize,
    lateness: Lateness,
    cycle: u64,
    free_from: u64,
    refused: Option<Burst>,
    /// Words that have been read, each with the first cycle in which it may be given.
    answers: VecDeque<(u64, u16)>,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "burst port", rule)
}

impl BurstMemory {
    pub fn new(spec: &CoreSpec, lateness: Lateness) -> Self {
        let words = spec.memory_words as usize;
        let (cells, answers) = (Cells::new(words), VecDeque::new());
        Self { cells, words, lateness, cycle: 0, free_from: 0, refused: None, answers }
    }

    /// Returns whether it takes this cycle's request, and the word that it gives.
    #[inline(always)]
    pub fn cycle(&mut self, request: Option<Burst>) -> Result<(bool, Option<u16>), Violation> {
        self.cycle += 1;
        require(self.refused.is_none() || self.refused == request, "a request did not hold")?;
        let free = self.lateness.is_free();
        let answer = self.answers.pop_front_if(|&mut (due, _)| free && due <= self.cycle);
        let ready = free && self.cycle >= self.free_from && self.lateness.is_willing();
        self.refused = request.filter(|_| !ready);
        request.filter(|_| ready).map(|burst| self.take(burst)).transpose()?;
        Ok((ready, answer.map(|(_, word)| word)))
    }

    /// Forgets what is under way.
    pub fn reset(&mut self) {
        self.refused = None;
        self.answers.clear();
    }

    fn take(&mut self, Burst { address, length, write }: Burst) -> Result<(), Violation> {
        require((1..=16).contains(&length), "a burst is not of 1 to 16 words")?;
        require(address % 256 + length <= 256, "a burst crosses a multiple of 256")?;
        require(address < self.words, "an address is outside the memory")?;
        require(write.is_none() || length == 1, "a write is not of one word")?;
        self.free_from = self.cycle + length as u64;
        match write {
            Some(word) => self.cells.write(address, word),
            None => {
                let words = (address..address + length).map(|address| self.cells.read(address));
                self.answers.extend((self.cycle + self.lateness.latency()..).zip(words));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::Board;

    use super::*;

    #[test]
    fn each_rule_is_enforced() {
        let read = |address, length| Some(Burst { address, length, write: None });
        for (requests, rule) in [
            (&[read(0, 17)][..], "1 to 16"),
            (&[read(250, 7)], "crosses"),
            (&[read(1 << 24, 1)], "outside"),
            (&[read(0, 16), read(0, 1), None], "hold"),
        ] {
            let mut memory =
                BurstMemory::new(&CoreSpec::for_board(&Board::GENERIC), Lateness::new(None));
            let outcome = requests.iter().try_for_each(|&request| memory.cycle(request).map(drop));
            assert!(outcome.unwrap_err().to_string().contains(rule), "{rule}");
        }
    }
}
