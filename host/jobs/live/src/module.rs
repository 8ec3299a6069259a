//! Playing a module's bank in real time, from a score or a keyboard.

use ferrotone_audio::Sample;
use ferrotone_contract::control;
use ferrotone_device::Device;
use ferrotone_player::bank::{Cable, CableReport};
use ferrotone_progress::Progress;
use ferrotone_soundcard::{Format, Keyboard, Pace, Speaker};

use crate::Error;
use crate::perform::{BLOCK_FRAMES, BOARD_LEAD_FRAMES};

/// Silence for longer than any of the effects' lines holds sound.
const SILENT_BLOCKS: usize = (2 << ferrotone_contract::effects::LINE_BITS) / BLOCK_FRAMES;

/// A [`Cable`] to a device whose bank has been started, which a keyboard may join. It lasts until
/// both have ended, or until its [`Progress`] breaks off.
pub struct ModulePerformance<'a> {
    device: &'a mut dyn Device,
    cable: &'a mut Cable,
    keyboard: Option<Keyboard>,
}

impl<'a> ModulePerformance<'a> {
    /// Nothing sounds yet.
    pub fn new(
        device: &'a mut dyn Device,
        cable: &'a mut Cable,
        keyboard: Option<Keyboard>,
    ) -> Self {
        Self { device, cable, keyboard }
    }

    /// As [`Performance::play_on_computer`](crate::Performance::play_on_computer).
    pub fn play_on_computer(
        mut self,
        name: Option<&str>,
        progress: &mut dyn Progress,
    ) -> Result<(CableReport, u64), Error> {
        let pace = if self.keyboard.is_some() { Pace::Instant } else { Pace::Steady };
        let format = Format { rate: self.device.spec().sample_rate, channels: 2 };
        let mut speaker = Speaker::open(name, format, pace)?;
        let (mut audio, mut block, mut silent) = (Vec::new(), Vec::new(), 0);
        while self.goes_on(progress) {
            let has_more = self.take_keys();
            if silent >= SILENT_BLOCKS {
                speaker.drain(|_| true)?;
                break;
            }
            self.cable.step(self.device, BLOCK_FRAMES, &mut audio)?;
            silent =
                if has_more || audio.iter().any(|&sample| sample != 0) { 0 } else { silent + 1 };
            block.clear();
            block.extend(audio.drain(..).map(Sample::convert::<f32>));
            speaker.write(&block)?;
        }
        Ok((self.cable.outcome(self.device)?, speaker.dropped()))
    }

    /// Lets the core run free and sound on its own outputs. It goes on running afterwards.
    pub fn play_on_board(mut self, progress: &mut dyn Progress) -> Result<CableReport, Error> {
        if self.keyboard.is_none() {
            return Ok(self.cable.play_live(self.device, progress)?);
        }
        let (origin, mut now) = (self.cable.run_free(self.device, 0)?, self.cable.frame());
        while self.take_keys() {
            if !self.goes_on(progress) && self.keyboard.take().is_some() {
                self.cable.hands_off();
            }
            let due = (now + BOARD_LEAD_FRAMES).saturating_sub(self.cable.frame());
            self.cable.stamp(self.device, origin, due as usize)?;
            // The answer waits behind the stamped bytes, so the core's clock sets the pace.
            let frame = self.device.get(control::FRAME)? as u16;
            now += u64::from(frame.wrapping_sub(origin).wrapping_sub(now as u16));
        }
        let mut outcome = self.cable.outcome(self.device)?;
        // A key has no frame to be late for.
        outcome.late = false;
        Ok(outcome)
    }

    fn goes_on(&self, progress: &mut dyn Progress) -> bool {
        let total = if self.keyboard.is_some() { 0 } else { self.cable.end() };
        progress.advance(self.cable.frame().min(total), total).is_continue()
    }

    /// Sends what has been played on the keyboard, and says whether more bytes are to come.
    fn take_keys(&mut self) -> bool {
        while let Some(message) = self.keyboard.as_mut().and_then(Keyboard::message) {
            self.cable.send_message(message);
        }
        if self.keyboard.take_if(|keyboard| keyboard.is_closed()).is_some() {
            self.cable.hands_off();
        }
        self.keyboard.is_some() || self.cable.frame() < self.cable.end()
    }
}
