//! Loading sounds and instruments into a device, and playing notes and MIDI songs on them.

pub use ferrotone_player::{
    Error, Gain, OwnedPlayer, Patch, Plan, PlayReport, Player, Sequencer, Shape, Tally, demo, midi,
};
