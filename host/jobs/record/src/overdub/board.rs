//! An overdub through a board's converters.

use ferrotone_audio::{AudioInfo, Resampler, Sample, SampleFormat};
use ferrotone_handle::Handle;
use ferrotone_live::board::{BoardCard, Layout, Losses, Route};

use super::Duplex;
use super::session::BACKING_BLOCK;
use crate::accompany::loop_delay;
use crate::{Error, Result};

/// More than the resamplers look ahead, there and back.
const SPARE_FRAMES: u64 = 1024;

/// A board's I2S input and its first output bus, through rings in its free memory.
pub struct BoardDuplex<'a> {
    /// Until [`prepare`](Duplex::prepare) gives it to the card.
    device: Option<&'a mut Handle>,
    card: Option<BoardCard<'a>>,
    info: AudioInfo,
    to_board: Resampler,
    from_board: Resampler,
    /// The board's frames of input that are still to come before the backing's first.
    early: u64,
    /// The board's frames of backing that are still needed.
    wanted: u64,
}

impl<'a> BoardDuplex<'a> {
    /// Records the left input or both, resampled to `rate` if one is given. `queue` is the frames
    /// in the core's output queue, as its plan counts them.
    pub fn open(
        device: &'a mut Handle,
        queue: usize,
        rate: Option<u32>,
        channels: usize,
    ) -> Result<Self> {
        let own = device.spec().sample_rate;
        let info = AudioInfo::new(rate.unwrap_or(own), channels, SampleFormat::I16);
        if !device.spec().recorder {
            return Err(Error::NoRecorder);
        } else if !(1..=2).contains(&channels) {
            return Err(
                ferrotone_live::Error::TooFewChannels { wanted: channels, available: 2 }.into()
            );
        }
        Ok(Self {
            device: Some(device),
            card: None,
            to_board: Resampler::new(info.rate, own, 2)?,
            from_board: Resampler::new(own, info.rate, channels)?,
            info,
            early: loop_delay(queue),
            wanted: u64::MAX,
        })
    }

    /// What has been lost so far.
    pub fn losses(&self) -> Losses {
        self.card.as_ref().map(BoardCard::losses).unwrap_or_default()
    }

    fn card(&mut self) -> Result<&mut BoardCard<'a>> {
        self.prepare(None)?;
        self.card.as_mut().ok_or(Error::Empty)
    }

    fn hand_on(&mut self, input: &[i16], samples: &mut Vec<f64>) {
        let passed_over = self.early.min((input.len() / self.info.channels) as u64);
        self.early -= passed_over;
        let kept = input[passed_over as usize * self.info.channels..].iter();
        self.from_board.process(&Vec::from_iter(kept.map(|sample| sample.to_f64())), samples);
    }
}

impl Duplex for BoardDuplex<'_> {
    fn info(&self) -> &AudioInfo {
        &self.info
    }

    fn prepare(&mut self, frames: Option<u64>) -> Result<()> {
        let Some(device) = self.device.take() else { return Ok(()) };
        let spare = self.early + self.to_board.output_frames(SPARE_FRAMES);
        let frames = frames.map(|frames| self.to_board.output_frames(frames) + spare);
        let (routes, inputs) = (Route::of_strips(&[2], 0), self.info.channels);
        self.card = Some(BoardCard::open(device, Layout { routes, inputs, frames, lead: None })?);
        self.wanted = frames.unwrap_or(u64::MAX);
        Ok(())
    }

    fn room(&self) -> Option<usize> {
        let room = self.card.as_ref().map_or(0, BoardCard::room) as u64;
        // At a low rate, less than the caller's block would never be filled.
        Some(if room == 0 {
            0
        } else {
            self.from_board.output_frames(room).max(BACKING_BLOCK as u64) as usize
        })
    }

    fn play(&mut self, backing: &[f32]) -> Result<()> {
        let mut converted = Vec::new();
        self.to_board
            .process(&Vec::from_iter(backing.iter().map(|it| it.to_f64())), &mut converted);
        let frames = self.wanted.min(converted.len() as u64 / 2);
        self.wanted -= frames;
        let has_ended = self.wanted == 0;
        let card = self.card()?;
        card.queue(&converted[..2 * frames as usize]);
        if has_ended {
            card.end();
        }
        Ok(())
    }

    fn capture(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let mut input = Vec::new();
        self.card()?.turn(&mut input)?;
        self.hand_on(&input, samples);
        Ok(true)
    }

    fn stop(&mut self, samples: &mut Vec<f64>) -> Result<()> {
        let mut input = Vec::new();
        self.card()?.stop(&mut input)?;
        self.hand_on(&input, samples);
        Ok(())
    }

    fn lead(&self) -> Option<u64> {
        Some(0)
    }

    fn dropped(&self) -> u64 {
        self.from_board.output_frames(self.losses().dropped)
    }
}
