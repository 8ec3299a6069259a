//! The ferrotone core in Rust-HDL, and the generator that schedules its datapaths.

mod emit;
pub mod ports;

pub use emit::verilog;
