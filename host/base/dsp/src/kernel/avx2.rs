//! The inner loops in AVX2, sixteen samples at a time.

use std::arch::x86_64::*;

use ferrotone_contract::splicer::{self, TAPS};

use super::plain::{self, DECIMATE_SHIFT, INTERPOLATE_ROUNDING};
use super::{PADDING, Window};

const WIDTH: usize = 16;
/// Lags compared at once, which share their loads of the earlier samples.
const LAGS: usize = 4;

/// # Safety
///
/// `samples` must hold a vector from `index` on.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn load_unchecked(samples: &[i16], index: usize) -> __m256i {
    debug_assert!(index + WIDTH <= samples.len());
    // SAFETY: the caller keeps the read inside the slice, and it needs no alignment.
    unsafe { _mm256_loadu_si256(samples.as_ptr().add(index).cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(samples: &[i16], index: usize) -> __m256i {
    // SAFETY: the slice is one vector long.
    unsafe { load_unchecked(&samples[index..index + WIDTH], 0) }
}

#[inline]
fn lanes<T: bytemuck::Pod>(vector: __m256i) -> T {
    bytemuck::cast(vector)
}

#[target_feature(enable = "avx2")]
pub fn interpolate(input: &[i16], channels: usize, taps: &[i16; TAPS], output: &mut [i16]) {
    assert!(input.len() >= output.len() + (TAPS - 1) * channels);
    let tap_pairs = bytemuck::cast::<_, [i32; TAPS / 2]>(*taps).map(|pair| _mm256_set1_epi32(pair));
    let (vectors, rest) = output.as_chunks_mut::<WIDTH>();
    for (output, start) in vectors.iter_mut().zip((0..).step_by(WIDTH)) {
        let [mut low, mut high] = [_mm256_set1_epi32(INTERPOLATE_ROUNDING); 2];
        for (pair, &taps) in tap_pairs.iter().enumerate() {
            let index = start + 2 * pair * channels;
            // SAFETY: by the assertion, the last tap of the last output is inside `input`.
            let (even, odd) =
                unsafe { (load_unchecked(input, index), load_unchecked(input, index + channels)) };
            low = _mm256_add_epi32(low, _mm256_madd_epi16(_mm256_unpacklo_epi16(even, odd), taps));
            high =
                _mm256_add_epi32(high, _mm256_madd_epi16(_mm256_unpackhi_epi16(even, odd), taps));
        }
        let scale = |sums| _mm256_srai_epi32::<{ splicer::TAP_BITS as i32 }>(sums);
        *output = lanes(_mm256_packs_epi32(scale(low), scale(high)));
    }
    plain::interpolate(&input[vectors.len() * WIDTH..], channels, taps, rest);
}

/// The compiler vectorises the plain loop well, once it may use these instructions.
#[target_feature(enable = "avx2")]
pub fn cross_fade(audio: &mut [i16], into: &[i16], channels: usize, step: i32) {
    plain::cross_fade(audio, into, channels, step);
}

#[target_feature(enable = "avx2")]
pub fn decimate(input: &[i16], taps: &[i16], output: &mut [i16]) {
    match taps.len() / 2 {
        2 => decimate_by::<2>(input, taps, output),
        4 => decimate_by::<4>(input, taps, output),
        8 => decimate_by::<8>(input, taps, output),
        16 => decimate_by::<16>(input, taps, output),
        _ => plain::decimate(input, taps, output),
    }
}

#[target_feature(enable = "avx2")]
fn decimate_by<const D: usize>(input: &[i16], taps: &[i16], output: &mut [i16]) {
    const KEPT: usize = WIDTH / 2;
    let repeated = |first| load(&std::array::from_fn::<_, WIDTH, _>(|k| taps[first + k % D]), 0);
    let (rising, falling) = (repeated(0), repeated(D));
    let (vectors, rest) = output.as_chunks_mut::<KEPT>();
    for (index, output) in vectors.iter_mut().enumerate() {
        let input = &input[index * KEPT * D..][..(KEPT + 1) * D];
        let mut sums = [_mm256_setzero_si256(); KEPT];
        for (part, sum) in sums[..D / 2].iter_mut().enumerate() {
            let early = _mm256_madd_epi16(load(input, part * WIDTH), rising);
            let late = _mm256_madd_epi16(load(input, part * WIDTH + D), falling);
            *sum = _mm256_add_epi32(early, late);
        }
        // Each output's terms lie side by side: add neighbours until one is left of each.
        for round in 2..=D.ilog2() {
            for part in 0..D >> round {
                let pairs = _mm256_hadd_epi32(sums[2 * part], sums[2 * part + 1]);
                sums[part] = _mm256_permute4x64_epi64::<0b11_01_10_00>(pairs);
            }
        }
        let scaled = _mm256_srai_epi32::<{ DECIMATE_SHIFT as i32 }>(sums[0]);
        *output = lanes::<[i32; KEPT]>(scaled).map(|sample| sample as i16);
    }
    plain::decimate(&input[vectors.len() * KEPT * D..], taps, rest);
}

#[target_feature(enable = "avx2")]
pub fn add_distances(x: &[i16], first_lag: usize, window: Window, sums: &mut [u64]) {
    // Most audio is quiet enough for several squares to share 32 bits.
    let largest_pair = 2 * u32::from(spread(x)).pow(2);
    let run = (u32::MAX / largest_pair.max(1 << 16)) as usize * WIDTH;
    for (sums, lag) in sums.chunks_mut(LAGS).zip((first_lag..).step_by(LAGS)) {
        let distances = distances(x, lag, window, run);
        sums.iter_mut().zip(distances).for_each(|(sum, distance)| *sum += distance);
    }
}

/// No two samples differ by more. The last part of a vector is padding, and does not count.
#[inline]
#[target_feature(enable = "avx2")]
fn spread(x: &[i16]) -> u16 {
    let [mut least, mut most] = [_mm256_setzero_si256(); 2];
    for samples in x.as_chunks::<WIDTH>().0 {
        least = _mm256_min_epi16(least, load(samples, 0));
        most = _mm256_max_epi16(most, load(samples, 0));
    }
    let least = lanes::<[i16; WIDTH]>(least).into_iter().fold(0, i16::min);
    lanes::<[i16; WIDTH]>(most).into_iter().fold(0, i16::max).abs_diff(least)
}

/// The distances of `lag` and those after it. The squares of `run` samples fit a vector's sums.
#[inline]
#[target_feature(enable = "avx2")]
fn distances(x: &[i16], lag: usize, window: Window, run: usize) -> [u64; LAGS] {
    /// From `2 * WIDTH - n` on, this keeps the first `n` samples.
    static MASKS: [[i16; 2 * WIDTH]; 2] = [[-1; 2 * WIDTH], [0; 2 * WIDTH]];
    let whole = window.at(lag) / WIDTH * WIDTH;
    assert!(x.len() >= lag + window.at(lag) + PADDING);
    let zero = _mm256_setzero_si256();
    // SAFETY: it is called only for `index < window.at(lag) + LAGS`, so that with a vector and the
    // later lags the reads stay inside the padding.
    let difference = |index, later| unsafe {
        _mm256_sub_epi16(load_unchecked(x, index), load_unchecked(x, index + lag + later))
    };
    let mut totals = Totals::new();
    let mut index = 0;
    while index < whole {
        let mut sums = [zero; LAGS];
        let end = whole.min(index + run);
        while index < end {
            for (later, sum) in sums.iter_mut().enumerate() {
                let difference = difference(index, later);
                *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(difference, difference));
            }
            index += WIDTH;
        }
        totals.add(sums);
    }
    while index < window.at(lag + LAGS - 1) {
        let mut squares = [zero; LAGS];
        for (later, square) in squares.iter_mut().enumerate() {
            let mask = load(MASKS.as_flattened(), 2 * WIDTH + index - window.at(lag + later));
            let difference = _mm256_and_si256(difference(index, later), mask);
            *square = _mm256_madd_epi16(difference, difference);
        }
        totals.add(squares);
        index += WIDTH;
    }
    totals.finish()
}

/// Wide sums without wide adds: a sum that wraps, and the exact sum of its terms' upper halves.
struct Totals {
    wrapped: [__m256i; LAGS],
    upper: [__m256i; LAGS],
}

impl Totals {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new() -> Self {
        let zeros = [_mm256_setzero_si256(); LAGS];
        Self { wrapped: zeros, upper: zeros }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn add(&mut self, terms: [__m256i; LAGS]) {
        for ((wrapped, upper), term) in self.wrapped.iter_mut().zip(&mut self.upper).zip(terms) {
            *wrapped = _mm256_add_epi32(*wrapped, term);
            *upper = _mm256_add_epi32(*upper, _mm256_srli_epi32::<16>(term));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn finish(self) -> [u64; LAGS] {
        let across = |[a, b, c, d]: [__m256i; LAGS]| {
            let halves = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
            _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256::<1>(halves))
        };
        let upper = across(self.upper);
        let lower = _mm_sub_epi32(across(self.wrapped), _mm_slli_epi32::<16>(upper));
        let upper = _mm256_slli_epi64::<16>(_mm256_cvtepu32_epi64(upper));
        lanes(_mm256_add_epi64(upper, _mm256_cvtepu32_epi64(lower)))
    }
}
