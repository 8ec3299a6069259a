//! MIDI events, and scores that place them exactly in time.

mod event;
mod file;
mod score;
mod track;

pub use event::{Event, Message};
pub use file::{FileError, Summary, is_midi, is_midi_file};
pub use score::Score;
