//! Playing a core in real time, from a score or a keyboard.

use std::ops::ControlFlow;

use ferrotone_audio::Sample;
use ferrotone_contract::control;
use ferrotone_device::Device;
use ferrotone_player::midi::{Event, Score};
use ferrotone_player::{Live, Player};

use crate::{Error, Format, Keyboard, Pace, Speaker};

/// Frames rendered at a time: a key waits for the next block.
const BLOCK_FRAMES: usize = 128;
/// How far the host runs ahead of a board, which must cover a round trip over USB.
const BOARD_LEAD_FRAMES: u64 = 256;

/// A player with a stopped core to play on, and perhaps a keyboard.
pub struct Performance<'a> {
    device: &'a mut dyn Device,
    player: Player<'a>,
    keyboard: Option<Keyboard>,
}

/// How a [`Performance`] went.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Played {
    /// Its length.
    pub frames: u64,
    /// Notes and voices.
    pub tally: ferrotone_player::Tally,
    /// Whether the output saturated.
    pub clipped: bool,
    /// Frames of silence that stood in for sound that came too late.
    pub dropped: u64,
}

impl<'a> Performance<'a> {
    /// It lasts until `player` falls silent and `keyboard`, if there is one, has closed.
    pub fn new(device: &'a mut dyn Device, player: Player<'a>, keyboard: Option<Keyboard>) -> Self {
        Self { device, player, keyboard }
    }

    /// Steps the core at `rate`, the player's, and sounds it on the output whose name contains
    /// `name`, or the system's default. `watch` hears how many frames have been played.
    pub fn through_computer(
        mut self,
        name: Option<&str>,
        rate: u32,
        mut watch: impl FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Played, Error> {
        let pace = if self.keyboard.is_some() { Pace::Instant } else { Pace::Steady };
        let mut speaker = Speaker::open(name, Format { rate, channels: 2 }, pace)?;
        self.device.silence()?;
        let (mut audio, mut block) = (Vec::new(), Vec::new());
        while watch(speaker.position()).is_continue() {
            if !self.take_keys() {
                speaker.drain(|_| true)?;
                break;
            }
            self.player.render(self.device, BLOCK_FRAMES, &mut audio)?;
            block.clear();
            block.extend(audio.drain(..).map(Sample::convert::<f32>));
            speaker.write(&block)?;
        }
        self.end(speaker.dropped())
    }

    /// Lets the core run free and sound on its own outputs.
    pub fn on_board(
        mut self,
        mut watch: impl FnMut(u64) -> ControlFlow<()>,
    ) -> Result<Played, Error> {
        self.device.silence()?;
        let mut live = Live::start(self.device, &self.player, 0)?;
        let mut now = 0_u64;
        while watch(now).is_continue() {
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
        self.end(0)
    }

    /// Queues what has been played on the keyboard, and says whether there is more to hear.
    fn take_keys(&mut self) -> bool {
        let Some(keyboard) = &mut self.keyboard else { return self.player.finished_at().is_none() };
        while let Some(message) = keyboard.message() {
            if let Some(event) = Event::from_bytes(message) {
                self.player.queue(self.player.frame(), event);
            }
        }
        if keyboard.is_closed() {
            // The end of any score lifts every key and pedal.
            self.player.queue_score(&Score::new(1, Vec::new()));
            self.keyboard = None;
        }
        true
    }

    fn end(self, dropped: u64) -> Result<Played, Error> {
        let clipped = control::CLIPPED.is_set(self.device.get(control::EVENTS)?);
        self.device.silence()?;
        self.device.flush()?;
        let frames = self.player.finished_at().unwrap_or(self.player.frame());
        Ok(Played { frames, tally: self.player.tally(), clipped, dropped })
    }
}
