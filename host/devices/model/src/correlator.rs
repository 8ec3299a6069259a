//! The correlator: the registers in front of a search.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{self as reg, Match, Search};
use ferrotone_device::check_search;
use ferrotone_dsp::Kernels;

use crate::memory::Memory;
use crate::page::PageWords;

/// The correlator's registers.
pub struct Correlator {
    spec: CoreSpec,
    registers: PageWords,
}

impl Correlator {
    pub fn new(spec: &CoreSpec) -> Self {
        Self { spec: spec.clone(), registers: PageWords::new(&reg::PAGE) }
    }

    pub fn write(&mut self, address: u16, word: u16, memory: &Memory) {
        self.registers.write(address, word);
        if address == reg::RUN.address {
            self.search(self.registers.get(reg::ADDRESS), |address| memory.get(address));
            self.registers.set(reg::RUN, 0);
        }
    }

    pub fn read(&self, address: u16) -> u16 {
        self.registers.read(address)
    }

    pub fn channels(&self) -> usize {
        self.registers.get(reg::LAST_CHANNEL) as usize + 1
    }

    /// Runs the search that the registers set. One that the core cannot hold finds nothing.
    pub fn search(&mut self, address: u32, read: impl Fn(u32) -> i16) -> Option<Match> {
        let get = |register| self.registers.get(register) as usize;
        let search = Search {
            decimation: get(reg::DECIMATION),
            min_lag: get(reg::MIN_LAG),
            max_lag: get(reg::MAX_LAG),
            refine: get(reg::REFINE) != 0,
        };
        let channels = self.channels();
        check_search(&self.spec, &search, channels).ok()?;
        let frames = search.history() + search.reach();
        let mut samples = vec![0; channels * frames];
        for (channel, plane) in samples.chunks_mut(frames).enumerate() {
            let first = address.wrapping_add((channel * get(reg::CHANNEL_STRIDE)) as u32);
            let first = first.wrapping_sub(search.history() as u32);
            // Addresses wrap round the end of memory.
            for (offset, sample) in (0..).zip(plane) {
                *sample = read(first.wrapping_add(offset) & (self.spec.memory_words - 1));
            }
        }
        let found = Kernels::detect().search(&samples, channels, search.history(), &search);
        let cycles = search.estimated_cycles(&self.spec, channels, found.lag);
        self.registers.set(reg::LAG, found.lag as u32);
        self.registers.set(reg::VALID, found.valid.into());
        self.registers.set(reg::PERIOD, found.period);
        self.registers.set(reg::CYCLES, cycles as u32);
        Some(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_at_address_zero_reads_its_history_from_the_end_of_memory() {
        let found_at = |address| {
            let mut correlator = Correlator::new(&CoreSpec::software());
            for (register, value) in [(reg::DECIMATION, 4), (reg::MIN_LAG, 10), (reg::MAX_LAG, 30)]
            {
                correlator.registers.set(register, value);
            }
            let mut memory = Memory::default();
            memory.write(address, &Vec::from_iter((0..400).map(|index| index % 80 * 200 - 8000)));
            correlator.search(address, |address| memory.get(address)).unwrap()
        };
        assert_eq!((found_at(0), found_at(0).lag), (found_at(1000), 20));
    }
}
