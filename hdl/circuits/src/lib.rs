//! The ferrotone core in Rust-HDL, and the generator that schedules its datapaths.

mod core;
mod emit;
mod hls;
mod link;
mod plan;
pub mod ports;
mod program;
mod recorder;
mod setting;
mod voice;

pub use self::core::{Core, SerialCore};
pub use emit::verilog;
pub use plan::{Cycles, Plan, Refusal, Share};
pub use program::{ProgramFinder, ReadPointers};
pub use recorder::Recorder;
