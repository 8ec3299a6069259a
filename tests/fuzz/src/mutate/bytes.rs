//! Changes that know nothing of a format.

use std::ops::Range;

use fastrand::Rng;

use super::{Mutator, pick, scaled};

/// Repeating stops here.
const MOST_BYTES: usize = 1 << 18;

/// A number at or beside a power of two, which is where sizes and signs go wrong.
pub fn extreme(random: &mut Rng) -> u64 {
    let any = random.u32(..64);
    let bits = pick(&[0, 0, 7, 8, 15, 16, 24, 31, 32, 40, 63, 64, any, any, any], random);
    1u64.unbounded_shl(bits).wrapping_add_signed(random.i64(-2..=1))
}

/// Some of `length` bytes: mostly few, and often near the start, where the headers are.
pub(super) fn span(length: usize, random: &mut Rng) -> Range<usize> {
    let start = if random.bool() { scaled(length, random) } else { random.usize(..length.max(1)) };
    start..length.min(start + 1 + scaled(length - start, random))
}

/// Changes a few bytes and keeps the length.
pub fn in_place(bytes: &mut [u8], random: &mut Rng) {
    let span = span(bytes.len(), random);
    let Some(first) = bytes.get_mut(span.start) else { return };
    match random.u8(..8) {
        0 => *first ^= 1 << random.u8(..8),
        1 => *first = random.u8(..),
        2 => *first = first.wrapping_add_signed(random.i8(-4..=4)),
        3 => *first = random.u8(..64),
        4 => bytes[span].iter_mut().take(32).for_each(|byte| *byte = random.u8(..)),
        _ => {
            let mut number = extreme(random).to_le_bytes()[..1 << random.u8(..4)].to_vec();
            if random.bool() {
                number.reverse();
            }
            let start = span.start - span.start % number.len().min(2);
            bytes[start..].iter_mut().zip(number).for_each(|(byte, new)| *byte = new);
        }
    }
}

impl Mutator {
    /// Changes, removes, repeats or adds some bytes.
    pub fn bytes(&self, bytes: &mut Vec<u8>, random: &mut Rng) {
        let span = span(bytes.len(), random);
        let (at, room) = (span.start, MOST_BYTES.saturating_sub(bytes.len()));
        let (old, new) = match random.u8(..16) {
            0 => (span, Vec::new()),
            1 => (at..bytes.len(), Vec::new()),
            2 => {
                let times = 1 + scaled(room / span.len().max(1), random);
                (at..at, bytes[span].repeat(times))
            }
            3 => {
                let donor = self.seed(random);
                (span, donor[self::span(donor.len(), random)].to_vec())
            }
            4 => (at..at, self.word(random).into()),
            5 => {
                let word = self.word(random);
                (at..bytes.len().min(at + word.len()), word.into())
            }
            _ => return in_place(bytes, random),
        };
        bytes.splice(old, new);
    }
}
