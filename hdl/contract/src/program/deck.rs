//! The deck, which plays stored tracks through the finder's rings, jumps and fades in real time.
//!
//! Like a [live run](crate::splicer) of the splicer, it writes round a ring for each track, no
//! faster than a voice plays them. Half a finder's ring of silence comes first.

use crate::register::registers;

/// A fade lasts `2^FADE_BITS` frames, so the finder's rings must have four times as many slots.
pub const FADE_BITS: u32 = 8;

registers! {
    "Deck" at 0x0580;
    /// The first track's first sample. The tracks lie one after another.
    SOURCE: 0, 30, WriteOnly;
    /// Their length. Silence follows it.
    SOURCE_FRAMES: 2, 30, WriteOnly;
    /// The first track's ring of 8,192 frames, at a multiple of that. The others follow it.
    TARGET: 4, 30, WriteOnly;
    /// The speed. It may change at any frame, and counts from the block's end.
    PACE: 6, 29, WriteOnly {
        /// Drift for each input frame, in 2^-32 slots: `|1 / speed - 1|`.
        SLIP: 0, 28;
        /// The speed is below 1.
        SLOWER: 28, 1;
    };
    /// The voice whose pitch paces it. Set it before that pitch.
    VOICE: 8, 8, WriteOnly;
    /// Frames in a block.
    BLOCK: 9, 12, WriteOnly;
    /// Write 1 to start, once the finder has a new programme, and 0 to stop. Write nothing to the
    /// finder until it reads zero again.
    PLAY: 10, 1, ReadWrite;
    /// Its state.
    STATUS: 11, 2, ReadOnly {
        /// A block has ended before the last one's frames were made. A stepped core waits instead.
        LATE: 0, 1;
        /// The tracks' last frame has gone into the finder's rings.
        ENDED: 1, 1;
    };
}
