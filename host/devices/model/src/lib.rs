//! A fast software model of the ferrotone core.
//!
//! With the same [`CoreSpec`](ferrotone_contract::CoreSpec) it gives the same bits as the
//! gateware. It shares constants with the circuits and no logic, so that each checks the other.

mod correlator;
mod effects;
mod lanes;
mod memory;
mod model;
mod module;
mod pacer;
mod page;
mod program;
mod recorder;
mod released;
mod sampler;
mod splicer;
mod voice;

pub use model::Model;
#[allow(deprecated, reason = "released names stay")]
pub use released::{Kernels, Planner, Step};
