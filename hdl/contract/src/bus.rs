//! The registers of a Wishbone or AXI4-Lite front end.
//!
//! The bus has 32 bits, and the word at register address `a` is at byte address `2 * a`. Writes
//! wait in a queue, and take effect in order, between two sweeps of the voices.

use crate::register::registers;

/// Bits in a byte address on the bus.
pub const ADDRESS_BITS: u32 = 17;
/// The queue holds `2^QUEUE_BITS` writes.
pub const QUEUE_BITS: usize = 8;
/// Cycles for which the memory may stand still before the bus stops waiting for it.
pub const PATIENCE: usize = 1024;

registers! {
    "Bus" at 0x0180;

    /// Writes that have not yet been carried out, of at most 256. This register and the next
    /// three bypass the queue.
    QUEUED: 0, 9, ReadOnly;
    /// What has happened. Writing a one to a bit clears it.
    PENDING: 2, 9, ReadWrite {
        /// `FRAME` has become [`ALARM_FRAME`].
        ALARM: 0, 1;
        /// A voice has stopped by itself.
        VOICE_ENDED: 1, 1;
        /// The correlator has finished a search.
        SEARCHED: 2, 1;
        /// The splicer has finished.
        SPLICED: 3, 1;
        /// The recorder has stopped.
        RECORDED: 4, 1;
        /// A frame was not ready in time.
        UNDERRUN: 5, 1;
        /// The memory's bus has answered with an error.
        MEMORY_ERROR: 6, 1;
        /// A write was refused: it was of single bytes, or the queue was full and stood still.
        REFUSED: 7, 1;
        /// The queue has become empty.
        DRAINED: 8, 1;
    };
    /// The bits of [`PENDING`] that raise the interrupt.
    ENABLED: 4, 9, ReadWrite;
    /// The frame that sets [`ALARM`].
    ALARM_FRAME: 6, 16, ReadWrite;
    /// Holds the writes behind it until this frame is next, and steps a core that is not running
    /// free. A frame up to 32767 ahead is in the future; any other sets the `LATE` event.
    STAMP: 8, 16, WriteOnly;
    /// Holds the writes behind it for this many frames, and steps a core that is not running free.
    STEP: 10, 16, WriteOnly;
    /// The word of waveform memory that is stored or fetched next.
    MEMORY_ADDRESS: 12, 24, WriteOnly;
    /// Each of its words that is written is stored, and the address moves on.
    MEMORY_STORE: 14, 32, WriteOnly;
    /// Any write fetches a word, and the address moves on. It reads as the last word fetched.
    MEMORY_FETCH: 16, 16, ReadWrite;
}
