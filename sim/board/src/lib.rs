//! Ferrotone's gateware under Verilator.
//!
//! A [`Harness`] runs the bare core, with a stand-in at each port, and gives a device on any of its
//! buses; [`Simulator`] is its link alone. [`VirtualBoard`] runs a board's whole top at its pins,
//! among strict stand-ins for the chips around it. All keep simulated time. [`Server`] puts a
//! virtual board on a pseudo-terminal.

#[macro_use]
mod ports;

mod bench;
mod board;
mod error;
mod harness;
mod parts;
mod processor;
mod released;
#[cfg(unix)]
mod server;
mod simulator;
mod time;
mod wiring;

pub use board::{BoardOptions, VirtualBoard};
pub use error::{Error, Violation};
pub use harness::{Harness, HarnessOptions};
#[cfg(unix)]
pub use server::Server;
pub use simulator::Simulator;
