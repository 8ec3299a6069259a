//! Times, notes and other quantities, as people type them.
//!
//! Each parser takes any letter case, a space before the unit, and a decimal comma.

pub use ferrotone_audio::units::*;
pub use ferrotone_audio::{Note, ParseError, Time, TimeRange, clock};
