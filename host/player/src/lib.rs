//! Plays MIDI on a ferrotone core.

pub mod directory;
mod error;
pub mod midi;

pub use error::{Error, Result};
