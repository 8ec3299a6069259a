//! What a core takes of its frame and of its FPGA.

use ferrotone_contract::{CoreSpec, protocol};

use super::Plan;
use super::refusal::Limit;
use crate::core::Sequencer;

/// Cycles of each frame kept for the host's commands and the other units' memory accesses: enough
/// for the link at full rate, or for thirty register writes stamped with the same frame.
const SERVICE_CYCLES: usize = 64;

pub(super) const MULTIPLIERS: &str = "multipliers";
pub(super) const BLOCK_RAMS: &str = "block RAMs";

/// How a frame's cycles are spent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycles {
    /// All of them.
    pub frame: usize,
    /// From one voice's slot to the next's.
    pub slot: usize,
    /// From a slot's start to its share of the mix.
    pub latency: usize,
    /// The sweep of every voice, and the mix.
    pub voices: usize,
    /// The memory's refresh.
    pub refresh: usize,
}

impl Cycles {
    pub(super) fn of(spec: &CoreSpec, slot: usize, latency: usize) -> Self {
        Self {
            frame: spec.frame_cycles() as usize,
            slot,
            latency,
            voices: (spec.voices - 1) * slot + latency + Sequencer::OVERHEAD,
            refresh: spec.hardware().memory.refresh_cycles,
        }
    }

    /// Those left for the host's commands and the other units' memory accesses.
    pub fn spare(&self) -> usize {
        self.frame.saturating_sub(self.voices + self.refresh)
    }

    pub(super) fn needed(&self) -> usize {
        self.voices + self.refresh + SERVICE_CYCLES
    }

    pub(super) fn fits(&self) -> bool {
        self.needed() <= self.frame
    }
}

/// The hard blocks that one unit takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The unit's name.
    pub unit: &'static str,
    /// Hard multipliers.
    pub multipliers: usize,
    /// Block RAMs.
    pub block_rams: usize,
}

impl Plan {
    /// The frame's cycle budget.
    pub fn cycles(&self) -> Cycles {
        Cycles::of(&self.spec, self.voices.interval(), self.voices.latency())
    }

    /// The hard blocks of each unit in the core.
    pub fn shares(&self) -> Vec<Share> {
        let spec = &self.spec;
        let rams = |words: usize| words.div_ceil(spec.hardware().fabric.block_ram_words);
        let share = |unit, multipliers, block_rams| Share { unit, multipliers, block_rams };
        let queues = rams(1 << protocol::QUEUE_BITS) + rams(1 << protocol::REPLY_BITS);
        let ring_slots = spec.program_tracks * spec.program_ring as usize;
        let shares = [
            Some(share("voices", self.voices.multipliers(), self.voices.block_rams())),
            Some(share("link", 0, queues)),
            self.correlator_share(),
            self.splicer_share(),
            spec.recorder.then(|| share("recorder", 1, rams(512) + rams(256))),
            (spec.program_tracks > 0).then(|| share("program play", 0, rams(ring_slots) + 2)),
        ];
        shares.into_iter().flatten().collect()
    }

    pub(super) fn check_fabric(&self) -> Result<(), Limit> {
        let (fabric, shares) = (self.spec.hardware().fabric, self.shares());
        let check = |what, count: fn(&Share) -> usize, has| match shares.iter().map(count).sum() {
            needs if needs > has => Err(Limit::Fabric { what, needs, has }),
            _ => Ok(()),
        };
        check(MULTIPLIERS, |share| share.multipliers, fabric.multipliers)?;
        check(BLOCK_RAMS, |share| share.block_rams, fabric.block_rams)
    }
}
