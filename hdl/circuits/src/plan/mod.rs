//! The generator's decisions for a spec: the schedules, and whether they fit the board.

mod budget;
mod files;
mod refusal;
mod report;
mod speed;
#[cfg(test)]
mod tests;

use ferrotone_contract::CoreSpec;

pub use self::budget::{Cycles, Share};
use self::refusal::Limit;
pub use self::refusal::Refusal;
use crate::hls::Schedule;
use crate::{correlator, splicer, voice};

/// A longer slot would save no more multipliers or registers, and only slow a simulation.
const LONGEST_SLOT: usize = 16;
/// No voice pipeline is shallower, so longer slots than this allows need not be tried.
const LEAST_LATENCY: usize = 8;

/// How the core for a spec is scheduled, and what it takes.
pub struct Plan {
    spec: CoreSpec,
    pub(crate) voices: Schedule,
    pub(crate) correlator: Option<correlator::Datapaths>,
    pub(crate) splicer: Option<splicer::Datapaths>,
}

impl Plan {
    /// Schedules the core for `spec`, or says which limit it passes and what would fit.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        spec.validate()?;
        Self::attempt(spec).map_err(|limit| Refusal::new(spec, limit))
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
        };
        plan.check_fabric()?;
        Ok(plan)
    }
}

/// Takes the longest slot that fits the frame, since it shares the most hardware.
fn schedule_voices(spec: &CoreSpec) -> Result<Schedule, Limit> {
    let graph = voice::graph(spec);
    let shortest = graph.memory_cycles();
    let fits = |interval, latency| Cycles::of(spec, interval, latency).fits();
    let longer = (shortest + 1..=LONGEST_SLOT).rev().filter(|&slot| fits(slot, LEAST_LATENCY));
    let mut schedules = longer.map(|interval| Schedule::new(&graph, interval));
    let schedule = schedules.find(|schedule| fits(schedule.interval(), schedule.latency()));
    let schedule = schedule.unwrap_or_else(|| Schedule::new(&graph, shortest));
    let cycles = Cycles::of(spec, schedule.interval(), schedule.latency());
    if cycles.fits() { Ok(schedule) } else { Err(Limit::Cycles(cycles)) }
}
