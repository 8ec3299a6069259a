//! The part of the input that splices can still reach.

use std::ops::Range;

use ferrotone_audio::Sample;
use ferrotone_contract::correlator::MAX_DECIMATION;
use ferrotone_contract::splicer::TAPS;

use crate::correlator::as_i16;

/// Copies of the first and last frames that the filters may read beyond the ends.
const MARGIN: usize = if MAX_DECIMATION > TAPS { MAX_DECIMATION } else { TAPS };

pub struct Source<S> {
    samples: Vec<S>,
    channels: usize,
    /// The number of the frame that `samples` starts with.
    first: i64,
    frames: u64,
}

impl<S: Sample> Source<S> {
    pub fn new(channels: usize) -> Self {
        Self { samples: Vec::new(), channels, first: -(MARGIN as i64), frames: 0 }
    }

    /// Frames appended so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// `samples` is one or more whole frames.
    pub fn append(&mut self, samples: &[S]) {
        if self.frames == 0 {
            self.samples = samples[..self.channels].repeat(MARGIN);
        }
        self.samples.extend_from_slice(samples);
        self.frames += (samples.len() / self.channels) as u64;
    }

    pub fn close(&mut self) {
        let last = self.samples[self.samples.len().saturating_sub(self.channels)..].repeat(MARGIN);
        self.samples.extend(last);
    }

    pub fn get(&self, frames: Range<i64>) -> &[S] {
        let index = |frame| (frame - self.first) as usize * self.channels;
        &self.samples[index(frames.start)..index(frames.end)]
    }

    /// The highest magnitude as 16 bits, where that of a negative sample is its complement.
    pub fn peak(&self, frames: Range<i64>) -> u16 {
        let samples = self.get(frames);
        let magnitude = |sample: i16| sample.max(!sample);
        let peak = match as_i16(samples) {
            Some(samples) => samples.iter().copied().map(magnitude).fold(0, i16::max),
            None => samples.iter().map(|sample| magnitude(sample.convert())).fold(0, i16::max),
        };
        peak.cast_unsigned()
    }

    /// Frames before `frame` will not be read again.
    pub fn release(&mut self, frame: i64) {
        let dead = (frame - self.first).max(0) as usize * self.channels;
        // Waiting until most is dead keeps the cost of moving the rest small.
        if dead > 3 * (self.samples.len() - dead) {
            self.samples.drain(..dead);
            self.first = frame;
        }
    }
}
