//! SFZ and SoundFont instruments.

pub use ferrotone_instrument::{
    Error, Format, Instrument, Knob, LoopMode, Preset, Region, Trigger,
};
