//! Loading sounds and instruments into a device, and playing notes and MIDI songs on them.

pub use ferrotone_player::{
    Error, Gain, Outcome, Patch, Plan, Player, Recital, Shape, Tally, demo, midi,
};
