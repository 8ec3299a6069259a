//! MIDI events, and scores that place them exactly in time.

mod chunks;
mod event;
mod exclusive;
mod file;
mod released;
mod score;
mod track;

pub use event::{EffectChange, Event, Message, PORT_CHANNELS, Standard};
pub use file::{FileError, MidiFile, Summary, is_midi, is_midi_file};
pub use score::Score;
