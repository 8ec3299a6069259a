//! Several interleaved streams as one, with their channels side by side.

use crate::Sample;

/// Joins streams into one that has all their channels, and splits such a stream again.
pub struct Interleaver<S> {
    widths: Vec<usize>,
    channels: usize,
    block_frames: usize,
    part: Vec<S>,
    whole: Vec<S>,
}

impl<S: Sample> Interleaver<S> {
    /// The most frames in a block that [`read`](Self::read) returns.
    pub const BLOCK_FRAMES: usize = 4096;

    /// For streams with these numbers of channels.
    pub fn new(widths: impl IntoIterator<Item = usize>) -> Self {
        let widths = Vec::from_iter(widths);
        let (channels, block_frames) = (widths.iter().sum(), Self::BLOCK_FRAMES);
        Self { channels, widths, block_frames, part: Vec::new(), whole: Vec::new() }
    }

    /// Reads shorter blocks, of `frames`.
    pub fn in_blocks_of(self, frames: usize) -> Self {
        Self { block_frames: frames.clamp(1, Self::BLOCK_FRAMES), ..self }
    }

    /// The channels of all the streams together.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The next block, which is empty at the end. `read` fills a block from the stream with an
    /// index, and returns how many frames it had. A stream that has ended is silent.
    pub fn read<E>(
        &mut self,
        mut read: impl FnMut(usize, &mut [S]) -> Result<usize, E>,
    ) -> Result<&[S], E> {
        self.whole.resize(self.block_frames * self.channels, S::default());
        let mut first = 0;
        let mut longest = 0;
        for (stream, &width) in self.widths.iter().enumerate() {
            if width == self.channels {
                longest = read(stream, &mut self.whole)?;
                break;
            }
            self.part.resize(self.block_frames * width, S::default());
            let frames = read(stream, &mut self.part)?;
            self.part[frames * width..].fill(S::default());
            for channel in 0..width {
                let pairs =
                    self.whole.chunks_exact_mut(self.channels).zip(self.part.chunks_exact(width));
                pairs.for_each(|(whole, part)| whole[first + channel] = part[channel]);
            }
            first += width;
            longest = longest.max(frames);
        }
        Ok(&self.whole[..longest * self.channels])
    }

    /// Gives `write` each stream's index and its part of `samples`.
    pub fn split<E>(
        &mut self,
        samples: &[S],
        mut write: impl FnMut(usize, &[S]) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.widths.len() == 1 {
            return write(0, samples);
        }
        let mut first = 0;
        for (stream, &width) in self.widths.iter().enumerate() {
            self.part.resize(samples.len() / self.channels * width, S::default());
            for channel in 0..width {
                let pairs =
                    self.part.chunks_exact_mut(width).zip(samples.chunks_exact(self.channels));
                pairs.for_each(|(part, whole)| part[channel] = whole[first + channel]);
            }
            write(stream, &self.part)?;
            first += width;
        }
        Ok(())
    }
}
