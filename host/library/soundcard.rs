//! The computer's sound and MIDI devices. Without the `live` feature, opening one says how to get
//! a build that can.

pub use ferrotone_soundcard::{Error, Format, Keyboard, Microphone, Pace, Speaker};
