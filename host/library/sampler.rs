//! Loading sounds and instruments into a device, and playing notes and MIDI songs on them.

pub use ferrotone_player::{
    Error, Gain, Patch, Plan, PlayReport, Player, Sequencer, Shape, Tally, demo, midi,
};
