//! The types that carry samples in memory.

use crate::SampleFormat;
use crate::compiled::Compiled;

/// `i16`, `i32`, `f32` or `f64`. Integers use their whole range, so 24-bit audio in an `i32` is
/// left-justified; floats have full scale at 1. Narrowing rounds to nearest and saturates.
pub trait Sample: Compiled + Copy + Default + PartialOrd + Send + Sync + std::fmt::Debug {
    /// The file format that is this type, bit for bit.
    const FORMAT: SampleFormat;

    /// Converts a left-justified integer.
    fn from_i32(sample: i32) -> Self;

    /// Converts a float.
    fn from_f64(sample: f64) -> Self;

    /// Converts to an integer of `bits` bits (2 to 32), right-justified.
    fn quantize(self, bits: u32) -> i32;

    /// Converts to a float, exactly.
    fn to_f64(self) -> f64;

    /// Converts to another sample type.
    #[inline]
    fn convert<T: Sample>(self) -> T {
        match Self::FORMAT.is_float() {
            true => T::from_f64(self.to_f64()),
            false => T::from_i32(self.quantize(32)),
        }
    }
}

/// Converts a float from a file. One that is not finite, or would not be as `S`, is silence: it
/// would spread through every filter downstream.
#[inline]
pub(crate) fn finite<S: Sample>(sample: f64) -> S {
    let largest = if S::FORMAT == SampleFormat::F32 { f32::MAX.into() } else { f64::MAX };
    S::from_f64(if sample.abs() <= largest { sample } else { 0.0 })
}

/// How many of `samples` are past full scale and so would clip, if `format` is of integers.
pub fn count_clipping<S: Sample>(samples: &[S], format: SampleFormat) -> u64 {
    if format.is_float() || !S::FORMAT.is_float() {
        return 0;
    }
    let (low, high) = (S::from_f64(-1.0), S::from_f64(1.0));
    samples.iter().filter(|&&sample| (sample < low) | (sample > high)).count() as u64
}

const I32_SCALE: f64 = (1u64 << 31) as f64;

macro_rules! integer_sample {
    ($type:ty, $format:ident) => {
        impl Sample for $type {
            const FORMAT: SampleFormat = SampleFormat::$format;

            #[inline]
            fn from_i32(sample: i32) -> Self {
                sample.quantize(Self::BITS) as Self
            }

            #[inline]
            fn from_f64(sample: f64) -> Self {
                sample.quantize(Self::BITS) as Self
            }

            #[inline]
            fn quantize(self, bits: u32) -> i32 {
                match Self::BITS.saturating_sub(bits) {
                    0 => i32::from(self) << (bits - Self::BITS),
                    lost => (self.saturating_add(1 << (lost - 1)) >> lost).into(),
                }
            }

            #[inline]
            fn to_f64(self) -> f64 {
                f64::from(self) / -f64::from(Self::MIN)
            }
        }
    };
}

macro_rules! float_sample {
    ($type:ty, $format:ident) => {
        impl Sample for $type {
            const FORMAT: SampleFormat = SampleFormat::$format;

            #[inline]
            fn from_i32(sample: i32) -> Self {
                sample as Self / I32_SCALE as Self
            }

            #[inline]
            fn from_f64(sample: f64) -> Self {
                sample as Self
            }

            #[inline]
            fn quantize(self, bits: u32) -> i32 {
                // Adding this leaves the nearest integer in the low bits. Unlike `round` and `as`,
                // it compiles to vector instructions on every target.
                const ROUNDER: f64 = (3u64 << 51) as f64;
                let scale = f64::from(1u32 << (bits - 1));
                let scaled = if self.is_nan() { 0.0 } else { self.to_f64() * scale };
                (scaled.max(-scale).min(scale - 1.0) + ROUNDER).to_bits() as i32
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self.into()
            }
        }
    };
}

integer_sample!(i16, I16);
integer_sample!(i32, I32);
float_sample!(f32, F32);
float_sample!(f64, F64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_16_bit_value_survives_every_wider_type() {
        for sample in i16::MIN..=i16::MAX {
            assert_eq!(sample.convert::<i32>().convert::<i16>(), sample);
            assert_eq!(sample.convert::<f32>().convert::<i16>(), sample);
            assert_eq!(sample.convert::<f64>(), f64::from(sample) / 32768.0);
        }
    }

    #[test]
    fn narrowing_rounds_and_saturates() {
        assert_eq!([0x7fff, 0x8000, i32::MAX, i32::MIN].map(i16::from_i32), [0, 1, 32767, -32768]);
        let floats = [1.0, -7.0, f64::NAN, f64::INFINITY, -1.6 / 32768.0];
        assert_eq!(floats.map(i16::from_f64), [32767, -32768, 0, 32767, -2]);
        assert_eq!([1.0, -1.0].map(i32::from_f64), [i32::MAX, i32::MIN]);
    }
}
