//! From a core's spec to its Verilog, or to a board's bitstream.

pub use ferrotone_gateware::{Bitstream, CHIPS, Chip, Error, Top};
pub use ferrotone_hdl::{Cycles, Plan, Refusal, SerialCore};
