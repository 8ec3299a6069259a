//! Eight 32-bit lanes, and a portable form of them that the compiler vectorises as it can.

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, Mul, Sub};

pub const LANES: usize = 8;
/// The samples that a voice reads in a frame.
pub const TAPS: usize = 4;

/// A value for each lane, at rest in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row(pub [i32; LANES]);

/// A [`Row`] in registers. Arithmetic wraps, and shifts keep the sign.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    fn load(row: &Row) -> Self;
    fn store(self) -> Row;
    fn splat(value: i32) -> Self;
    fn shl(self, bits: u32) -> Self;
    fn shr(self, bits: u32) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// All ones where `self` is greater.
    fn above(self, other: Self) -> Self;
    /// `yes` where `self` is all ones, `no` where it is zero.
    fn select(self, yes: Self, no: Self) -> Self;
    /// A bit for each lane that is negative.
    fn signs(self) -> u32;
    /// The low halves of `self` and `high`, as the two halves of each lane.
    fn pair(self, high: Self) -> Self;
    /// The products of the lanes' signed halves, added.
    fn dot(self, other: Self) -> Self;
    /// The sums over the lanes of two vectors.
    fn totals(self, other: Self) -> [i32; 2];
    /// The [`TAPS`] samples from each lane's index on, as two pairs. Indices past the last whole
    /// run read that run.
    fn taps(self, samples: &[i16]) -> [Self; 2];
}

#[derive(Clone, Copy)]
pub struct Portable([i32; LANES]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, each: impl Fn(i32, i32) -> i32) -> Self {
        Self(from_fn(|lane| each(self.0[lane], other.0[lane])))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $each:path;)+) => {$(
        impl $name for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $each)
            }
        }
    )+};
}

operators! {
    Add add i32::wrapping_add;
    Sub sub i32::wrapping_sub;
    Mul mul i32::wrapping_mul;
    BitAnd bitand i32::bitand;
    BitOr bitor i32::bitor;
}

impl Vector for Portable {
    #[inline(always)]
    fn load(row: &Row) -> Self {
        Self(row.0)
    }

    #[inline(always)]
    fn store(self) -> Row {
        Row(self.0)
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        self.zip(self, |value, _| value << bits)
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self.zip(self, |value, _| value >> bits)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, i32::min)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, i32::max)
    }

    #[inline(always)]
    fn above(self, other: Self) -> Self {
        self.zip(other, |one, other| -i32::from(one > other))
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        (self & yes) | self.zip(no, |mask, no| !mask & no)
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        (0..LANES).fold(0, |signs, lane| signs | u32::from(self.0[lane] < 0) << lane)
    }

    #[inline(always)]
    fn pair(self, high: Self) -> Self {
        (self & Self::splat(0xFFFF)) | high.shl(16)
    }

    #[inline(always)]
    fn dot(self, other: Self) -> Self {
        self.shl(16).shr(16) * other.shl(16).shr(16) + self.shr(16) * other.shr(16)
    }

    #[inline(always)]
    fn totals(self, other: Self) -> [i32; 2] {
        [self, other].map(|vector| vector.0.into_iter().fold(0, i32::wrapping_add))
    }

    #[inline(always)]
    fn taps(self, samples: &[i16]) -> [Self; 2] {
        let runs =
            self.0.map(|index| &samples[(index as usize).min(samples.len() - TAPS)..][..TAPS]);
        let pair = |two: &[i16]| i32::from(two[0].cast_unsigned()) | i32::from(two[1]) << 16;
        [Self(runs.map(pair)), Self(runs.map(|run| pair(&run[2..])))]
    }
}
