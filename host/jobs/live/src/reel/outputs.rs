//! Carrying a reel to the computer's sound, to a board or to a file.

use ferrotone_audio::{Resampler, Sample, SampleFormat, Writer, count_clipping};
use ferrotone_handle::Handle;
use ferrotone_progress::Progress;
use ferrotone_soundcard::{Format, Pace, Speaker};

use super::Reel;
use crate::Error;
use crate::board::{BoardCard, Layout, Losses, Route};

/// How far a board is filled ahead while the speed may change, in parts of a second.
const LEADS_A_SECOND: u32 = 2;

/// How a [`Reel`] played.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Played {
    /// The source's frames that were heard, over all passes.
    pub frames: u64,
    /// What went wrong.
    pub losses: Losses,
}

/// Each way of playing lasts until the end, or until its [`Progress`] breaks off, which is no
/// failure. That counts the source's frames in the present pass.
impl Reel<'_> {
    /// Plays on the output whose name contains `name`, or the system's default.
    pub fn play_on_computer(
        mut self,
        name: Option<&str>,
        progress: &mut dyn Progress,
    ) -> Result<Played, Error> {
        let format = Format { rate: self.rate, channels: self.channels() };
        let mut speaker = Speaker::open(name, format, Pace::Steady)?;
        let (mut block, mut losses) = (Vec::new(), Losses::default());
        while self.report(speaker.position(), progress) && self.read(&mut block)? {
            losses.clipped += count_clipping(&block, SampleFormat::I16);
            speaker.write(&Vec::from_iter(block.iter().map(|sample| sample.convert::<f32>())))?;
        }
        let mut frames = self.position(speaker.position());
        if self.has_ended {
            let progress = std::cell::RefCell::new(progress);
            let go_on = |speaker: &Speaker| self.report(speaker.position(), *progress.borrow_mut());
            speaker.drain(go_on)?;
            frames = if go_on(&speaker) { self.read } else { self.position(speaker.position()) };
        }
        Ok(Played { frames, losses: Losses { dropped: speaker.dropped(), ..losses } })
    }

    /// Plays on the board's outputs from `bus` on, at its rate and with 16 bits, through rings in
    /// its free memory. More channels than the link carries must fit there whole.
    pub fn play_on_board(
        mut self,
        device: &mut Handle,
        bus: usize,
        progress: &mut dyn Progress,
    ) -> Result<Played, Error> {
        let rate = device.spec().sample_rate;
        let resampler = Resampler::new(self.rate, rate, self.channels())?;
        let frames = self.frames.filter(|_| !self.loops && self.stretch.is_none());
        let layout = Layout {
            routes: Route::of_strips(&self.widths, bus),
            frames: frames.map(|frames| resampler.output_frames(frames)),
            lead: self.stretch.as_ref().map(|_| (rate / LEADS_A_SECOND).into()),
            inputs: 0,
        };
        let (mut card, mut resampler) = (BoardCard::open(device, layout)?, Some(resampler));
        let (mut block, mut converted) = (Vec::new(), Vec::new());
        while !card.is_finished() {
            let heard = card.heard() * u64::from(self.rate) / u64::from(rate);
            if !self.report(heard, progress) {
                return Ok(Played { frames: self.position(heard), losses: card.losses() });
            }
            while let Some(mut working) = resampler.take_if(|_| card.room() > 0) {
                if self.read(&mut block)? {
                    working.process(&block, &mut converted);
                    resampler = Some(working);
                } else {
                    working.finish(&mut converted);
                }
                card.queue(&converted);
                converted.clear();
                if resampler.is_none() {
                    card.end();
                }
            }
            card.turn(&mut Vec::new())?;
        }
        Ok(Played { frames: self.read, losses: card.losses() })
    }

    /// Writes what would be heard, as fast as it can. The caller finishes the writer. Here a break
    /// is a failure, as the file would not be whole.
    pub fn write(mut self, writer: &mut Writer, progress: &mut dyn Progress) -> Result<(), Error> {
        let mut block = Vec::new();
        while self.read(&mut block)? {
            writer.write(&block)?;
            if !self.report(writer.frames(), progress) {
                return Err(ferrotone_player::Error::Interrupted.into());
            }
        }
        Ok(())
    }

    /// Whether to go on.
    fn report(&self, heard: u64, progress: &mut dyn Progress) -> bool {
        let (position, total) = (self.position(heard), self.frames.unwrap_or(0));
        let done = position.checked_rem(total).filter(|_| self.loops).unwrap_or(position);
        progress.advance(done, total).is_continue()
    }
}
