//! Plays MIDI on a ferrotone core.

pub mod midi;
