//! The ferrotone core in Rust-HDL, and the generator that schedules its datapaths.

mod emit;
pub mod hls;
pub mod ports;
mod recorder;

pub use emit::verilog;
pub use recorder::Recorder;
