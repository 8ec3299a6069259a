//! The correlator: a search on host slices, and the registers in front of it.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{
    self as reg, CONTRAST_BITS, FRACTION_BITS, HEADROOM_BITS, Match, Search,
};
use ferrotone_device::{Planes, Query, check_search};

use crate::kernel::{Kernels, PADDING, Window};
use crate::memory::Memory;
use crate::page::PageWords;

/// Below this many searches, starting a thread costs more than it saves.
const QUERIES_PER_THREAD: usize = 256;

impl Kernels {
    /// What the correlator finds at `frame` of `audio`.
    ///
    /// # Panics
    ///
    /// If `audio` lacks some of [`Search::frames_at`].
    pub fn search(self, audio: Planes, frame: usize, search: &Search) -> Match {
        let (lag, valid) = self.coarse(audio, frame, search);
        let period = match search.refine {
            true => self.fine(audio, frame, search, lag),
            false => (lag * search.decimation) << FRACTION_BITS,
        };
        Match { lag, period: period as u32, valid }
    }

    pub(crate) fn search_all(self, audio: Planes, queries: &[Query]) -> Vec<Match> {
        let run = |queries: &[Query]| -> Vec<Match> {
            queries.iter().map(|(frame, search)| self.search(audio, *frame, search)).collect()
        };
        if queries.len() < 2 * QUERIES_PER_THREAD {
            return run(queries);
        }
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let shares = queries.chunks(queries.len().div_ceil(threads).max(QUERIES_PER_THREAD));
        std::thread::scope(|scope| {
            let workers: Vec<_> = shares.map(|share| scope.spawn(move || run(share))).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("searches end")).collect()
        })
    }

    fn coarse(self, audio: Planes, frame: usize, search: &Search) -> (usize, bool) {
        let kept = 2 * search.max_lag;
        let mut decimated = vec![0; kept + PADDING];
        let mut sums = vec![0; search.max_lag - search.min_lag + 1];
        for plane in audio.slices(search.frames_at(frame)) {
            self.decimate(plane, taps(search.decimation), &mut decimated[..kept]);
            self.add_distances(&decimated, search.min_lag, Window::Lag, &mut sums);
        }
        // Multiplying across compares the means exactly. Ten bits of channels, 30 of squares and
        // twice 11 of lags leave no room for the contrast, which takes the wider type.
        let below =
            |(sum, lag): (u64, u64), (other_sum, other_lag)| sum * other_lag < other_sum * lag;
        let first = (sums[0], search.min_lag as u64);
        let (mut best, mut worst) = (first, first);
        for distance in sums.into_iter().zip(search.min_lag as u64..) {
            if below(distance, best) {
                best = distance;
            } else if below(worst, distance) {
                worst = distance;
            }
        }
        let valid = u128::from(best.0 * worst.1) << CONTRAST_BITS < u128::from(worst.0 * best.1);
        (best.1 as usize, valid)
    }

    fn fine(self, audio: Planes, frame: usize, search: &Search, lag: usize) -> usize {
        let (first_lag, window) = (search.first_fine_lag(lag), lag * search.decimation);
        let mut sums = vec![0; search.fine_lags()];
        let frames = window + first_lag + sums.len() - 1;
        let mut halved = vec![0; frames + PADDING];
        for plane in audio.slices(frame..frame + frames) {
            halved.iter_mut().zip(plane).for_each(|(half, sample)| *half = sample >> HEADROOM_BITS);
            self.add_distances(&halved, first_lag, Window::Fixed(window), &mut sums);
        }
        let best = (0..sums.len()).min_by_key(|&index| sums[index]).unwrap_or(0);
        let whole = (first_lag + best) << FRACTION_BITS;
        if best == 0 || best == sums.len() - 1 {
            return whole;
        }
        // The parabola's lowest point lies `fall / (fall + rise)` after the half frame before.
        let (fall, rise) = (sums[best - 1] - sums[best], sums[best + 1] - sums[best]);
        let fraction = ((fall << FRACTION_BITS) / (fall + rise)).min((1 << FRACTION_BITS) - 1);
        whole + fraction as usize - (1 << (FRACTION_BITS - 1))
    }
}

fn taps(decimation: usize) -> &'static [i16] {
    static FILTERS: std::sync::LazyLock<Vec<Vec<i16>>> = std::sync::LazyLock::new(|| {
        (0..=reg::MAX_DECIMATION.ilog2()).map(|octaves| reg::taps(1 << octaves)).collect()
    });
    &FILTERS[decimation.ilog2() as usize]
}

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
            self.search(self.registers.get(reg::ADDRESS), memory);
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
    pub fn search(&mut self, address: u32, memory: &Memory) -> Option<Match> {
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
            let first = first & (self.spec.memory_words - 1);
            let to_end = frames.min((self.spec.memory_words - first) as usize);
            memory.read(first, &mut plane[..to_end]);
            memory.read(0, &mut plane[to_end..]);
        }
        let audio = Planes { samples: &samples, channels };
        let found = Kernels::detect().search(audio, search.history(), &search);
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
            correlator.search(address, &memory).unwrap()
        };
        assert_eq!((found_at(0), found_at(0).lag), (found_at(1000), 20));
    }
}
