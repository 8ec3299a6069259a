//! The driver against a stand-in for the core's side of the link, in simulated time.

mod cable;
mod commands;
mod faults;
mod flow;
mod loose;
mod stand_in;
