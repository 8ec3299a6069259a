//! Ferrotone's gateware under Verilator.
//!
//! [`Simulator`] runs the bare core, with bytes fed in behind its UART. [`VirtualBoard`] runs a
//! board's whole top at its pins, among strict stand-ins for the chips around it. Both are
//! transports for the driver, in simulated time. [`Server`] puts a virtual board on a
//! pseudo-terminal.

#[macro_use]
mod ports;

mod bench;
mod board;
mod error;
mod parts;
mod released;
#[cfg(unix)]
mod server;
mod simulator;
mod time;
mod wiring;

pub use board::{BoardOptions, VirtualBoard};
pub use error::{Error, Violation};
#[cfg(unix)]
pub use server::Server;
pub use simulator::Simulator;
