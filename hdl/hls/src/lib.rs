//! High-level synthesis: arithmetic in, a pipelined Rust-HDL circuit out.
//!
//! 1. Write the work of one iteration as a [`Graph`]. Each [`Value`] knows its [`Range`], and so
//!    gets the width at which it cannot overflow.
//! 2. [`Schedule`] it for an interval between iterations. Operations are chained as far as the
//!    clock allows, and take turns at the multipliers, the memory port and the state's block RAMs.
//! 3. Build the circuit from the schedule, with [`Generated`].
//!
//! Besides the graph's inputs and outputs, the circuit has these ports:
//!
//! | Port | Meaning |
//! |---|---|
//! | `clock` | |
//! | `start` | Takes the inputs. Iterations in flight start a multiple of the interval apart. |
//! | `done` | The outputs are valid, [`Schedule::latency`] cycles after `start`. |
//! | `fetch`, `fetch_address`, `fetch_data` | Reads of waveform memory, if the graph has any. |
//! | `host_index`, `host_word`, `host_write`, `host_write_data`, `host_read_data` | The [`State`], if there is one, while no iteration is in flight. `host_word` is needed a cycle ahead, and a read takes one more. |

mod banks;
mod generated;
mod graph;
mod lower;
mod netlist;
mod range;
mod report;
mod schedule;
mod search;
mod sized;
mod state;
mod target;
mod value;

pub use generated::Generated;
pub use graph::Graph;
pub use range::Range;
pub use schedule::Schedule;
pub use state::{Field, State};
pub use value::{Operand, Value};
