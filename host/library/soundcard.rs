//! The computer's sound and MIDI devices.

pub use ferrotone_soundcard::{Error, Format, Keyboard, Microphone, Pace, Speaker};
