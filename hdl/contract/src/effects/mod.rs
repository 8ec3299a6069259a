//! The reverb and the chorus: sixteen steps a frame over twelve delay lines in waveform memory.
//!
//! Each step reads a tap `x`, and works out `y = GAIN * x + FEED * u`:
//!
//! | Steps | Read line | `u` | Then |
//! |---|---|---|---|
//! | [`NETWORK`] | their own | their last `y` | `y` is heard; the last ones, mixed, enter the next line round |
//! | [`DIFFUSERS`] | their own | the reverb's send, or the one before | `y` enters the line, and `x - 5/8 y` goes on |
//! | [`CHORUS`] | its own | the chorus's send | `y` enters the line |
//! | [`CHORUS_TAPS`] | the chorus's | | `y` is heard: two on the left, two on the right |
//!
//! Whatever goes round a loop is rounded towards zero, so a tail dies to exact silence.

mod design;

use std::ops::Range;

pub use self::design::{Chorus, Reverb, Step};
use crate::register::registers;

/// Steps in a frame.
pub const STEPS: usize = 16;
/// The lines of the feedback delay network.
pub const NETWORK: Range<usize> = 0..8;
/// All-pass filters ahead of it.
pub const DIFFUSERS: Range<usize> = 8..11;
/// The step that fills the chorus's line.
pub const CHORUS: usize = 11;
/// The sweep moves these, and sets their gains. Each pair reads between two neighbours.
pub const CHORUS_TAPS: Range<usize> = 12..16;

/// A line holds `2^LINE_BITS` samples, each in two words with the low one first.
pub const LINE_BITS: u32 = 12;
/// Words of waveform memory that the lines take. They need no clearing.
pub const WORDS: u32 = (CHORUS as u32 + 1) << (LINE_BITS + 1);
/// Signed width of a line's sample, in which a 24-bit output's full scale is `2^23`.
pub const SAMPLE_BITS: u32 = 28;
/// Signed width of the sum of the sends, once it is limited; full scale is `2^21`.
pub const SEND_BITS: u32 = 26;
/// Fraction bits of [`GAIN`] and [`FEED`].
pub const GAIN_BITS: u32 = 15;
/// Fraction bits of the sweep's place and of [`SLOPE`].
pub const SWEEP_BITS: u32 = 16;

registers! {
    "Effects" at 0x0600;
    /// Set to run them. Clearing it forgets their tails. They return to bus 0, two frames after
    /// the send.
    RUN: 0, 1, WriteOnly;
    /// The first of the 98,304 words that their lines take. Change it only while they are stopped.
    /// A voice that plays those words may not hear them change.
    MEMORY: 2, 24, WriteOnly;
    /// The frames over which the chorus's taps sweep, there and back; the right one against the left.
    SWEEP: 4, 10, WriteOnly;
    /// How far they move in a frame, in 2^-16 frames.
    SLOPE: 5, 16, WriteOnly;
    /// The first of 16 words, one for each step: its delay in frames, less one.
    DELAY: 16, LINE_BITS, WriteOnly;
    /// The first of 16 words: what each step takes of its tap, signed; 32768 would be all.
    GAIN: 32, 16, WriteOnly;
    /// The first of 16 words: what each step takes of its other input, alike.
    FEED: 48, 16, WriteOnly;
}
