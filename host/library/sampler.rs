//! Loading sounds and instruments into a device, and playing notes and MIDI songs on them.

pub use ferrotone_player::{
    Effects, Error, Gain, OwnedPlayer, Patch, Plan, PlayReport, Player, Routing, Sequencer, Shape,
    Speed, Studio, Tally, bank, demo, midi,
};
