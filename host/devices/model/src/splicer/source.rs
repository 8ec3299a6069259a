//! The audio that the splicer reads.

use std::ops::Range;

use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{self as reg, CENTRE_TAP, RING_BITS, TAPS};
use ferrotone_dsp::{Finding, Kernels, Step};

use crate::correlator::Correlator;
use crate::memory::Memory;

pub const RING: u32 = 1 << RING_BITS;

#[derive(Clone, Copy)]
pub struct Source {
    pub first: u32,
    pub frames: u32,
    pub channels: u32,
    pub is_ring: bool,
}

impl Source {
    fn wrap(&self, address: u32) -> u32 {
        if self.is_ring { reg::folded(address) } else { address }
    }

    /// Beyond its ends, a waveform holds its first and last samples.
    fn address(&self, channel: u32, frame: i64) -> u32 {
        let frame = match self.is_ring {
            true => frame.rem_euclid(RING.into()) + i64::from(RING),
            false => frame.clamp(0, i64::from(self.frames) - 1),
        };
        self.first + channel * self.frames + frame as u32
    }

    fn sample(&self, memory: &Memory, channel: u32, frame: i64) -> i16 {
        memory.get(self.wrap(self.address(channel, frame)))
    }

    /// `None` if the correlator's registers ask for what it cannot do.
    pub fn find(
        &self,
        frame: u64,
        correlator: &mut Correlator,
        memory: &Memory,
    ) -> Option<Finding> {
        let read = |address| memory.get(self.wrap(address));
        let period = correlator.search(self.address(0, frame as i64), read)?;
        let peak = |frames: Range<u64>| {
            let samples = (0..self.channels).flat_map(|channel| {
                frames.clone().map(move |frame| self.sample(memory, channel, frame as i64))
            });
            samples.map(|sample| sample.max(!sample).cast_unsigned()).max().unwrap_or(0)
        };
        Some(Finding::at(frame, period, peak))
    }

    pub fn render(&self, memory: &Memory, channel: u32, position: i64, step: &Step) -> Vec<i16> {
        let mut audio = self.read(memory, channel, position, step.frames());
        let landing = position + ((step.copy as i64) << FRACTION_BITS) + step.jump;
        let into = self.read(memory, channel, landing, step.faded);
        let fading = &mut audio[step.copy as usize..];
        Kernels::detect().cross_fade(fading, &into, 1, step.fade as usize);
        audio
    }

    fn read(&self, memory: &Memory, channel: u32, position: i64, frames: u64) -> Vec<i16> {
        let places =
            ((position >> FRACTION_BITS) - CENTRE_TAP as i64..).take(frames as usize + TAPS - 1);
        let input = Vec::from_iter(places.map(|place| self.sample(memory, channel, place)));
        let mut audio = vec![0; frames as usize];
        Kernels::detect().interpolate(&input, 1, position as u8, &mut audio);
        audio
    }

    /// Whether `position`, in 256ths of a frame, is within it.
    pub fn holds(&self, position: i64) -> bool {
        self.is_ring || (0..=self.frames.into()).contains(&(position / (1 << FRACTION_BITS)))
    }
}
