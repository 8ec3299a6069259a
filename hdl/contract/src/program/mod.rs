//! Program play's finder: its registers, and the constants of its rules.
//!
//! The host writes each input frame to the rings once. Each group of tracks has a read pointer
//! that starts half a ring behind the write pointer, and *drifts* by one slot whenever [`SLIP`]
//! carries. The finder takes drift back with jumps, which it logs for the host to apply.

pub mod deck;
pub mod log;
mod ring;

pub use ring::Ring;

use crate::register::registers;
use crate::spec::within;
use crate::{CoreSpec, SpecError};

/// The most tracks in any core.
pub const MAX_TRACKS: usize = 64;
/// The most tracks in a core that is built as a circuit.
pub const MAX_CIRCUIT_TRACKS: usize = 16;
/// Words from [`INPUT`] on.
pub const INPUT_WORDS: usize = 1024;
/// [`SLIP`] counts in `2^-SLIP_FRACTION_BITS` slots.
pub const SLIP_FRACTION_BITS: u32 = 32;
/// A [`SHARE`] of all tracks.
pub const WHOLE_SHARE: u32 = 100;

/// Pairs of samples of each track that a match compares.
pub const TAPS: usize = 64;
/// Taps on the near side of the joint: the side that faces the write pointer.
pub const NEAR_TAPS: usize = 31;
/// The same once a jump is urgent, when the ring has less room there.
pub const URGENT_NEAR_TAPS: usize = 7;
/// The tap at the joint counts `2^JOINT_WEIGHT_BITS` times, as a step there is a click.
pub const JOINT_WEIGHT_BITS: u32 = 5;
/// After this many [`Ring::patience`]s of drift, any mismatch will do. After one fewer it may be
/// half the signal's magnitude, after two fewer a quarter, and so on.
pub const FULL_TOLERANCE_STEPS: u32 = 7;

registers! {
    "Program play" at 0x0500;
    /// The tracks and the rings. A write starts a new programme: it empties the rings and the log,
    /// and centres the read pointers. Set the registers up to [`SPLITS_HIGH`] before its frames.
    LAYOUT: 0, 10, WriteOnly {
        /// The number of tracks, less one.
        LAST_TRACK: 0, 6;
        /// Each ring has `256 << RING_SCALE` slots, up to 16384. Together they must fit the core.
        RING_SCALE: 6, 3;
        /// Set: writing is slower than reading, so jumps go back. Clear: they go forward.
        SLOWER: 9, 1;
    };
    /// A sample of at most this magnitude is flagged as low.
    LOW_LEVEL: 1, 15, WriteOnly;
    /// The percentage of a group's tracks that must be flagged for an urgent jump.
    SHARE: 2, 7, WriteOnly;
    /// Drift for each input frame, in 2^-32 slots: `|output frames / input frames - 1|`.
    SLIP: 3, 28, WriteOnly;
    /// Bit `t` is set if track `t` is the last of its group. The last track always is.
    SPLITS_LOW: 5, 32, WriteOnly;
    /// The same for tracks 32 to 63.
    SPLITS_HIGH: 7, 32, WriteOnly;
    /// Write how many frames [`INPUT`] holds to run them. Write nothing more to this unit until
    /// it reads zero again.
    FRAMES: 9, 11, ReadWrite;
    /// Jumps in the log. Any write empties it.
    JUMPS: 10, 10, ReadWrite;
    /// The first of 1024 words that take interleaved frames, in two's complement.
    INPUT: 0x4b00, 16, WriteOnly;
}

/// Checks the spec's `program_*` keys.
pub(crate) fn validate(spec: &CoreSpec) -> Result<(), SpecError> {
    let most = if spec.board.is_some() { MAX_CIRCUIT_TRACKS } else { MAX_TRACKS };
    within("program_tracks", spec.program_tracks as u64, 0, most as u64)?;
    let (slots, nearest) = (spec.program_ring, Ring::nearest(spec.program_ring.into()).slots());
    match slots as usize == nearest {
        true => Ok(()),
        false => Err(SpecError::new(format!(
            "program_ring = {slots} is not a power of two from {} to {}; \
             try program_ring = {nearest}",
            Ring::SMALLEST.slots(),
            Ring::LARGEST.slots()
        ))),
    }
}
