//! SFZ and SoundFont instruments.

pub use ferrotone_instrument::{Error, Format, Instrument, LoopMode, Preset, Region, Trigger};
