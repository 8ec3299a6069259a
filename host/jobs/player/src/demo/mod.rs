//! A short piece of music, and an instrument synthesised to play it.

mod music;
mod sounds;

pub use music::score;
pub use sounds::instrument;

/// The gain that suits the piece, in decibels.
pub const GAIN: f64 = -11.0;
