//! The lanes in AVX2 registers.

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Mul, Sub};

use super::kernel::{self, Job};
use super::vector::{Row, TAPS, Vector};

/// The kernel for this processor, if it has AVX2.
pub fn detect() -> Option<kernel::Kernel> {
    #[target_feature(enable = "avx2")]
    fn run(job: Job) {
        kernel::run::<Avx2>(job);
    }
    // SAFETY: the closure is handed out only if the processor has the feature.
    is_x86_feature_detected!("avx2").then_some(|job| unsafe { run(job) })
}

/// Private, so that its methods run only inside [`detect`]'s kernel.
#[derive(Clone, Copy)]
struct Avx2(__m256i);

/// Intrinsics that ask for nothing but AVX2.
macro_rules! avx2 {
    ($intrinsics:expr) => {
        // SAFETY: the type is used only after AVX2 was detected.
        unsafe { $intrinsics }
    };
}

macro_rules! lanewise {
    ($($method:ident $intrinsic:ident;)+) => {$(
        #[inline(always)]
        fn $method(self, other: Self) -> Self {
            Self(avx2!($intrinsic(self.0, other.0)))
        }
    )+};
}

macro_rules! operators {
    ($($name:ident $method:ident $intrinsic:ident;)+) => {$(
        impl $name for Avx2 {
            type Output = Self;
            lanewise!($method $intrinsic;);
        }
    )+};
}

operators! {
    Add add _mm256_add_epi32;
    Sub sub _mm256_sub_epi32;
    Mul mul _mm256_mullo_epi32;
    BitAnd bitand _mm256_and_si256;
    BitOr bitor _mm256_or_si256;
}

impl Vector for Avx2 {
    lanewise! {
        min _mm256_min_epi32;
        max _mm256_max_epi32;
        above _mm256_cmpgt_epi32;
        dot _mm256_madd_epi16;
    }

    #[inline(always)]
    fn load(row: &Row) -> Self {
        // SAFETY: both types are 32 bytes of integers.
        Self(unsafe { std::mem::transmute::<Row, __m256i>(*row) })
    }

    #[inline(always)]
    fn store(self) -> Row {
        // SAFETY: both types are 32 bytes of integers.
        unsafe { std::mem::transmute::<__m256i, Row>(self.0) }
    }

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self(avx2!(_mm256_set1_epi32(value)))
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(avx2!(_mm256_sll_epi32(self.0, _mm_cvtsi32_si128(bits as i32))))
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(avx2!(_mm256_sra_epi32(self.0, _mm_cvtsi32_si128(bits as i32))))
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        Self(avx2!(_mm256_blendv_epi8(no.0, yes.0, self.0)))
    }

    #[inline(always)]
    fn signs(self) -> u32 {
        avx2!(_mm256_movemask_ps(_mm256_castsi256_ps(self.0))) as u32
    }

    #[inline(always)]
    fn pair(self, high: Self) -> Self {
        Self(avx2!(_mm256_blend_epi16::<0b1010_1010>(self.0, high.shl(16).0)))
    }

    #[inline(always)]
    fn totals(self, other: Self) -> [i32; 2] {
        let both = avx2!({
            let (low, high) =
                (_mm256_unpacklo_epi32(self.0, other.0), _mm256_unpackhi_epi32(self.0, other.0));
            let four = _mm256_add_epi32(low, high);
            let two =
                _mm_add_epi32(_mm256_castsi256_si128(four), _mm256_extracti128_si256::<1>(four));
            _mm_cvtsi128_si64(_mm_add_epi32(two, _mm_unpackhi_epi64(two, two)))
        });
        [both as i32, (both >> 32) as i32]
    }

    /// Eight plain loads beat the gather instruction on AMD's cores and on patched Intel ones.
    #[inline(always)]
    fn taps(self, samples: &[i16]) -> [Self; 2] {
        let last = Self::splat(samples.len().checked_sub(TAPS).expect("room for one run") as i32);
        let indices = Self(avx2!(_mm256_min_epu32(self.0, last.0))).store();
        // Through memory, where the indices cost a load each and no shuffle.
        let indices = std::hint::black_box(&indices).0;
        let run = |lane: usize| {
            // SAFETY: no index is past `last`, so the eight bytes lie within `samples`.
            unsafe {
                samples.as_ptr().add(indices[lane] as u32 as usize).cast::<i64>().read_unaligned()
            }
        };
        avx2!({
            let one = _mm256_castsi256_ps(_mm256_setr_epi64x(run(0), run(1), run(4), run(5)));
            let other = _mm256_castsi256_ps(_mm256_setr_epi64x(run(2), run(3), run(6), run(7)));
            [
                Self(_mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(one, other))),
                Self(_mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(one, other))),
            ]
        })
    }
}
