//! A take that stays in the board's memory until it is over, and so leaves the link to the voices.

use ferrotone_contract::recorder::{self, ADDRESS, BUSY, COMMAND, RUNNING, STATUS};
use ferrotone_device::{Device, Result};
use ferrotone_handle::Handle;

use super::input::Capture;
use super::ring::Rings;

/// The board's input, recorded into all the memory that is free.
pub struct HeldTake(Rings);

impl HeldTake {
    /// The most frames of one or two `channels` that the device has room for.
    pub fn room(device: &Handle, channels: usize) -> u64 {
        u64::from(device.directory().free_words().saturating_sub(2)) / channels as u64
    }

    /// Records from the core's next frame on. There must be [`room`](Self::room).
    pub fn arm(device: &mut Handle, channels: usize) -> Result<Self> {
        let (start, frames) =
            (device.directory().scratch().start + 1, Self::room(device, channels));
        let rings = Rings { start, frames: frames as u32, channels };
        Capture::arm(&mut **device, rings, false).map(|_| Self(rings))
    }

    /// Stops recording on a core that stands still, and returns how many frames there are.
    pub fn stop(&self, device: &mut dyn Device) -> Result<u64> {
        device.wait_until_zero(BUSY)?;
        let is_full = !RUNNING.is_set(device.get(STATUS)?);
        device.set(COMMAND, recorder::STOP.mask())?;
        let frames = device.get(ADDRESS)?.saturating_sub(self.0.start);
        Ok(if is_full { self.0.frames } else { frames.min(self.0.frames) }.into())
    }

    /// `frames` interleaved frames from the frame `first` on.
    pub fn read(&self, device: &mut dyn Device, first: u64, frames: usize) -> Result<Vec<i16>> {
        let (mut samples, mut plane) = (vec![0; frames * self.0.channels], vec![0; frames]);
        for channel in 0..self.0.channels {
            device.read_memory(self.0.address(channel, first), &mut plane)?;
            let slots = samples.iter_mut().skip(channel).step_by(self.0.channels);
            slots.zip(&plane).for_each(|(slot, &sample)| *slot = sample);
        }
        Ok(samples)
    }
}
