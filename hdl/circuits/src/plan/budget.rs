//! What a core takes of its frame and of its FPGA.

use ferrotone_contract::{AudioPort, CoreSpec, Interpolator, MemoryBus, bus, protocol};

use super::Plan;
use super::refusal::Limit;
use crate::effects::Effects;
use crate::engine::{Breather, Sequencer};
use crate::hls::Schedule;
use crate::module::Module;
use crate::voice::{LinedVoices, line};

/// What the deck adds to program play.
const DECK_LUTS: usize = 1070;

/// Cycles of each frame kept for the host's commands and the other units' memory accesses: enough
/// for the link at full rate, or for thirty register writes stamped with the same frame.
const SERVICE_CYCLES: usize = 64;

/// With sample lines, this share of a frame is kept to catch up after a stall.
const CATCH_UP_SHARE: usize = 12;
/// Cycles that SDRAM adds to the words of a line's refill, if it has to open two rows for it.
const REFILL_OVERHEAD: usize = 8;
/// Frames that the output queue holds besides those that filling every line takes; and its most.
const QUEUE_MARGIN: usize = 3;
const LONGEST_QUEUE: usize = 12;
/// A stream needs room for the next frame beside the one on offer.
const STREAM_QUEUE: usize = 2;

pub(super) const LUTS: &str = "LUTs";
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
    /// The memory's refresh, where it must wait for the sweep.
    pub refresh: usize,
    /// With sample lines: the most that the memory works, beside the sweep, for every voice an
    /// octave up. It holds for SDRAM, or for the fixed port if the core has that.
    pub bursts: usize,
    /// Frames in the output queue, which is not a count of cycles; zero if there is none.
    pub queue: usize,
    /// The least that must be spare.
    reserve: usize,
}

impl Cycles {
    pub(super) fn scheduled(spec: &CoreSpec, voices: &[Schedule]) -> Self {
        let slot = voices.first().map_or(0, Schedule::interval);
        Self::of(spec, slot, voices.iter().map(Schedule::latency).sum())
    }

    pub(super) fn of(spec: &CoreSpec, slot: usize, pipelines: usize) -> Self {
        let (frame, memory) = (spec.frame_cycles() as usize, spec.fixed_memory());
        let service = if spec.module { Module::cycles(spec) } else { SERVICE_CYCLES };
        let sweep = |latency| spec.voices.saturating_sub(1) * slot + latency + Sequencer::OVERHEAD;
        if !spec.has_lines() {
            return Self {
                frame,
                slot,
                latency: pipelines,
                voices: sweep(pipelines),
                refresh: memory.refresh_cycles,
                bursts: 0,
                queue: if spec.audio == AudioPort::Stream { STREAM_QUEUE } else { 0 },
                reserve: service,
            };
        }
        let refill = |words: usize| match spec.memory {
            MemoryBus::Board => words * memory.access_cycles,
            _ => words + REFILL_OVERHEAD,
        };
        let latency = pipelines + if spec.voices > 0 { LinedVoices::FILL_CYCLES } else { 0 };
        let cold_frames = (spec.voices * refill(line::SAMPLES)).div_ceil(frame);
        Self {
            frame,
            slot,
            latency,
            voices: sweep(latency) + Breather::CYCLES,
            refresh: 0,
            // A sinc takes its whole line, and so tops it up in every frame.
            bursts: match spec.interpolator() {
                Interpolator::Sinc => spec.voices * refill(2),
                _ => spec.voices.div_ceil(line::ROTA) * refill(2 * line::ROTA),
            },
            queue: (cold_frames + QUEUE_MARGIN).min(LONGEST_QUEUE),
            reserve: service.max(frame / CATCH_UP_SHARE),
        }
    }

    /// Those left for the host's commands and the other units' memory accesses.
    pub fn spare(&self) -> usize {
        self.frame.saturating_sub(self.voices + self.refresh)
    }

    pub(super) fn needed(&self) -> usize {
        self.voices + self.refresh + self.reserve
    }

    pub(super) fn fits(&self) -> bool {
        self.needed() <= self.frame
    }
}

/// What one unit takes of the FPGA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Share {
    /// The unit's name.
    pub unit: &'static str,
    /// Hard multipliers.
    pub multipliers: usize,
    /// Block RAMs.
    pub block_rams: usize,
    /// An estimate of its LUTs; on an iCE40, of its logic cells.
    pub luts: usize,
}

impl Plan {
    /// The frame's cycle budget.
    pub fn cycles(&self) -> Cycles {
        Cycles::scheduled(&self.spec, &self.voices)
    }

    /// What each unit in the core takes.
    pub fn shares(&self) -> Vec<Share> {
        let (spec, logic) = (&self.spec, self.logic());
        let rams = |words: usize| words.div_ceil(spec.block_ram_words);
        let share =
            |unit, multipliers, block_rams, luts| Share { unit, multipliers, block_rams, luts };
        let queues = rams(1 << protocol::QUEUE_BITS) + rams(1 << protocol::REPLY_BITS);
        let links = spec.bus.iter().filter(|bus| bus.is_link()).count();
        let slaves = spec.bus.len() - links;
        let deck = if spec.live { DECK_LUTS } else { 0 };
        let ring_slots = spec.program_tracks * spec.program_ring as usize;
        let voices = |count: fn(&Schedule) -> usize| self.voices.iter().map(count).sum();
        let shares = [
            (spec.voices > 0).then(|| {
                share(
                    "voices",
                    voices(Schedule::multipliers),
                    voices(Schedule::block_rams),
                    logic.voices,
                )
            }),
            (spec.voices > 0 && spec.has_lines())
                .then(|| share("sample lines", 0, LinedVoices::line_rams(spec), logic.lines)),
            (links > 0).then(|| share("link", 0, queues, logic.link)),
            // A write takes four words, and a block RAM gives two at once at most.
            (slaves > 0).then(|| {
                share("bus", 0, slaves * rams(4 << bus::QUEUE_BITS).max(2), slaves * logic.slave)
            }),
            self.correlator_share(logic.correlator),
            self.splicer_share(logic.splicer),
            self.effects.as_ref().map(|it| share("effects", it.multipliers(), 0, logic.effects)),
            spec.recorder.then(|| share("recorder", 1, rams(512) + rams(256), logic.recorder)),
            (spec.program_tracks > 0)
                .then(|| share("program play", 0, rams(ring_slots) + 2, logic.program + deck)),
            spec.module.then(|| share("module", 1, Module::block_rams(spec), logic.module)),
            Some(share("mixer, control and ports", 0, 0, logic.rest)),
        ];
        shares.into_iter().flatten().collect()
    }

    /// The effects work beside the sweep, and must leave as much of the frame.
    pub(super) fn check_effects(&self) -> Result<(), Limit> {
        let cycles = self.cycles();
        match self.effects.as_ref().map(|it| Effects::cycles(it) + cycles.reserve) {
            Some(needs) if needs > cycles.frame => Err(Limit::Effects { needs, has: cycles.frame }),
            _ => Ok(()),
        }
    }

    pub(super) fn check_fabric(&self) -> Result<(), Limit> {
        self.check(MULTIPLIERS, |share| share.multipliers, self.spec.multipliers)?;
        self.check(BLOCK_RAMS, |share| share.block_rams, self.spec.block_rams)
    }

    pub(super) fn check_logic(&self) -> Result<(), Limit> {
        self.check(LUTS, |share| share.luts, self.spec.luts)
    }

    fn check(
        &self,
        what: &'static str,
        count: fn(&Share) -> usize,
        has: usize,
    ) -> Result<(), Limit> {
        match self.shares().iter().map(count).sum() {
            needs if needs > has => Err(Limit::Fabric { what, needs, has }),
            _ => Ok(()),
        }
    }
}
