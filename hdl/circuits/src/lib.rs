//! The ferrotone core in Rust-HDL, and the generator that schedules its datapaths.

#![allow(clippy::collapsible_match, reason = "`hdl_gen` has no match guards")]

mod audio;
mod bus;
mod core;
mod correlator;
mod effects;
mod emit;
mod engine;
mod fifo;
mod hls;
mod link;
mod memory;
mod module;
mod optional;
mod pacer;
mod plan;
pub mod ports;
mod program;
mod recorder;
mod setting;
mod shorthand;
mod splicer;
#[cfg(test)]
mod testbench;
mod trimmed;
mod voice;

pub use self::core::{Core, SerialCore};
#[doc(hidden)]
pub use audio::{I2S_SLOTS, I2s};
pub use correlator::Correlator;
pub use emit::verilog;
#[doc(hidden)]
pub use module::ModulePins;
pub use optional::Optional;
pub use plan::{Cycles, Plan, Refusal, Share};
pub use program::ProgramFinder;
pub use recorder::Recorder;
pub use splicer::Splicer;
