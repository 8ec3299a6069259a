//! The table of the recorder's anti-alias filter.

use crate::register::registers;

/// The table holds `2^INDEX_BITS` coefficients.
pub const INDEX_BITS: usize = 9;
/// Fraction bits of a coefficient. Unity fits, so that equal rates copy exactly.
pub const COEFFICIENT_BITS: usize = 14;
/// Fraction bits of the position between two input samples, which runs from -1 to 1.
pub const POSITION_BITS: usize = 15;
/// Clock cycles that a branch takes beyond one for each tap.
pub const BRANCH_CYCLES: usize = 3;
/// Clock cycles of a frame that are left over for all but the filter's branches.
pub const SPARE_CYCLES: usize = 32;

registers! {
    "Recorder filter" at 0x0e00;
    /// The first of 512 signed coefficients; 16384 is one. They come branch by branch, the highest
    /// power first, and in each branch the newest sample's tap first.
    COEFFICIENTS: 0, 16, WriteOnly;
}
