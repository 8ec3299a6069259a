//! The splicer, which changes the speed of a stored waveform: its registers and its filter.
//!
//! It reads the source at its own pitch, and so *drifts* from where the speed says that it should
//! be. It takes the drift back with cross-faded jumps of one period, which the correlator finds.
//! The host sets the correlator's registers, all but `ADDRESS`, before it starts the splicer.
//!
//! A *live* run, which [`PLAY`] starts, writes round a ring for each channel, no faster than a
//! voice plays them. Each [`BLOCK`] of frames, it makes as many as that voice has played, so the
//! voice must start two blocks' worth of silence before the ring's first frame.

mod filter;
mod rules;

pub use filter::{CENTRE_TAP, PHASES, TAP_BITS, TAPS, exact_taps, taps};
pub use rules::{Rules, Speed};

use crate::register::registers;

/// [`SPEED`] counts in `2^-SPEED_BITS`.
pub const SPEED_BITS: u32 = 24;
/// Fade gains and [`FADE_RATIO`] count in `2^-GAIN_BITS`.
pub const GAIN_BITS: u32 = 15;
/// A splice is tried this many times, a [`SLACK`] of drift apart, before any period will do.
pub const PATIENCE: u32 = 3;
/// A splice waits for an attack to pass, until it is overdue by this many [`SLACK`]s.
pub const ATTACK_PATIENCE: u32 = 32;
/// Three periods hold an attack if one's peak is over this many times an earlier one's, plus
/// [`ATTACK_FLOOR`].
pub const ATTACK_RATIO: u32 = 3;
/// They hold the end of one if a peak is over this many times a later one's, plus the floor.
pub const DECAY_RATIO: u32 = 32;
/// Under this magnitude, -54 dBFS, nothing is an attack.
pub const ATTACK_FLOOR: u32 = 64;
/// The fraction bits of the slip, the speed's distance from 1, in working out when a splice is due.
pub const SLIP_BITS: u32 = 12;
/// From this slip on, or twice it when faster, splices leave little time to catch up. So a late one
/// has half the fade.
pub const HURRIED_SLIP: u32 = 7 << (SLIP_BITS - 4);
/// A live run's rings have `2^RING_BITS` frames, and start at multiples of that.
pub const RING_BITS: u32 = 13;

/// Where the correlator and the splicer read instead of `address`, in a run [`FROM_RING`]. So the
/// source's ring is the second quarter of four rings' worth of words, aligned as a whole.
pub const fn folded(address: u32) -> u32 {
    address & !(3 << RING_BITS) | 1 << RING_BITS
}

registers! {
    "Splicer" at 0x0300;
    /// The source's first sample. Its channels lie one after another.
    SOURCE: 0, 30, WriteOnly;
    /// The source's length.
    SOURCE_FRAMES: 2, 30, WriteOnly;
    /// Where the result goes, laid out in the same way.
    TARGET: 4, 30, WriteOnly;
    /// The result's length.
    TARGET_FRAMES: 6, 30, WriteOnly;
    /// Source frames for each frame of the result, with 24 fraction bits.
    SPEED: 8, 29, WriteOnly;
    /// A fade's length over the period, with 15 fraction bits; at most 1.
    FADE_RATIO: 10, 16, WriteOnly;
    /// The drift, in frames, between two tries at a splice.
    SLACK: 11, 16, WriteOnly;
    /// Source frames that a splice needs ahead of it. With fewer left, the ending begins.
    LOOKAHEAD: 12, 16, WriteOnly;
    /// The period, in frames, that the ending repeats if no search has found one.
    FIRST_PERIOD: 13, 16, WriteOnly;
    /// Write 1 to start and 0 to abandon the work. It reads zero once the result is whole.
    RUN: 14, 1, ReadWrite;
    /// Any write starts a live run, which lasts until [`RUN`] is cleared. Silence follows its end.
    PLAY: 15, 1, WriteOnly {
        /// The source is a ring of 8,192 frames and has no end. Bits 14 and 13 of every address
        /// read are taken as 0 and 1. Set [`SOURCE_FRAMES`] to 32,768.
        FROM_RING: 0, 1;
    };
    /// The voice whose pitch paces a live run. Set it before that pitch.
    VOICE: 16, 8, WriteOnly;
    /// Frames in a live run's block. [`SPEED`], [`FADE_RATIO`] and [`OPEN_ENDED`] may change at any
    /// frame, and count from the block's end, once the splice in hand is over.
    BLOCK: 17, 12, WriteOnly;
    /// Set to end a live run with its source, whatever [`TARGET_FRAMES`] says.
    OPEN_ENDED: 18, 1, WriteOnly;
    /// A live run's state.
    STATUS: 19, 2, ReadOnly {
        /// A block has ended before the last one's frames were made. A stepped core waits instead.
        LATE: 0, 1;
        /// The whole result has been made.
        ENDED: 1, 1;
    };
}
