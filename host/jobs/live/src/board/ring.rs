//! Where a stream's frames lie in the board's memory.

use std::ops::Range;

/// One ring for each channel, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Rings {
    pub start: u32,
    pub frames: u32,
    pub channels: usize,
}

impl Rings {
    pub fn of(self, channel: usize) -> Range<u32> {
        let start = self.start + channel as u32 * self.frames;
        start..start + self.frames
    }

    pub fn address(self, channel: usize, frame: u64) -> u32 {
        self.of(channel).start + (frame % u64::from(self.frames)) as u32
    }

    pub fn lap(self, frame: u64) -> u64 {
        frame / u64::from(self.frames)
    }

    /// The most frames from `frame` on that lie side by side.
    pub fn until_wrap(self, frame: u64) -> u64 {
        u64::from(self.frames) - frame % u64::from(self.frames)
    }
}
