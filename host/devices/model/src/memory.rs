//! Waveform memory, which takes host memory only as far as it was written.

use std::collections::TryReserveError;

use ferrotone_contract::voice::{MAX_VOICES, sinc};

/// Words in a copy of a loop's seam: the loop's last samples, then as many of its first.
pub const SEAM_WORDS: usize = 2 * sinc::TAPS;
/// A seam for each voice lies ahead of address zero, so that one index reaches either.
pub const SEAMS_WORDS: usize = MAX_VOICES * SEAM_WORDS;
/// Zeros after the last word written, for a wide read that needs only its first samples.
const SLACK: usize = 2;

pub struct Memory {
    words: Vec<i16>,
    changed: bool,
}

impl Default for Memory {
    fn default() -> Self {
        Self { words: vec![0; SEAMS_WORDS + SLACK], changed: false }
    }
}

impl Memory {
    #[inline]
    pub fn get(&self, address: u32) -> i16 {
        self.words.get(SEAMS_WORDS + address as usize).copied().unwrap_or(0)
    }

    pub fn read(&self, address: u32, samples: &mut [i16]) {
        samples.iter_mut().zip(address..).for_each(|(sample, address)| *sample = self.get(address));
    }

    /// Makes room for the words before `end`, if the computer has it.
    pub fn reserve(&mut self, end: usize) -> Result<(), TryReserveError> {
        let more = (SEAMS_WORDS + end + SLACK).saturating_sub(self.words.len());
        self.words.try_reserve(more).or_else(|_| self.words.try_reserve_exact(more))
    }

    pub fn write(&mut self, address: u32, samples: &[i16]) {
        let start = SEAMS_WORDS + address as usize;
        let span = start..start + samples.len();
        if self.words.len() < span.end + SLACK {
            self.words.resize(span.end + SLACK, 0);
        }
        self.words[span].copy_from_slice(samples);
        self.changed = true;
    }

    /// Words that voices need not hear change.
    pub fn working_space(&mut self, address: u32, words: usize) -> &mut [i16] {
        let start = SEAMS_WORDS + address as usize;
        self.words.resize(self.words.len().max(start + words + SLACK), 0);
        &mut self.words[start..][..words]
    }

    /// `N` words from `address` on, if they have all been written.
    #[inline]
    pub fn run<const N: usize>(&self, address: u32) -> Option<&[i16; N]> {
        self.words.get(SEAMS_WORDS + address as usize..)?.first_chunk()
    }

    /// The address from which on nothing has been written.
    pub fn written(&self) -> usize {
        self.words.len() - SEAMS_WORDS - SLACK
    }

    /// Whether anything was written since the last call.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    /// The seams, then the written words.
    pub fn with_seams(&self) -> &[i16] {
        &self.words
    }

    /// Copies `half` samples up to `last`, and as many from `first` on, to the middle of a voice's
    /// seam, and returns its index.
    pub fn copy_seam(&mut self, voice: usize, last: u32, first: u32, half: usize) -> usize {
        let seam = voice * SEAM_WORDS;
        let middle = seam + SEAM_WORDS / 2;
        for (to, address) in [(middle - half, last as usize + 1 - half), (middle, first as usize)] {
            self.words.copy_within(SEAMS_WORDS + address..SEAMS_WORDS + address + half, to);
        }
        seam
    }
}
