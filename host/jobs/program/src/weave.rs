//! Several interleaved streams as one, with their channels side by side.

use ferrotone_audio::Sample;

pub const BLOCK_FRAMES: usize = 4096;

pub struct Weaver<S> {
    widths: Vec<usize>,
    part: Vec<S>,
    whole: Vec<S>,
}

impl<S: Sample> Weaver<S> {
    /// For streams with these numbers of channels.
    pub fn new(widths: &[usize]) -> Self {
        let whole = vec![S::default(); BLOCK_FRAMES * widths.iter().sum::<usize>()];
        Self { widths: widths.to_vec(), part: Vec::new(), whole }
    }

    /// The next block, which is empty at the end. `read` fills a block from the stream with an
    /// index, and returns how many frames it had. A stream that has ended is silent.
    pub fn read<E>(
        &mut self,
        mut read: impl FnMut(usize, &mut [S]) -> Result<usize, E>,
    ) -> Result<&[S], E> {
        let channels = self.whole.len() / BLOCK_FRAMES;
        let (mut first, mut longest) = (0, 0);
        for (stream, &width) in self.widths.iter().enumerate() {
            if width == channels {
                longest = read(stream, &mut self.whole)?;
                break;
            }
            self.part.resize(BLOCK_FRAMES * width, S::default());
            let frames = read(stream, &mut self.part)?;
            self.part[frames * width..].fill(S::default());
            copy_channels((&self.part, width, 0), (&mut self.whole, channels, first), width);
            (first, longest) = (first + width, longest.max(frames));
        }
        Ok(&self.whole[..longest * channels])
    }
}

/// Gives `write` each stream's index and its part of `samples`.
pub fn unweave<S: Sample, E>(
    samples: &[S],
    widths: &[usize],
    mut write: impl FnMut(usize, &[S]) -> Result<(), E>,
) -> Result<(), E> {
    if widths.len() == 1 {
        return write(0, samples);
    }
    let (channels, mut first, mut part) = (widths.iter().sum(), 0, Vec::new());
    for (stream, &width) in widths.iter().enumerate() {
        part.resize(samples.len() / channels * width, S::default());
        copy_channels((samples, channels, first), (&mut part, width, 0), width);
        write(stream, &part)?;
        first += width;
    }
    Ok(())
}

/// Each side is its samples, its channels, and the first of the `count` channels to copy.
fn copy_channels<S: Copy>(from: (&[S], usize, usize), to: (&mut [S], usize, usize), count: usize) {
    for channel in 0..count {
        let frames = to.0.chunks_exact_mut(to.1).zip(from.0.chunks_exact(from.1));
        frames.for_each(|(target, source)| target[to.2 + channel] = source[from.2 + channel]);
    }
}
