//! Where a waveform lies in device memory.

use ferrotone_audio::Audio;
use ferrotone_handle::words::planar;
use serde::{Deserialize, Serialize};

use super::convert::{headroom, narrow};
use super::copies::Bands;

/// One channel follows another, and then come the band-limited copies, laid out alike. An upload
/// has neither copies nor margins.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Placement {
    pub address: u32,
    pub frames: u32,
    pub channels: usize,
    pub rate: f64,
    /// Silent words on either side of each channel.
    #[serde(skip)]
    pub margin: u32,
    #[serde(skip)]
    pub bands: Bands,
    /// The gain that restores the copies' level, as filtering can raise a peak.
    #[serde(skip)]
    pub copy_gain: f64,
}

impl Placement {
    /// The words from one channel to the next.
    pub fn stride(&self) -> u32 {
        self.frames.saturating_add(2 * self.margin)
    }

    pub fn words(&self) -> u64 {
        u64::from(self.stride()) * self.channels as u64 * u64::from(1 + self.bands.count())
    }

    /// What a voice that takes `step` samples a frame should play, with its address at the first
    /// frame, and the gain that it needs.
    pub fn copy_for(self, step: f64) -> (Self, f64) {
        let copy = self.bands.choose(step);
        let address = self.address + copy * self.channels as u32 * self.stride() + self.margin;
        (Self { address, ..self }, if copy == 0 { 1.0 } else { self.copy_gain })
    }

    /// The words for `audio`.
    pub fn lay_out(&mut self, audio: &Audio<i16>) -> Vec<i16> {
        let plain = planar(audio);
        if self.words() == plain.len() as u64 {
            return plain;
        }
        let sides = plain.chunks(self.frames as usize);
        let sample_loop = audio.info.sample_loop.as_ref();
        let copies = Vec::from_iter(sides.clone().map(|side| self.bands.copies(side, sample_loop)));
        self.copy_gain = headroom(copies.iter().flatten().flatten().copied());

        let (margin, mut words) = (vec![0; self.margin as usize], Vec::new());
        let mut add = |side: &[i16]| words.extend(margin.iter().chain(side).chain(&margin));
        sides.for_each(&mut add);
        for band in 0..self.bands.count() as usize {
            copies.iter().for_each(|side| add(&narrow(&side[band], self.copy_gain)));
        }
        words
    }
}
