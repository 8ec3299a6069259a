//! The ferrotone core in Rust-HDL, and the generator that schedules its datapaths.

mod emit;
pub mod hls;
pub mod ports;
mod program;
mod recorder;
mod setting;

pub use emit::verilog;
pub use program::{ProgramFinder, ReadPointers};
pub use recorder::Recorder;
