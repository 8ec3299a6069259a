//! A board as a sound card.
//!
//! Each channel of the output is a ring in the board's memory, which a looping voice plays at unity
//! gain while the host refills it. The recorder fills rings of the input in the same frames.

mod alone;
mod clock;
mod ends;
mod input;
mod layout;
mod output;
mod paced;
mod ring;
mod take;
mod thru;
mod varispeed;
mod voices;

use std::time::Duration;

use ferrotone_audio::{Sample, SampleFormat, count_clipping};
use ferrotone_contract::voice::sinc;
use ferrotone_contract::{Interpolator, control, recorder};
use ferrotone_device::Device;
use ferrotone_handle::Handle;

use self::clock::Clock;
pub use self::ends::{Inlet, Outlet};
use self::input::Capture;
use self::layout::READ_AHEAD;
pub use self::layout::{Layout, Route};
use self::output::Voices;
pub use self::paced::Spliced;
pub use self::take::HeldTake;
pub use self::thru::Thru;
pub use self::varispeed::Varispeed;
use crate::Error;

/// The most frames between two looks at the clock, each of which idles the link for a round trip.
const LONGEST_BLOCK: u64 = 1 << 13;
/// Frames in hand before the sound starts, however fast the link: a quarter of a second.
const LEAST_IN_HAND: u64 = 12_000;
/// The share of its measured speed that the link is trusted to keep.
const TRUST: f64 = 0.9;
const REST: Duration = Duration::from_millis(5);

/// What was not carried as it should have been.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Losses {
    /// How often a board's output ran dry.
    pub underruns: u64,
    /// Frames of silence or of stale sound that stood in for late output, or for lost input.
    pub dropped: u64,
    /// Samples that were past full scale.
    pub clipped: u64,
}

/// Streams to and from a board. Dropping it silences the board.
///
/// After an underrun, an output alone refills and goes on from where it stopped. With an input it
/// keeps time, and skips what came too late.
pub struct BoardCard<'a> {
    device: &'a mut dyn Device,
    voices: Voices,
    capture: Option<Capture>,
    /// It times the link while the rings fill, and then the sound.
    clock: Clock,
    length: Option<u64>,
    lead: u64,
    /// Interleaved frames that have yet to be sent.
    pending: Vec<i16>,
    /// Frames still to come that are too late to be sent.
    late: u64,
    written: u64,
    /// The frame from which the voices last started, or will.
    origin: u64,
    is_sounding: bool,
    has_ended: bool,
    has_failed: bool,
    losses: Losses,
}

impl<'a> BoardCard<'a> {
    /// Takes over the board's voices and free memory, or says why `layout` is too much for it.
    pub fn open(device: &'a mut Handle, layout: Layout) -> Result<Self, Error> {
        let (output, input) = layout.place(device)?;
        let device = device.parts().0;
        device.silence()?;
        let wraps = layout.frames.is_none_or(|frames| frames > input.frames.into());
        let capture = (input.channels > 0).then(|| Capture::arm(device, input, wraps));
        // A sinc sounds ahead of its address.
        let ahead = if device.spec().interpolator() == Interpolator::Sinc { sinc::LEAD } else { 0 };
        let mut card = Self {
            clock: Clock::start(device)?,
            device,
            voices: Voices::new(output, layout.routes),
            capture: capture.transpose()?,
            length: layout.frames,
            lead: layout.lead.unwrap_or(u64::MAX).min(u64::from(output.frames) - READ_AHEAD),
            pending: vec![0; ahead * output.channels],
            late: 0,
            written: 0,
            origin: 0,
            is_sounding: false,
            has_ended: false,
            has_failed: false,
            losses: Losses::default(),
        };
        if card.capture.is_none() {
            card.run(false)?;
        }
        Ok(card)
    }

    /// How many frames [`queue`](Self::queue) wants now.
    pub fn room(&self) -> usize {
        // A backing comes in blocks of its own, and must still fill ours.
        let blocks = if self.capture.is_some() { 2 } else { 1 };
        let wanted = (self.late + blocks * self.block()).saturating_sub(self.pending_frames());
        if self.has_ended { 0 } else { wanted as usize }
    }

    /// Adds interleaved frames at the board's rate to the output.
    pub fn queue(&mut self, samples: &[f64]) {
        self.losses.clipped += count_clipping(samples, SampleFormat::I16);
        self.pending.extend(samples.iter().map(|sample| sample.convert::<i16>()));
    }

    /// Says that the output has no more frames.
    pub fn end(&mut self) {
        let rings = self.voices.rings;
        let last = (self.written + self.pending_frames()).saturating_sub(self.late + 1);
        // The voices can be told where to stop only in the last lap, so that must last a while.
        if !std::mem::replace(&mut self.has_ended, true) && rings.lap(last) > 0 {
            let silence = self.block().saturating_sub(last % u64::from(rings.frames));
            self.pending.resize(self.pending.len() + silence as usize * rings.channels, 0);
        }
    }

    /// Frames of the output that have sounded.
    pub fn heard(&self) -> u64 {
        self.played().min(self.written)
    }

    /// Whether the output has ended, and has left the board.
    pub fn is_finished(&self) -> bool {
        self.is_sent() && self.played() >= self.written + READ_AHEAD
    }

    /// What has been lost so far.
    pub fn losses(&self) -> Losses {
        let lost = self.capture.as_ref().map_or(0, |capture| capture.lost);
        Losses { dropped: self.losses.dropped + lost, ..self.losses }
    }

    /// Moves a block each way, or waits a moment. Appends any input, interleaved.
    pub fn turn(&mut self, input: &mut Vec<i16>) -> Result<(), Error> {
        self.guarded(|card| {
            let (writes, reads) = card.plan_turn();
            if writes + reads == 0 && card.is_sounding {
                std::thread::sleep(REST);
            }
            card.exchange(writes, reads, input)?;
            if !card.is_sounding && card.is_ready() {
                card.run(true)?;
            }
            Ok(())
        })
    }

    /// Stops the sound, and appends the input that still waits in the board.
    pub fn stop(&mut self, input: &mut Vec<i16>) -> Result<(), Error> {
        self.guarded(|card| {
            card.device.set(control::MODE, 0)?;
            card.clock.read(card.device)?;
            (card.has_ended, card.is_sounding) = (true, false);
            while let reads @ 1.. = card.readable() {
                card.exchange(0, reads, input)?;
            }
            Ok(())
        })
    }

    /// Remembers a failure, so that a dead link is not waited for again.
    fn guarded(
        &mut self,
        work: impl FnOnce(&mut Self) -> ferrotone_device::Result<()>,
    ) -> Result<(), Error> {
        Ok(work(self).inspect_err(|_| self.has_failed = true)?)
    }

    fn pending_frames(&self) -> u64 {
        (self.pending.len() / self.voices.rings.channels) as u64
    }

    fn is_sent(&self) -> bool {
        self.has_ended && self.pending.is_empty()
    }

    /// The voices have played at least this far.
    fn played(&self) -> u64 {
        self.origin + if self.is_sounding { self.clock.frames().start } else { 0 }
    }

    fn vacant(&self) -> u64 {
        (self.played() + self.lead).saturating_sub(self.written)
    }

    fn block(&self) -> u64 {
        LONGEST_BLOCK.min(self.lead / 4)
    }

    fn readable(&self) -> u64 {
        self.capture.as_ref().map_or(0, |capture| {
            let waiting = capture.waiting(self.clock.frames().start);
            waiting.min(self.block()).min(capture.rings.until_wrap(capture.read))
        })
    }

    /// The frames to write and to read. The input can wait in its ring while the output is short.
    fn plan_turn(&mut self) -> (u64, u64) {
        let skipped = self.late.min(self.pending_frames());
        self.pending.drain(..skipped as usize * self.voices.rings.channels);
        self.late -= skipped;

        let (vacant, block) = (self.vacant(), self.block());
        let writes = match self.is_sounding && vacant < block / 2 {
            true => 0,
            false => vacant.min(block).min(self.pending_frames()),
        };
        let is_short = vacant > self.lead / 2 && !self.is_sent();
        let is_urgent = |capture: &Capture| capture.is_urgent(self.clock.frames().start);
        // A read costs least beside a write, so it also waits for the next of those.
        let is_alone = writes == 0 && !self.is_sent();
        let waits = (is_short || is_alone) && !self.capture.as_ref().is_some_and(is_urgent);
        let writes = writes.min(self.voices.rings.until_wrap(self.written));
        (writes, if waits { 0 } else { self.readable() })
    }

    fn exchange(
        &mut self,
        writes: u64,
        reads: u64,
        input: &mut Vec<i16>,
    ) -> ferrotone_device::Result<()> {
        let (rings, before, was_sent) = (self.voices.rings, self.written, self.is_sent());
        let frames = Vec::from_iter(self.pending.drain(..writes as usize * rings.channels));
        let plane =
            |channel| frames.iter().skip(channel).step_by(rings.channels).copied().collect();
        let outgoing: Vec<Vec<i16>> = (0..rings.channels).map(plane).collect();
        let writing = outgoing.iter().enumerate();
        let writing = writing.map(|(channel, plane)| (rings.address(channel, before), &plane[..]));

        let sources = Vec::from_iter(self.capture.iter().flat_map(|capture| {
            (0..capture.rings.channels).map(|channel| capture.rings.address(channel, capture.read))
        }));
        let mut incoming = vec![vec![0; reads as usize]; sources.len()];
        let reading = sources.into_iter().zip(incoming.iter_mut().map(Vec::as_mut_slice));
        self.device.exchange_memory(&Vec::from_iter(writing), &mut Vec::from_iter(reading))?;
        self.written += writes;

        let was_whole = was_sent && self.voices.is_fenced();
        if self.is_sounding {
            self.fence()?;
        }
        self.clock.read(self.device)?;
        if let Some(capture) = &mut self.capture {
            capture.hand_on(&incoming, self.clock.frames(), input);
        }
        let reached = self.origin + self.clock.frames().end + READ_AHEAD;
        if self.is_sounding && !was_whole && reached > before {
            self.recover(before, reached)?;
        }
        Ok(())
    }

    /// A backing keeps time, so its voices may stop only at its end.
    fn fence(&mut self) -> ferrotone_device::Result<()> {
        let played = self.played();
        match self.capture.is_none() || self.is_sent() {
            true => self.voices.fence(self.device, played, self.written),
            false => Ok(()),
        }
    }

    /// The voices `reached` a frame, when their sound was sure only up to `dry`.
    fn recover(&mut self, dry: u64, reached: u64) -> ferrotone_device::Result<()> {
        self.losses.underruns += 1;
        if self.capture.is_none() {
            self.losses.dropped += reached - dry;
            if self.is_sent() && dry == self.written {
                return Ok(());
            }
            self.origin = dry;
            return self.run(false);
        }
        let next = if reached < self.written { self.written } else { reached + 2 * self.block() };
        self.losses.dropped += if next > self.written { next } else { reached } - dry;
        self.late += next - self.written;
        self.written = next;
        Ok(())
    }

    /// Whether enough is in hand for the link, at the speed that it has shown, to stay ahead.
    fn is_ready(&self) -> bool {
        if self.is_sent() || self.vacant() == 0 {
            return true;
        }
        let in_hand = self.written - self.origin;
        let speed = TRUST * in_hand as f64 / self.clock.frames().end as f64;
        let rest =
            self.length.map_or(f64::MAX, |length| length.saturating_sub(self.written) as f64);
        let shortfall = rest * (1.0 / speed - 1.0).max(0.0);
        self.capture.is_none() && in_hand as f64 >= LEAST_IN_HAND as f64 + shortfall
    }

    /// Starts the clock afresh, with the voices or alone. The core stands still meanwhile, so that
    /// all start in one frame.
    fn run(&mut self, is_sounding: bool) -> ferrotone_device::Result<()> {
        self.device.set(control::MODE, 0)?;
        if !is_sounding && self.is_sounding {
            // The outputs hold the last frame, so make that a silent one.
            self.device.set(control::VOICE_LIMIT, 0)?;
            self.device.step(1, 0)?;
        } else if is_sounding && self.losses.underruns > 0 {
            self.losses.dropped += self.clock.frames().start;
        }
        (self.clock, self.is_sounding) = (Clock::start(self.device)?, is_sounding);
        if is_sounding {
            self.voices.cue(self.device, self.origin)?;
            self.fence()?;
        }
        let limit = if is_sounding { self.voices.limit() } else { Clock::VOICES };
        self.device.set(control::VOICE_LIMIT, limit as u32)?;
        self.device.set(control::MODE, control::FREE_RUNNING.mask())?;
        self.device.send()
    }
}

impl Drop for BoardCard<'_> {
    fn drop(&mut self) {
        if !self.has_failed {
            // Nothing more can be done about a link that fails now.
            let _ = stop_everything(self.device);
        }
    }
}

fn stop_everything(device: &mut dyn Device) -> ferrotone_device::Result<()> {
    device.set(recorder::COMMAND, recorder::STOP.mask())?;
    device.silence()?;
    device.flush()
}
