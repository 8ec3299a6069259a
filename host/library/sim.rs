//! A whole board under Verilator, driven at its pins.

#[cfg(unix)]
pub use ferrotone_sim::Server;
pub use ferrotone_sim::{BoardOptions, Error, VirtualBoard};
