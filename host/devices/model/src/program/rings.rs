//! The recent frames and their flags.
//!
//! The frames lie interleaved in a line that is moved down now and then, so that nothing wraps
//! and each pass over a block is a flat loop for the compiler to vectorise.

use ferrotone_contract::program::{INPUT_WORDS, Ring};

// A sample's state has these bits. Its flags have the first two, for a crossing of that level.
const ABOVE_ZERO: u8 = 1;
const ABOVE_MEAN: u8 = 2;
const LOW: u8 = 4;

/// Tracks that a search reads at once, which may take it past the last frame.
pub const LANES: usize = 8;
/// The line holds this many rings.
const RINGS_IN_LINE: usize = 5;

pub struct Rings {
    tracks: usize,
    ring: Ring,
    low_level: i16,
    written: u64,
    /// Where the next frame goes.
    end: usize,
    samples: Vec<i16>,
    flags: Vec<u8>,
    /// For the last frame of the block before, and then the block: the sum of each sample's ring.
    sums: Vec<i32>,
    /// Likewise, each sample's state.
    states: Vec<u8>,
}

impl Rings {
    pub fn new(tracks: usize, ring: Ring, low_level: u16) -> Self {
        let line = RINGS_IN_LINE * ring.slots() * tracks + INPUT_WORDS + LANES;
        Self {
            tracks,
            ring,
            low_level: low_level.cast_signed(),
            written: 0,
            end: ring.slots() * tracks,
            samples: vec![0; line],
            flags: vec![0; line],
            sums: vec![0; tracks + INPUT_WORDS],
            states: vec![ABOVE_ZERO | ABOVE_MEAN; tracks + INPUT_WORDS],
        }
    }

    pub fn tracks(&self) -> usize {
        self.tracks
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    /// Where a frame starts in [`samples`](Self::samples) and [`flags`](Self::flags).
    pub fn index(&self, frame: u64) -> usize {
        self.end - (self.written - frame) as usize * self.tracks
    }

    pub fn samples(&self) -> &[i16] {
        &self.samples
    }

    /// Two slots suit a jump without a fade if their flags have a bit in common.
    pub fn flags(&self) -> &[u8] {
        &self.flags
    }

    /// Appends a block, keeping a whole ring before it.
    pub fn write(&mut self, block: &[i16]) {
        if self.end + block.len() + LANES > self.samples.len() {
            let kept = self.end - self.ring.slots() * self.tracks..self.end;
            self.end = kept.len();
            self.samples.copy_within(kept.clone(), 0);
            self.flags.copy_within(kept, 0);
        }
        self.samples[self.end..][..block.len()].copy_from_slice(block);
        self.follow_sums(block);
        self.set_flags(block);
        self.end += block.len();
        self.written += (block.len() / self.tracks) as u64;
    }

    fn follow_sums(&mut self, block: &[i16]) {
        let leaving = &self.samples[self.end - self.ring.slots() * self.tracks..];
        let sums = &mut self.sums[..self.tracks + block.len()];
        for ((change, &new), &old) in sums[self.tracks..].iter_mut().zip(block).zip(leaving) {
            *change = i32::from(new) - i32::from(old);
        }
        let mut track = 0;
        while track < self.tracks {
            track += match self.tracks - track {
                4.. => accumulate::<4>(&mut sums[track..], self.tracks),
                _ => accumulate::<1>(&mut sums[track..], self.tracks),
            };
        }
    }

    fn set_flags(&mut self, block: &[i16]) {
        let (tracks, low, slot_bits) = (self.tracks, self.low_level, self.ring.slots().ilog2());
        let states = &mut self.states[..tracks + block.len()];
        let means = self.sums[tracks..].iter().map(|sum| sum >> slot_bits);
        for ((state, &sample), mean) in states[tracks..].iter_mut().zip(block).zip(means) {
            *state = (u8::from(sample > 0) * ABOVE_ZERO)
                | (u8::from(i32::from(sample) > mean) * ABOVE_MEAN)
                | (u8::from((sample <= low) & (sample >= -low)) * LOW);
        }
        let pairs = || states.iter().zip(&states[tracks..]);
        let rises = |before: u8, after: u8| after & !before & (ABOVE_ZERO | ABOVE_MEAN);
        for (flags, (&before, &state)) in self.flags[self.end..].iter_mut().zip(pairs()) {
            // A low sample is near zero, and so pairs with a zero crossing.
            *flags = rises(before, state) | (state / LOW * ABOVE_ZERO);
        }
        for (flags, (&state, &after)) in self.flags[self.end - tracks..].iter_mut().zip(pairs()) {
            *flags |= rises(state, after);
        }
        states.copy_within(block.len().., 0);
        self.sums.copy_within(block.len()..block.len() + tracks, 0);
    }
}

/// Turns the first `N` values of each row into running totals, and returns `N`.
fn accumulate<const N: usize>(rows: &mut [i32], width: usize) -> usize {
    let mut totals = [0; N];
    for row in rows.chunks_mut(width).filter_map(<[i32]>::first_chunk_mut::<N>) {
        totals = std::array::from_fn(|column| totals[column] + row[column]);
        *row = totals;
    }
    N
}
