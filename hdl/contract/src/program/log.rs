//! The log of jumps. The constants name the first record's registers.

use crate::register::registers;

/// Words from one record to the next.
pub const STRIDE: usize = 8;
/// The log holds this many records for each of the core's tracks, and drops later ones.
pub const RECORDS_PER_TRACK: usize = 8;

registers! {
    "Program play: first of the jumps logged, which are 8 words apart" at 0x6000;
    /// The low bits of the number of the input frame that the jump leaves, unplayed.
    FROM: 0, 16, ReadOnly;
    /// How many frames away it lands.
    LENGTH: 1, 13, ReadOnly;
    /// The first track of the group that jumps.
    FIRST_TRACK: 2, 6, ReadOnly;
    /// Set if it was the last resort, and so asked for no flags.
    FORCED: 3, 1, ReadOnly;
    /// Bit `t` is set if track `t` is in the group and has no flag common to both ends of the
    /// jump, so that it needs a cross-fade.
    FADED_LOW: 4, 32, ReadOnly;
    /// The same for tracks 32 to 63.
    FADED_HIGH: 6, 32, ReadOnly;
}
