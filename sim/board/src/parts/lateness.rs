//! When a memory, or a bus, is ready for the core.

use fastrand::Rng;

/// Cycles from a read to its first word on a steady memory: those of the ULX3S's SDRAM.
const STEADY_LATENCY: u64 = 5;
const LONGEST_LATENCY: u64 = 40;
/// A rival takes the memory once in this many cycles, for up to as many. Rarely it keeps it for
/// longer than a frame.
const RIVAL_CYCLES: u32 = 24;
const HOGGING_ODDS: u32 = 500;
const HOGGING_CYCLES: u32 = 1500;

/// Steady, or erratic: with seeded random delays, and a rival master that takes its turns.
pub struct Lateness {
    random: Option<Rng>,
    rival_cycles: u32,
}

impl Lateness {
    pub fn new(seed: Option<u64>) -> Self {
        Self { random: seed.map(Rng::with_seed), rival_cycles: 0 }
    }

    /// Whether the rival leaves the memory to the core in this cycle. Ask once in each.
    #[inline(always)]
    pub fn is_free(&mut self) -> bool {
        let Some(random) = &mut self.random else { return true };
        if self.rival_cycles > 0 {
            self.rival_cycles -= 1;
        } else if random.u32(..RIVAL_CYCLES) == 0 {
            let hogs = random.u32(..HOGGING_ODDS) == 0;
            self.rival_cycles = random.u32(..if hogs { HOGGING_CYCLES } else { RIVAL_CYCLES });
        }
        self.rival_cycles == 0
    }

    /// Whether one end of a handshake is willing in this cycle.
    #[inline(always)]
    pub fn is_willing(&mut self) -> bool {
        self.random.as_mut().is_none_or(|random| random.u8(..4) > 0)
    }

    /// Cycles until a request is answered.
    pub fn latency(&mut self) -> u64 {
        self.random.as_mut().map_or(STEADY_LATENCY, |random| random.u64(1..=LONGEST_LATENCY))
    }
}
