//! The generator's decisions for a spec: the schedules, and whether they fit the board.

mod budget;
mod files;
mod logic;
mod refusal;
mod report;
mod speed;
#[cfg(test)]
mod tests;

use ferrotone_contract::{Board, CoreSpec};

pub use self::budget::{Cycles, Share};
use self::refusal::Limit;
pub use self::refusal::Refusal;
use crate::hls::{Graph, Schedule};
use crate::{correlator, effects, splicer, voice};

/// A longer slot would save no more multipliers or registers, and only slow a simulation.
const LONGEST_SLOT: usize = 16;
/// No voice pipeline is shallower, so longer slots than this allows need not be tried.
const LEAST_LATENCY: usize = 8;

/// How the core for a spec is scheduled, and what it takes.
pub struct Plan {
    spec: CoreSpec,
    /// None, one, or with sample lines the mover's and the sounder's.
    pub(crate) voices: Vec<Schedule>,
    pub(crate) correlator: Option<correlator::Datapaths>,
    pub(crate) splicer: Option<splicer::Datapaths>,
    pub(crate) effects: Option<Schedule>,
}

impl Plan {
    /// Schedules the core for `spec`, or says which limit it passes and what would fit.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        spec.validate()?;
        Self::attempt(spec).map_err(|limit| Refusal::new(spec, limit))
    }

    /// Why the core's logic may well not fit its board, with the nearest spec that does.
    ///
    /// Logic is only estimated, and the core may be meant for a larger chip of the same family. So
    /// [`new`](Self::new) refuses it only where the spec states the FPGA.
    pub fn doubt(&self) -> Option<Refusal> {
        self.check_logic().err().map(|limit| Refusal::new(&self.spec, limit))
    }

    /// What was planned.
    pub fn spec(&self) -> &CoreSpec {
        &self.spec
    }

    fn attempt(spec: &CoreSpec) -> Result<Self, Limit> {
        if spec.board.is_none() {
            return Err(Limit::NoBoard);
        }
        let plan = Self {
            spec: spec.clone(),
            voices: schedule_voices(spec)?,
            correlator: (spec.lanes > 0).then(|| correlator::Datapaths::new(spec)),
            splicer: spec.splicer.then(|| splicer::Datapaths::new(spec)),
            effects: spec.effects.then(|| effects::datapath::schedule(spec)),
        };
        plan.check_effects()?;
        plan.check_fabric()?;
        if spec.board == Some(&Board::GENERIC) {
            plan.check_logic()?;
        }
        Ok(plan)
    }
}

/// Takes the longest slot that fits the frame, since it shares the most hardware.
fn schedule_voices(spec: &CoreSpec) -> Result<Vec<Schedule>, Limit> {
    let graphs = if spec.voices > 0 { voice::graphs(spec) } else { Vec::new() };
    let shortest = graphs.iter().map(Graph::memory_cycles).max().unwrap_or(0);
    let schedule = |slot| Vec::from_iter(graphs.iter().map(|graph| Schedule::new(graph, slot)));
    let may_fit = |&slot: &usize| Cycles::of(spec, slot, LEAST_LATENCY).fits();
    let mut longer = (shortest + 1..=LONGEST_SLOT).rev().filter(may_fit).map(schedule);
    let schedules = longer.find(|schedules| Cycles::scheduled(spec, schedules).fits());
    let schedules = schedules.unwrap_or_else(|| schedule(shortest));
    let cycles = Cycles::scheduled(spec, &schedules);
    if cycles.fits() { Ok(schedules) } else { Err(Limit::Cycles(cycles)) }
}
