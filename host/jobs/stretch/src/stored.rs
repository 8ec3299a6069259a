//! Audio in a device's memory.

use std::ops::Range;

use ferrotone_audio::AudioInfo;
use ferrotone_device::{Device, read_in_pieces, write_in_pieces};

use crate::correlator::to_planes;
use crate::released::Progress;
use crate::{Error, Result};

/// Audio in a device's memory, one channel after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredWaveform {
    /// The first sample.
    pub address: u32,
    /// The length of each channel.
    pub frames: u32,
    /// The number of channels.
    pub channels: usize,
    /// Frames a second.
    pub rate: u32,
}

impl StoredWaveform {
    /// Audio of `info`'s shape and length at `address`.
    pub fn new(address: u32, info: &AudioInfo) -> Self {
        let frames = info.frames.unwrap_or(0).try_into().unwrap_or(u32::MAX);
        Self { address, frames, channels: info.channels, rate: info.rate }
    }

    /// The words that it takes.
    pub fn span(&self) -> Range<u32> {
        self.address..self.address.saturating_add(self.frames.saturating_mul(self.channels as u32))
    }

    /// Fills it with interleaved `samples`.
    ///
    /// # Panics
    ///
    /// Unless there are as many as it holds.
    pub fn write(
        &self,
        device: &mut dyn Device,
        samples: &[i16],
        progress: Progress,
    ) -> Result<()> {
        assert_eq!(samples.len(), self.span().len());
        let mut buffer = Vec::new();
        let planes = to_planes(samples, self.channels, &mut buffer);
        let flow = write_in_pieces(device, self.address, planes, progress)?;
        flow.continue_value().ok_or(Error::Interrupted)
    }

    /// Its samples, interleaved.
    pub fn read(&self, device: &mut dyn Device, progress: Progress) -> Result<Vec<i16>> {
        let flow = read_in_pieces(device, self.address, self.span().len(), progress)?;
        let planes = flow.continue_value().ok_or(Error::Interrupted)?;
        let frames = self.frames as usize;
        Ok((0..frames).flat_map(|frame| planes[frame..].iter().step_by(frames).copied()).collect())
    }
}
