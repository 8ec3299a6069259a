//! Reading samples from a codec that decodes them a block at a time.

use crate::sample::finite;
use crate::{ErrorKind, Sample};

/// A decoder. Its samples are `f64`, which holds every codec's exactly.
pub trait Blocks: Send + Sync {
    /// Replaces `samples` with the next block, which may be empty. Returns false at the end.
    fn next(&mut self, samples: &mut Vec<f64>) -> Result<bool, ErrorKind>;

    /// Goes back to the first block.
    fn rewind(&mut self) -> Result<(), ErrorKind>;
}

pub struct Compressed {
    blocks: Box<dyn Blocks>,
    samples: Vec<f64>,
    taken: usize,
}

impl Compressed {
    pub fn new(blocks: impl Blocks + 'static) -> Self {
        Self { blocks: Box::new(blocks), samples: Vec::new(), taken: 0 }
    }

    /// Returns how many samples it read.
    pub fn read<S: Sample>(&mut self, samples: &mut [S]) -> Result<usize, ErrorKind> {
        let mut count = 0;
        while count < samples.len() {
            if self.taken >= self.samples.len() {
                // A block that fails must not be played by a later call.
                self.taken = usize::MAX;
                if !self.blocks.next(&mut self.samples)? {
                    break;
                }
                self.taken = 0;
            }
            let run = (samples.len() - count).min(self.samples.len() - self.taken);
            for (sample, &decoded) in
                samples[count..][..run].iter_mut().zip(&self.samples[self.taken..])
            {
                *sample = finite(decoded);
            }
            count += run;
            self.taken += run;
        }
        Ok(count)
    }

    pub fn rewind(&mut self) -> Result<(), ErrorKind> {
        self.taken = self.samples.len();
        self.blocks.rewind()
    }
}

pub fn changes_shape() -> ErrorKind {
    ErrorKind::Unsupported("a change of rate, channels or depth in mid-file".into())
}
