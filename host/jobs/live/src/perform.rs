//! Playing a core in real time, from a score or a keyboard.

use ferrotone_audio::Sample;
use ferrotone_contract::control;
use ferrotone_device::Device;
use ferrotone_player::midi::{Event, Score};
use ferrotone_player::{Live, PlayReport, Player, Sequencer};
use ferrotone_progress::Progress;
use ferrotone_soundcard::{Format, Keyboard, Pace, Speaker};

use crate::Error;

/// Frames rendered at a time: a key waits for the next block.
pub const BLOCK_FRAMES: usize = 128;
/// How far the host runs ahead of a board, which must cover a round trip over USB.
pub const BOARD_LEAD_FRAMES: u64 = 256;

/// A [`Sequencer`] in real time, which a keyboard may join.
pub struct Performance<'a> {
    device: &'a mut dyn Device,
    sequencer: Sequencer<'a>,
    player: Player<'a>,
    rate: u32,
    keyboard: Option<Keyboard>,
}

impl<'a> Performance<'a> {
    /// It lasts until the score has died away and `keyboard`, if there is one, has closed, or until
    /// its [`Progress`] breaks off.
    pub fn begin(
        device: &'a mut dyn Device,
        sequencer: Sequencer<'a>,
        rate: u32,
        keyboard: Option<Keyboard>,
    ) -> Result<Self, Error> {
        Ok(Self { player: sequencer.begin(device, rate)?, device, sequencer, rate, keyboard })
    }

    /// Steps the core, and sounds it on the output whose name contains `name`, or the system's
    /// default. Also returns how many frames of silence stood in for sound that came too late.
    pub fn play_on_computer(
        mut self,
        name: Option<&str>,
        progress: &mut dyn Progress,
    ) -> Result<(PlayReport, u64), Error> {
        let pace = if self.keyboard.is_some() { Pace::Instant } else { Pace::Steady };
        let format = Format { rate: self.rate, channels: self.player.channels() };
        let mut speaker = Speaker::open(name, format, pace)?;
        let (mut audio, mut block) = (Vec::new(), Vec::new());
        while self.sequencer.report(&self.player, self.rate, progress).is_ok() {
            if !self.take_keys() {
                speaker.drain(|_| true)?;
                break;
            }
            self.player.render(self.device, BLOCK_FRAMES, &mut audio)?;
            block.clear();
            block.extend(audio.drain(..).map(Sample::convert::<f32>));
            speaker.write(&block)?;
        }
        Ok((self.end()?, speaker.dropped()))
    }

    /// Lets the core run free and sound on its own outputs. The rate must be the core's.
    pub fn play_on_board(mut self, progress: &mut dyn Progress) -> Result<PlayReport, Error> {
        let mut live = Live::start(self.device, &self.player, 0)?;
        let mut now = 0_u64;
        while self.sequencer.report(&self.player, self.rate, progress).is_ok() {
            if !self.take_keys() {
                live.finish(self.device, &self.player)?;
                break;
            }
            let due = (now + BOARD_LEAD_FRAMES).saturating_sub(self.player.frame());
            live.advance(self.device, &mut self.player, due as usize)?;
            // The answer waits behind the stamped writes, so the core's clock sets the pace.
            let frame = self.device.get(control::FRAME)? as u16;
            now += u64::from(frame.wrapping_sub(now as u16));
        }
        let mut outcome = self.end()?;
        // A key has no frame to be late for.
        outcome.late = false;
        Ok(outcome)
    }

    /// Queues what has been played on the keyboard, and says whether there is more to hear.
    fn take_keys(&mut self) -> bool {
        let Some(keyboard) = &mut self.keyboard else { return self.player.finished_at().is_none() };
        while let Some(message) = keyboard.message() {
            Event::decode(message, |event| self.player.queue(self.player.frame(), event));
        }
        if keyboard.is_closed() {
            // The end of any score lifts every key and pedal.
            self.player.queue_score(&Score::new(1, Vec::new()));
            self.keyboard = None;
        }
        true
    }

    fn end(self) -> Result<PlayReport, Error> {
        let frames = self.player.finished_at().unwrap_or(self.player.frame());
        let outcome = self.sequencer.outcome(self.device, &self.player, self.rate, frames)?;
        self.device.silence()?;
        self.device.flush()?;
        Ok(outcome)
    }
}
