//! One group's search for a jump from the slot that it is about to read.

use std::ops::Range;

use ferrotone_contract::Register;
use ferrotone_contract::program::{
    FULL_TOLERANCE_STEPS, JOINT_WEIGHT_BITS, NEAR_TAPS, TAPS, URGENT_NEAR_TAPS, WHOLE_SHARE, log,
};

use super::rings::Rings;
use super::{Record, Rules};

pub enum Outcome {
    /// The flags allow no jump.
    NoneAllowed,
    /// The best that they allow matches too poorly for now.
    Refused,
    /// A jump of this length.
    Jump(usize),
}

pub struct Search<'a> {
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

impl<'a> Search<'a> {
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

    #[inline]
    pub fn run(&self) -> Outcome {
        let spare = self.spare_tracks();
        if self.allows(0, spare) { self.best_jump(spare) } else { Outcome::NoneAllowed }
    }

    pub fn record(&self, length: usize) -> Record {
        let unflagged = self.unflagged(length).zip(self.tracks.clone());
        let faded: u64 = unflagged.map(|(unflagged, track)| u64::from(unflagged) << track).sum();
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

    fn is_urgent(&self) -> bool {
        self.drift > self.rules.ring.urgent_drift()
    }

    fn is_forced(&self) -> bool {
        self.drift >= self.rules.ring.forced_drift()
    }

    /// How many tracks may lack a flag.
    #[inline]
    fn spare_tracks(&self) -> usize {
        let whole = WHOLE_SHARE as usize;
        match (self.is_forced(), self.is_urgent()) {
            (true, _) => self.tracks.len(),
            (_, true) => self.tracks.len() * whole.saturating_sub(self.rules.share) / whole,
            _ => 0,
        }
    }

    /// The group's part of the frame that lies `frames` on in the direction of a jump.
    #[inline]
    fn frame<T>(&self, line: &'a [T], frames: isize) -> &'a [T] {
        &line[self.origin.wrapping_add_signed(frames * self.onward)..][..self.tracks.len()]
    }

    /// For each track, whether the two ends of a jump have no flag in common.
    #[inline]
    fn unflagged(&self, length: usize) -> impl Iterator<Item = bool> {
        let flags = |frames| self.frame(self.rings.flags(), frames);
        flags(0).iter().zip(flags(length as isize)).map(|(from, to)| from & to == 0)
    }

    #[inline]
    fn allows(&self, length: usize, spare: usize) -> bool {
        self.unflagged(length).filter(|&unflagged| unflagged).nth(spare).is_none()
    }

    /// Of equal matches the longest wins, which puts the next jump off.
    fn best_jump(&self, spare: usize) -> Outcome {
        let ring = self.rules.ring;
        let shortest = (self.drift / 2).max(2 * ring.leeway());
        let longest = (self.drift + ring.leeway()).min(ring.centre() - 1);
        let lengths = (shortest..=longest).rev();
        let mut allowed = lengths.filter(|&length| self.allows(length, spare)).peekable();
        if allowed.peek().is_none() {
            return Outcome::NoneAllowed;
        }
        let (mut outcome, mut bound) = (Outcome::Refused, self.tolerance());
        for length in allowed {
            let mismatch = self.sum_taps(length, bound, i16::abs_diff);
            if mismatch < bound {
                (outcome, bound) = (Outcome::Jump(length), mismatch);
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
            halvings => (self.sum_taps(0, u32::MAX, magnitude) >> halvings) + 1,
        }
    }

    /// Sums `measure` over the taps round both ends of a jump, giving up at `bound`.
    #[inline]
    fn sum_taps(&self, length: usize, bound: u32, measure: impl Fn(i16, i16) -> u16) -> u32 {
        let near = if self.is_urgent() { URGENT_NEAR_TAPS } else { NEAR_TAPS };
        let tap = |index: usize| -> u32 {
            let offset = (index as isize - near as isize) * self.rules.ring.tap_stride() as isize;
            let samples = |frames| self.frame(self.rings.samples(), frames);
            let pairs = samples(offset).iter().zip(samples(offset + length as isize));
            pairs.map(|(&from, &to)| u32::from(measure(from, to))).sum()
        };
        let mut sum = tap(near) * ((1 << JOINT_WEIGHT_BITS) - 1);
        for index in 0..TAPS {
            if sum >= bound {
                break;
            }
            sum += tap(index);
        }
        sum
    }
}
