//! The recent input, at its full depth.

pub struct History<S> {
    channels: usize,
    /// The number of the first frame held.
    start: u64,
    samples: Vec<S>,
}

impl<S: Copy> History<S> {
    pub fn new(channels: usize) -> Self {
        Self { channels, start: 0, samples: Vec::new() }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The number of frames ever appended.
    pub fn end(&self) -> u64 {
        self.start + (self.samples.len() / self.channels) as u64
    }

    pub fn append(&mut self, samples: &[S]) {
        self.samples.extend_from_slice(samples);
    }

    pub fn frames(&self, first: u64, count: usize) -> &[S] {
        &self.samples[(first - self.start) as usize * self.channels..][..count * self.channels]
    }

    /// Some channels of some frames, interleaved.
    pub fn select(&self, first: u64, count: usize, channels: &[usize]) -> impl Iterator<Item = S> {
        let frames = self.frames(first, count).chunks_exact(self.channels);
        frames.flat_map(|frame| channels.iter().map(|&channel| frame[channel]))
    }

    /// Lets the frames before `frame` go, once they are enough to be worth moving the rest for.
    pub fn forget_before(&mut self, frame: u64) {
        let stale = frame.saturating_sub(self.start) as usize * self.channels;
        if stale > self.samples.len() / 4 * 3 {
            self.samples.drain(..stale);
            self.start = frame;
        }
    }
}
