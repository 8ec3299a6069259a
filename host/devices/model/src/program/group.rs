//! One group's read pointer: when it looks for a jump.

use std::ops::Range;

use ferrotone_contract::program::SLIP_FRACTION_BITS;

use super::rings::Rings;
use super::search::{Finding, Search};
use super::{Record, Rules};

/// Frames that have just been written to the rings.
pub struct Block<'a> {
    pub rings: &'a Rings,
    pub rules: Rules,
    /// Frames written before them.
    pub before: u64,
    pub frames: u64,
    pub slip: u64,
    pub phase: u64,
}

impl Block<'_> {
    /// How far the pointers drift in the first `frames` frames.
    fn slips(&self, frames: u64) -> isize {
        ((self.phase + self.slip * frames) >> SLIP_FRACTION_BITS) as isize
    }
}

pub struct Group {
    pub tracks: Range<usize>,
    /// As of the start of the block, less the jumps within it.
    drift: isize,
    /// It rests until this many frames are written.
    wakes: u64,
}

impl Group {
    pub fn new(tracks: Range<usize>) -> Self {
        Self { tracks, drift: 0, wakes: 0 }
    }

    /// For a change of direction: what was ahead is now behind.
    pub fn turn(&mut self) {
        self.drift = -self.drift;
    }

    /// Appends the block's jumps, each with its frame.
    pub fn run<const WIDTH: usize>(&mut self, block: &Block, jumps: &mut Vec<(u64, Record)>) {
        let Block { rings, rules, before, frames, .. } = *block;
        let (ring, furthest) = (rules.ring, self.drift + block.slips(frames));
        let first = match furthest {
            _ if furthest >= ring.forced_drift() as isize => 1,
            _ if furthest >= ring.leeway() as isize => self.wakes.saturating_sub(before).max(1),
            _ => frames + 1,
        };
        for frame in first..frames + 1 {
            let written = before + frame;
            let drift = (self.drift + block.slips(frame)).max(0) as usize;
            let due = drift >= ring.leeway() && written >= self.wakes;
            if !due && drift < ring.forced_drift() {
                continue;
            }
            let search = || Search::<WIDTH>::new(rings, rules, self.tracks.clone(), written, drift);
            if !search().may_leave() {
                continue;
            }
            match search().best_jump() {
                Finding::NoneAllowed => {}
                Finding::Refused => self.wakes = written + ring.rest_after_refusal() as u64 + 1,
                Finding::Jump(length) => {
                    jumps.push((frame, search().record(length)));
                    self.wakes = written + ring.rest_after_jump() as u64 + 1;
                    self.drift -= length as isize;
                }
            }
        }
        self.drift += block.slips(frames);
    }
}
