//! The recorder's registers and number formats.
//!
//! Armed, the recorder writes round a ring from [`RING`] up to [`TAKE`]. Triggered, it notes its
//! place in [`MARK`] and goes on from [`TAKE`] up to [`END`]. Set it up while it is stopped.

mod design;
pub mod table;

pub use design::{Filter, UnreachableRate};

use crate::register::registers;

/// Fraction bits of [`PITCH`].
pub const PITCH_BITS: usize = 24;
/// The filter remembers `2^HISTORY_BITS` input samples, which its channels share.
pub const HISTORY_BITS: usize = 8;

registers! {
    "Recorder" at 0x0400;
    /// Where the next sample goes.
    ADDRESS: 0, 32, ReadOnly;
    /// The take's progress. Arming starts it afresh.
    STATUS: 2, 10, ReadOnly {
        /// The recorder is armed or recording.
        RUNNING: 0, 1;
        /// It has left the ring.
        TRIGGERED: 1, 1;
        /// It has been round the whole ring.
        FILLED: 2, 1;
        /// An input sample was at full scale.
        CLIPPED: 3, 1;
        /// How often it has reached [`END`]. It wraps.
        LAPS: 4, 6;
    };
    /// The highest level since this register was last written; any write clears it. A sample `x`
    /// has the level `2x`, or `-2x - 1` if it is negative.
    PEAK: 3, 16, ReadWrite;
    /// The place in the ring that was next when the trigger came.
    MARK: 4, 32, ReadOnly;
    /// Set until a stepped frame's samples are in memory.
    BUSY: 6, 1, ReadOnly;
    /// What to do.
    COMMAND: 7, 4, WriteOnly {
        /// Forget the last take and start at [`RING`].
        ARM: 0, 1;
        /// Leave the ring at the next recorded sample, as the board's button does.
        TRIGGER: 1, 1;
        /// Stop.
        STOP: 2, 1;
        /// With [`ARM`]: add output bus 0 to the audio input, and saturate.
        WITH_MIX: 3, 1;
    };
    /// The ring's first address.
    RING: 8, 32, WriteOnly;
    /// The address after the ring, where the take starts.
    TAKE: 10, 32, WriteOnly;
    /// The address after the take.
    END: 12, 32, WriteOnly;
    /// In stereo, how far beyond each left sample its right one goes.
    RIGHT_OFFSET: 14, 32, WriteOnly;
    /// Samples to record each frame, in 2^-24; one at most.
    PITCH: 16, PITCH_BITS as u32 + 1, WriteOnly;
    /// The lowest level, counted as in [`PEAK`], that is a trigger.
    THRESHOLD: 18, 16, WriteOnly;
    /// What to record, and through how much of the filter's table.
    CONTROL: 19, 16, WriteOnly {
        /// Taps in each branch of the filter, less one.
        LAST_TAP: 0, HISTORY_BITS as u32;
        /// Branches of the filter, less one.
        LAST_BRANCH: 8, 3;
        /// Record both channels.
        STEREO: 11, 1;
        /// In mono, record the right channel, not the left.
        RIGHT: 12, 1;
        /// Record output bus 0, not the audio input.
        FROM_MIX: 13, 1;
        /// At [`END`], go on from [`TAKE`], for a host that reads the take as it comes.
        STREAM: 14, 1;
        /// An input sample that reaches [`THRESHOLD`] is a trigger.
        BY_LEVEL: 15, 1;
    };
}

/// The [`THRESHOLD`] that samples of either polarity reach if they exceed `magnitude`.
pub fn threshold(magnitude: u16) -> u16 {
    magnitude.saturating_mul(2) | 1
}

/// The magnitude of the sample that left `level` in [`PEAK`].
pub fn magnitude(level: u16) -> u16 {
    level.div_ceil(2)
}
