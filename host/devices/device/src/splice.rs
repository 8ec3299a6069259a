//! Starts the splicer, and stops the units that run by themselves.

use ferrotone_contract::correlator::Search;
use ferrotone_contract::program::deck;
use ferrotone_contract::splicer::{self as reg, Rules, Speed};

use crate::{Device, Error, Result, check_memory_range, set_search};

/// A change of speed from one place in waveform memory to another, which must not overlap.
#[derive(Clone, Copy, Debug)]
pub struct Splice {
    /// See [`reg::SOURCE`].
    pub source: u32,
    /// The source's length.
    pub source_frames: u32,
    /// See [`reg::TARGET`].
    pub target: u32,
    /// The result's length.
    pub target_frames: u32,
    /// The number of channels.
    pub channels: usize,
    /// How periods are found.
    pub search: Search,
    /// When splices are made.
    pub rules: Rules,
    /// The speed.
    pub speed: Speed,
}

impl Splice {
    /// Sets the core to work. [`reg::RUN`] reads zero once it has finished.
    pub fn start(&self, device: &mut dyn Device) -> Result<()> {
        self.set_up(device, self.target_frames)?;
        device.set(reg::RUN, 1)
    }

    /// Sets the core up for a live run, which a write to [`reg::PLAY`] then starts. The target is
    /// the first ring.
    pub fn set_up_live(&self, device: &mut dyn Device) -> Result<()> {
        device.spec().live.then_some(()).ok_or(Error::NotLive)?;
        self.set_up(device, 1 << reg::RING_BITS)
    }

    fn set_up(&self, device: &mut dyn Device, target_stride: u32) -> Result<()> {
        if !device.spec().splicer {
            return Err(Error::NoSplicer);
        }
        for (first, frames) in [(self.source, self.source_frames), (self.target, target_stride)] {
            check_memory_range(device.spec(), first, frames as usize * self.channels)?;
        }
        set_search(device, &self.search, self.channels, self.source_frames)?;
        let rules = self.rules.within(self.source_frames.into());
        let settings = [
            (reg::SOURCE, self.source),
            (reg::SOURCE_FRAMES, self.source_frames),
            (reg::TARGET, self.target),
            (reg::TARGET_FRAMES, self.target_frames),
            (reg::SPEED, self.speed.step),
            (reg::FADE_RATIO, self.speed.fade_ratio),
            (reg::SLACK, rules.slack),
            (reg::LOOKAHEAD, rules.lookahead),
            (reg::FIRST_PERIOD, rules.first_period),
        ];
        settings.into_iter().try_for_each(|(register, value)| device.set(register, value))
    }
}

/// Stops the splicer, which a killed host may have left running, and so frees the correlator.
pub fn stop_splicer<D: Device + ?Sized>(device: &mut D) -> Result<()> {
    device.set(reg::RUN, 0)?;
    device.wait_until_zero(reg::RUN)
}

/// The same for program play's deck, if the core has one, and so frees the finder.
pub fn stop_deck<D: Device + ?Sized>(device: &mut D) -> Result<()> {
    if !device.spec().live || device.spec().program_tracks == 0 {
        return Ok(());
    }
    device.set(deck::PLAY, 0)?;
    device.wait_until_zero(deck::PLAY)
}
