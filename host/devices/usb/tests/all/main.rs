//! The programmer against stand-ins for the chips on each board.

mod bitstreams;
mod confirm;
mod fixtures;
mod flashing;
mod real;
mod standin;
mod strictness;
