//! A whole FPGA design, as text.

use ferrotone_contract::CoreSpec;

use crate::Error;

/// A core inside its board's top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Top {
    /// What the core was generated from.
    pub spec: CoreSpec,
    /// The module [`Top::MODULE`] and all below it but the vendor's primitives.
    pub verilog: String,
    /// The board's pin constraints.
    pub constraints: &'static str,
    /// Frames that its output queue holds.
    pub queue_frames: usize,
}

impl Top {
    /// The name of the outermost module.
    pub const MODULE: &str = "ferrotone_top";

    /// Generates the design for the spec's board.
    pub fn new(spec: &CoreSpec) -> Result<Self, Error> {
        crate::boards::top(spec)
    }

    /// What [`queue_frames`](#structfield.queue_frames) would be, without generating the design.
    pub fn queue_frames(spec: &CoreSpec) -> Result<usize, Error> {
        crate::boards::queue_frames(spec)
    }

    /// Whether the spec's board can make its clock and sample rate. A generic FPGA can make any.
    pub fn check_clock(spec: &CoreSpec) -> Result<(), Error> {
        crate::boards::check_clock(spec)
    }
}
