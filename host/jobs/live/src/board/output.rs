//! The voices that play the output's rings.

use ferrotone_contract::voice::{self, CONTROL, END};
use ferrotone_device::{Device, Result};

use super::clock::Clock;
use super::layout::Route;
use super::ring::Rings;
use super::voices::sounding_voice;

pub struct Voices {
    pub rings: Rings,
    routes: Vec<Route>,
    /// The last frame that they may play; `None` while they loop.
    fence: Option<u64>,
}

impl Voices {
    pub fn new(rings: Rings, routes: Vec<Route>) -> Self {
        Self { rings, routes, fence: None }
    }

    /// The voices in use, with the clock's.
    pub fn limit(&self) -> usize {
        Clock::VOICES + self.routes.len()
    }

    pub fn is_fenced(&self) -> bool {
        self.fence.is_some()
    }

    /// Has them loop from `frame`, when the core next runs.
    pub fn cue(&mut self, device: &mut dyn Device, frame: u64) -> Result<()> {
        self.fence = None;
        for (channel, &route) in self.routes.iter().enumerate() {
            let mut image = sounding_voice(self.rings.of(channel), voice::pitch(1.0), route);
            image.set(voice::ADDRESS, self.rings.address(channel, frame));
            device.write_voice(Clock::VOICES + channel, &image)?;
        }
        Ok(())
    }

    /// Has them stop by themselves before `written`, so that a host that is late or dead leaves
    /// silence. A voice cannot stop in a lap that it has yet to begin, so until `played` is in that
    /// lap they loop.
    pub fn fence(&mut self, device: &mut dyn Device, played: u64, written: u64) -> Result<()> {
        let last = written.checked_sub(1);
        let fence = last.filter(|&last| self.rings.lap(last) <= self.rings.lap(played));
        let before = std::mem::replace(&mut self.fence, fence);
        for channel in (0..self.routes.len()).filter(|_| before != fence) {
            let index = Clock::VOICES + channel;
            let ring_end = self.rings.of(channel).end - 1;
            let end = fence.map_or(ring_end, |last| self.rings.address(channel, last));
            let (address, [low, high]) =
                (END.of_voice(index).address, [end as u16, (end >> 16) as u16]);
            // A frame may run between any two words, and must never find the end too low.
            if before.is_none() {
                device.set(CONTROL.of_voice(index), self.control(channel))?;
                device.write_registers(address, &[low, high])?;
            } else {
                device.write_registers(address + 1, &[high])?;
                device.write_registers(address, &[low])?;
                device.set(CONTROL.of_voice(index), self.control(channel))?;
            }
        }
        Ok(())
    }

    fn control(&self, channel: usize) -> u32 {
        voice::GATE.mask()
            | voice::LOOP.with(self.fence.is_none().into())
            | voice::BUS.with(self.routes[channel].bus as u32)
    }
}
