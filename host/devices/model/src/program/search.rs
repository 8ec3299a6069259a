//! One group's search for a jump from the slot that it is about to read.

use std::array::from_fn;
use std::ops::Range;

use ferrotone_contract::Register;
use ferrotone_contract::program::{
    FULL_TOLERANCE_STEPS, JOINT_WEIGHT_BITS, NEAR_TAPS, TAPS, URGENT_NEAR_TAPS, WHOLE_SHARE, log,
};

use super::rings::{LANES, Rings};
use super::{Record, Rules};

pub const ANY_WIDTH: usize = 0;
/// Taps between two looks at the bound.
const TAPS_AT_ONCE: usize = 8;
/// From index `LANES - n` on, a mask of the first `n` lanes.
const LANE_MASKS: [u32; 2 * LANES] = [!0, !0, !0, !0, !0, !0, !0, !0, 0, 0, 0, 0, 0, 0, 0, 0];

pub enum Finding {
    /// The flags allow no jump.
    NoneAllowed,
    /// The best that they allow matches too poorly for now.
    Refused,
    /// A jump of this length.
    Jump(usize),
}

/// `WIDTH` is the number of tracks, for the compiler to fold in, or else [`ANY_WIDTH`].
pub struct Search<'a, const WIDTH: usize> {
    rings: &'a Rings,
    rules: Rules,
    tracks: Range<usize>,
    drift: usize,
    from: u64,
    /// The index of the group's first sample in frame `from`.
    origin: usize,
    /// Indices from one frame to the next in the direction of a jump.
    onward: isize,
}

impl<'a, const WIDTH: usize> Search<'a, WIDTH> {
    #[inline]
    pub fn new(
        rings: &'a Rings,
        rules: Rules,
        tracks: Range<usize>,
        written: u64,
        drift: usize,
    ) -> Self {
        let direction = if rules.slower { -1 } else { 1 };
        let delay = rules.ring.centre().wrapping_add_signed(direction * drift as isize);
        let from = written - delay as u64;
        let (origin, onward) = (rings.index(from) + tracks.start, rings.tracks() as isize);
        Self { rings, rules, tracks, drift, from, origin, onward: direction * onward }
    }

    /// Whether enough tracks are flagged here for any jump.
    #[inline(always)]
    pub fn may_leave(&self) -> bool {
        self.allows(0, self.quorum())
    }

    pub fn record(&self, length: usize) -> Record {
        let [from, to] =
            [0, length as isize].map(|frames| &self.rings.flags()[self.index(frames)..]);
        let ends = from.iter().zip(to).zip(self.tracks.clone());
        let faded: u64 = ends.map(|((from, to), track)| u64::from(from & to == 0) << track).sum();
        let mut record = Record::default();
        let mut put = |register: Register, value: u32| {
            let words = &mut record[usize::from(register.address - log::PAGE.base)..];
            words.iter_mut().zip(register.split(value)).for_each(|(word, part)| *word = part);
        };
        put(log::FROM, self.from as u32);
        put(log::LENGTH, length as u32);
        put(log::FIRST_TRACK, self.tracks.start as u32);
        put(log::FORCED, self.is_forced().into());
        put(log::FADED_LOW, faded as u32);
        put(log::FADED_HIGH, (faded >> 32) as u32);
        record
    }

    fn width(&self) -> usize {
        if WIDTH == ANY_WIDTH { self.tracks.len() } else { WIDTH }
    }

    fn is_urgent(&self) -> bool {
        self.drift > self.rules.ring.urgent_drift()
    }

    fn is_forced(&self) -> bool {
        self.drift >= self.rules.ring.forced_drift()
    }

    /// How many tracks must be flagged.
    #[inline]
    fn quorum(&self) -> usize {
        let (tracks, whole) = (self.width(), WHOLE_SHARE as usize);
        match (self.is_forced(), self.is_urgent()) {
            (true, _) => 0,
            (_, true) => (tracks * self.rules.share).div_ceil(whole).min(tracks),
            _ => tracks,
        }
    }

    /// The index of the group's first sample, `frames` on in the direction of a jump.
    #[inline]
    fn index(&self, frames: isize) -> usize {
        self.origin.wrapping_add_signed(frames * self.onward)
    }

    /// The group in runs of up to [`LANES`] tracks: each run's offset and length.
    #[inline(always)]
    fn runs(&self) -> impl Iterator<Item = (usize, usize)> {
        let tracks = self.width();
        (0..tracks.div_ceil(LANES)).map(move |run| (run * LANES, LANES.min(tracks - run * LANES)))
    }

    /// Whether enough tracks have a flag common to both ends of a jump.
    #[inline(always)]
    fn allows(&self, length: usize, quorum: usize) -> bool {
        const ONES: u64 = u64::from_le_bytes([1; LANES]);
        let flags = |index| u64::from_le_bytes(lanes(self.rings.flags(), index));
        let mut flagged = 0;
        for (offset, tracks) in self.runs() {
            let common = flags(self.origin + offset) & flags(self.index(length as isize) + offset);
            let ones = ((common | common >> 1) & ONES) << (8 * (LANES - tracks));
            // The product's top byte is the sum of the bytes.
            flagged += ones.wrapping_mul(ONES) >> 56;
        }
        flagged as usize >= quorum
    }

    /// Of equal matches the longest wins, which puts the next jump off.
    #[inline(never)]
    pub fn best_jump(self) -> Finding {
        let (ring, quorum) = (self.rules.ring, self.quorum());
        let shortest = (self.drift / 2).max(2 * ring.leeway());
        let longest = (self.drift + ring.leeway()).min(ring.centre() - 1);
        // Listed without a branch, which no processor could predict.
        let (mut allowed, mut count) = (vec![0; longest + 1 - shortest], 0);
        for length in (shortest..longest + 1).rev() {
            allowed[count] = length as u16;
            count += usize::from(self.allows(length, quorum));
        }
        if count == 0 {
            return Finding::NoneAllowed;
        }
        let (mut outcome, mut bound) = (Finding::Refused, self.tolerance());
        for length in allowed[..count].iter().copied().map(usize::from) {
            let distance = |from: i16, to: i16| from.max(to).wrapping_sub(from.min(to)) as u16;
            let mismatch = self.weigh(length, bound, distance);
            if mismatch < bound {
                (outcome, bound) = (Finding::Jump(length), mismatch);
            }
        }
        outcome
    }

    /// The least mismatch that is too large.
    fn tolerance(&self) -> u32 {
        let steps = (self.drift / self.rules.ring.patience()) as u32;
        let magnitude = |sample: i16, _| sample.unsigned_abs().max(self.rules.low_level);
        match FULL_TOLERANCE_STEPS.saturating_sub(steps) {
            0 => u32::MAX,
            halvings => (self.weigh(0, u32::MAX, magnitude) >> halvings) + 1,
        }
    }

    /// Sums `measure` over the taps round both ends of a jump, giving up soon after `bound`.
    #[inline(always)]
    fn weigh(&self, length: usize, bound: u32, measure: impl Fn(i16, i16) -> u16) -> u32 {
        let near = if self.is_urgent() { URGENT_NEAR_TAPS } else { NEAR_TAPS } as isize;
        let mut sum = self.sum_taps::<1>(0, length, &measure) * ((1 << JOINT_WEIGHT_BITS) - 1);
        for first in (-near..TAPS as isize - near).step_by(TAPS_AT_ONCE) {
            if sum >= bound {
                break;
            }
            sum += self.sum_taps::<TAPS_AT_ONCE>(first, length, &measure);
        }
        sum
    }

    /// Sums `measure` over `N` taps, of which the first is `first` taps past the joint.
    #[inline(always)]
    fn sum_taps<const N: usize>(
        &self,
        first: isize,
        length: usize,
        measure: impl Fn(i16, i16) -> u16,
    ) -> u32 {
        let (samples, stride) = (self.rings.samples(), self.rules.ring.tap_stride() as isize);
        let mut total = 0;
        for (offset, tracks) in self.runs() {
            let mut sums = [0; LANES];
            for tap in first..first + N as isize {
                let from = lanes(samples, self.index(tap * stride) + offset);
                let to = lanes(samples, self.index(tap * stride + length as isize) + offset);
                sums = from_fn(|lane| sums[lane] + u32::from(measure(from[lane], to[lane])));
            }
            let used = lanes(&LANE_MASKS, LANES - tracks);
            total += (0..LANES).map(|lane| sums[lane] & used[lane]).sum::<u32>();
        }
        total
    }
}

#[inline(always)]
fn lanes<T: Copy>(line: &[T], index: usize) -> [T; LANES] {
    line[index..index + LANES].try_into().expect("as many as were sliced")
}
