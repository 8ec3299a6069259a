//! Gives a cable's bytes to a module over the link, each in its frame.

use std::path::Path;

use ferrotone_audio::{AudioInfo, SampleFormat};
use ferrotone_contract::module::{self, midi};
use ferrotone_contract::{control, identity};
use ferrotone_device::Device;
use ferrotone_progress::Progress;

use super::Cable;
use crate::sequencer::{LIVE_BLOCK, LIVE_PADDING, RENDER_BLOCK, RUN_UP};
use crate::take::Take;
use crate::{Error, Result};

/// What a module has played.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct CableReport {
    /// The length; of a render, with its tail.
    pub frames: u64,
    /// Frames a second.
    pub rate: u32,
    /// Whether the output saturated.
    pub clipped: bool,
    /// Whether a free-running core got any byte after its frame.
    pub late: bool,
    /// Whether the engine has lost any byte.
    pub dropped: bool,
    /// As in a [`PlayReport`](crate::PlayReport).
    pub peak_db: Option<f64>,
    /// The same.
    pub true_peak: Option<f64>,
    /// The same.
    pub loudness: Option<f64>,
}

impl Cable {
    /// Steps `device` through the next `frames` frames, and appends its stereo output to `audio`.
    pub fn step(
        &mut self,
        device: &mut dyn Device,
        frames: usize,
        audio: &mut Vec<i16>,
    ) -> Result<()> {
        let end = self.frame + frames as u64;
        while let Some((frame, byte)) = self.bytes.pop_front_if(|(frame, _)| *frame < end) {
            device.step((frame - std::mem::replace(&mut self.frame, frame)) as usize, 1)?;
            device.set(module::MIDI, byte.into())?;
        }
        device.step((end - std::mem::replace(&mut self.frame, end)) as usize, 1)?;
        Ok(device.take_audio(audio)?)
    }

    /// Steps `device` through all of it and until the sound has died away, into a file.
    pub fn render(
        &mut self,
        device: &mut dyn Device,
        path: &Path,
        progress: &mut dyn Progress,
    ) -> Result<CableReport> {
        let info = AudioInfo::new(device.spec().sample_rate, 2, SampleFormat::I16);
        let step = |cable: &mut Self, audio: &mut Vec<i16>| cable.step(device, RENDER_BLOCK, audio);
        let report = self.record(&info, path, progress, step)?;
        report.with_events(device)
    }

    /// Writes what `play` appends, again and again, until the cable has ended and the sound has
    /// died away. That is for a module that is not played over the link.
    pub fn record<E: From<Error>>(
        &mut self,
        info: &AudioInfo,
        path: &Path,
        progress: &mut dyn Progress,
        mut play: impl FnMut(&mut Self, &mut Vec<i16>) -> std::result::Result<(), E>,
    ) -> std::result::Result<CableReport, E> {
        let (mut take, mut audio, end) = (Take::create(path, info)?, Vec::new(), self.end());
        loop {
            progress
                .advance(take.frames().min(end), end)
                .continue_value()
                .ok_or(Error::Interrupted)?;
            audio.clear();
            play(self, &mut audio)?;
            let rest = take.add_until(&audio, end)?;
            if take.frames() >= end && take.add_tail(rest)? {
                break;
            }
        }
        let frames = take.frames();
        let (peak_db, levels) = take.finish()?;
        let (true_peak, loudness) = (levels.true_peak, levels.integrated);
        Ok(CableReport { peak_db, true_peak, loudness, ..CableReport::new(frames, info.rate) })
    }

    /// Lets the core run free, and plays all of it there. The module goes on running afterwards,
    /// with every key up.
    pub fn play_live(
        &mut self,
        device: &mut dyn Device,
        progress: &mut dyn Progress,
    ) -> Result<CableReport> {
        let origin = self.run_free(device, RUN_UP)?;
        while self.frame < self.end() {
            if progress.advance(self.frame, self.end()).is_break() {
                device.cancel()?;
                device.set(module::MIDI, midi::BROKEN.into())?;
                device.flush()?;
                return Err(Error::Interrupted);
            }
            // The identity page ignores writes. They keep the host from running far ahead.
            device.write_registers(identity::PAGE.base, &[0; LIVE_PADDING])?;
            self.stamp(device, origin, LIVE_BLOCK)?;
        }
        self.outcome(device)
    }

    /// Lets the core run free. Returns the origin for [`stamp`](Self::stamp) at which the next
    /// frame sounds `latency` frames from now.
    pub fn run_free(&self, device: &mut dyn Device, latency: u16) -> Result<u16> {
        let now = device.get(control::FRAME)? as u16;
        device.set(control::MODE, control::FREE_RUNNING.mask())?;
        Ok(now.wrapping_add(latency).wrapping_sub(self.frame as u16))
    }

    /// Sends the next `frames` frames to a core that runs free, waiting only for room in its queue.
    pub fn stamp(&mut self, device: &mut dyn Device, origin: u16, frames: usize) -> Result<()> {
        self.frame += frames as u64;
        let mut is_stamped = false;
        while let Some((frame, byte)) = self.bytes.pop_front_if(|(frame, _)| *frame < self.frame) {
            device.wait_for_frame(origin.wrapping_add(frame as u16))?;
            device.set(module::MIDI, byte.into())?;
            is_stamped = true;
        }
        if !is_stamped {
            device.wait_for_frame(origin.wrapping_add((self.frame - frames as u64 / 2) as u16))?;
        }
        Ok(device.send()?)
    }

    /// Sums up the frames so far, once the device has played them.
    pub fn outcome(&self, device: &mut dyn Device) -> Result<CableReport> {
        CableReport::new(self.frame, device.spec().sample_rate).with_events(device)
    }
}

impl CableReport {
    fn with_events(self, device: &mut dyn Device) -> Result<Self> {
        let (events, dropped) = (device.get(control::EVENTS)?, device.get(module::DROPPED)? != 0);
        let (clipped, late) = (control::CLIPPED.is_set(events), control::LATE.is_set(events));
        Ok(Self { clipped, late, dropped, ..self })
    }

    fn new(frames: u64, rate: u32) -> Self {
        let (clipped, late, dropped) = (false, false, false);
        Self {
            frames,
            rate,
            clipped,
            late,
            dropped,
            peak_db: None,
            true_peak: None,
            loudness: None,
        }
    }
}
