//! The splicer, which changes the speed of a stored waveform: its registers and its filter.
//!
//! It reads the source at its own pitch, and so *drifts* from where the speed says that it should
//! be. It takes the drift back with cross-faded jumps of one period, which the correlator finds.
//! The host sets the correlator's registers, all but `ADDRESS`, before it starts the splicer.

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
}
