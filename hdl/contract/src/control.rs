//! The registers that run the core as a whole.

use crate::register::registers;

registers! {
    "Control" at 0x0100;
    /// How frames are started.
    MODE: 0, 1, ReadWrite {
        /// Set: at the audio rate. Clear: only by the host's step and wait commands.
        FREE_RUNNING: 0, 1;
    };
    /// Voices below this number get a slot in each frame; the others stand still. It is zero
    /// after a reset, and a value above the core's voice count means all of them.
    VOICE_LIMIT: 1, 9, ReadWrite;
    /// The number of the next frame. It wraps.
    FRAME: 2, 16, ReadWrite;
    /// What has happened since this register was last written. Any write clears it.
    EVENTS: 3, 3, ReadWrite {
        /// An output bus saturated.
        CLIPPED: 0, 1;
        /// A frame that a wait command named had already begun.
        LATE: 1, 1;
        /// The audio clock asked for a frame before the last one was ready.
        UNDERRUN: 2, 1;
    };
    /// Damaged packets received. It wraps.
    LINK_ERRORS: 4, 8, ReadOnly;
    /// With sample lines: frames that were not ready in time. It wraps.
    UNDERRUNS: 5, 16, ReadOnly;
    /// With sample lines and four-point interpolation: set to interpolate linearly instead. Other
    /// cores read zero.
    LINEAR: 6, 1, ReadWrite;
    /// With sample lines: any write empties them. Use it when something other than the core has
    /// changed samples that a voice is playing.
    REFETCH: 7, 1, WriteOnly;
    /// With a depth of 24: set for voices of full precision, and a mix of 24 bits. An output is
    /// then the top 16 of those, and its fraction has the rest. Other cores read zero.
    DEEP: 8, 1, ReadWrite;
}
