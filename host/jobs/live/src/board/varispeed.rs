//! A stored waveform, played by the core at a speed that may change.

use std::ops::{Range, RangeInclusive};

use ferrotone_contract::program::deck;
use ferrotone_contract::splicer::{self, ENDED, LATE};
use ferrotone_contract::voice;
use ferrotone_device::Device;
use ferrotone_handle::Handle;
use ferrotone_player::Speed;
use ferrotone_program::{Groups, cue_deck, deck_pace};
use ferrotone_progress::Progress;
use ferrotone_stretch::{StoredWaveform, plan_splice};

use super::Outlet;
use super::alone::{check_bus, finish, run_free, step_on};
use super::paced::{Pace, RING, Spliced, reserve_aligned};
use crate::Error;

/// Frames of the waveform in a block, at its own pitch: enough for a search among its lowest notes.
const BLOCK: f64 = 512.0;
/// The same for a programme, whose searches can take hundreds of frames.
const PROGRAMME_BLOCK: f64 = 1024.0;
const RENDER_BLOCK: u64 = 1024;

/// The transpositions that the core makes in real time.
pub const SEMITONES: RangeInclusive<f64> = -12.0..=12.0;

/// The pitch's ratio, if it is within [`SEMITONES`].
pub(super) fn transposition(semitones: f64) -> Result<f64, Error> {
    SEMITONES.contains(&semitones).then(|| (semitones / 12.0).exp2()).ok_or(Error::Shift(semitones))
}

/// A waveform that the core plays on its first voices, through its splicer or its program play, with
/// no audio on the link.
#[derive(Debug)]
pub struct Varispeed {
    source: StoredWaveform,
    buses: Range<usize>,
    /// With program play: the most that it may stray from its time, in its own frames.
    drift: Option<u32>,
    speed: f64,
    semitones: f64,
    /// The waveform's rate over the core's.
    ratio: f64,
    delay: u32,
}

impl Varispeed {
    /// Silences the core, and leaves it stepped, with a mono or stereo waveform about to sound on
    /// `bus`, through the splicer.
    pub fn start(
        device: &mut Handle,
        source: StoredWaveform,
        (speed, semitones): (f64, f64),
        bus: usize,
    ) -> Result<Self, Error> {
        let spec = device.spec().clone();
        spec.live.then_some(()).ok_or(ferrotone_device::Error::NotLive)?;
        check_bus(&spec, bus, source.channels)?;
        let ratio = f64::from(source.rate) / f64::from(spec.sample_rate);
        let buses = bus..bus + 1;
        let mut this = Self { source, buses, drift: None, speed, semitones, ratio, delay: 0 };
        let (pitch, splicers_speed) = this.split(speed, semitones)?;
        let target = reserve_aligned(device, 2 * RING, RING)?;
        let splice = plan_splice(&spec, source, target, splicers_speed, None)?;
        let block = (BLOCK / ratio.max(1.0)) as u32;
        let pace = Pace { block, bus, pitch, highest_pitch: voice::pitch(2.0 * ratio) };
        device.silence()?;
        this.delay = pace.splice(&mut **device, &splice, false)?;
        Ok(this)
    }

    /// The same for a programme of several tracks, through program play's jumps. Each pair of tracks
    /// has a bus, from the first, and any further pairs go round the buses again.
    pub fn start_programme(
        device: &mut Handle,
        source: StoredWaveform,
        groups: &Groups,
        speed: f64,
    ) -> Result<Self, Error> {
        let (spec, needed) = (device.spec().clone(), source.channels);
        spec.live.then_some(()).ok_or(ferrotone_device::Error::NotLive)?;
        if needed > spec.voices {
            return Err(Error::TooFewVoices { needed, has: spec.voices });
        }
        let ratio = f64::from(source.rate) / f64::from(spec.sample_rate);
        let target = reserve_aligned(device, needed as u32 * RING, RING)?;
        let (block, pitch) = ((PROGRAMME_BLOCK / ratio.max(1.0)) as u32, voice::pitch(ratio));
        let device = &mut **device;
        device.silence()?;
        let lead_in = cue_deck(device, (source, groups), target, speed)?;
        device.set(deck::VOICE, 0)?;
        let pace = Pace { block, bus: 0, pitch, highest_pitch: pitch };
        let delay = pace.cue(device, target, needed, lead_in)?;
        device.set(deck::BLOCK, block)?;
        device.set(deck::PLAY, 1)?;
        let buses = 0..needed.div_ceil(2).min(spec.buses);
        Ok(Self { source, buses, drift: Some(lead_in), speed, semitones: 0.0, ratio, delay })
    }

    /// The speeds that it can change to, at its present pitch.
    pub fn speeds(&self) -> RangeInclusive<f64> {
        let (ratio, (least, most)) = ((self.semitones / 12.0).exp2(), Speed::RANGE.into_inner());
        let inwards = |speed: f64, round: fn(f64) -> f64| round(100.0 * speed) / 100.0;
        match self.drift {
            Some(_) => ferrotone_program::SPEEDS,
            None => {
                inwards(least * ratio.max(1.0), f64::ceil)
                    ..=inwards(most * ratio.min(1.0), f64::floor)
            }
        }
    }

    /// The buses that it sounds on.
    pub fn buses(&self) -> Range<usize> {
        self.buses.clone()
    }

    /// The voices' pitch register, and the speed that is left to the splicer.
    fn split(&self, speed: f64, semitones: f64) -> Result<(u32, f64), Error> {
        let transposition = transposition(semitones)?;
        Speed::RANGE
            .contains(&speed)
            .then_some(())
            .ok_or(ferrotone_stretch::Error::Speed(speed))?;
        Speed::RANGE
            .contains(&(speed / transposition))
            .then_some(())
            .ok_or(Error::SpeedAndShift)?;
        Ok((voice::pitch(transposition * self.ratio), speed / transposition))
    }

    /// Frames of silence before it sounds. A change of speed takes about as long to be heard.
    pub fn delay(&self) -> u32 {
        self.delay
    }

    /// Its length in the core's frames, at the present speed; a programme's has room for its drift.
    pub fn frames(&self) -> u64 {
        let frames = f64::from(self.source.frames) / self.speed;
        ((frames + f64::from(self.drift.unwrap_or(0))) / self.ratio).round() as u64
    }

    /// Changes the speed and the pitch. In stereo, the pitch must change within one frame: while the
    /// core is stepped, or just after [`Device::wait_for_frame`].
    pub fn set(
        &mut self,
        device: &mut dyn Device,
        speed: f64,
        semitones: f64,
    ) -> Result<(), Error> {
        if self.drift.is_some() {
            (semitones == 0.0).then_some(()).ok_or(Error::ShiftedProgramme)?;
            device.set(deck::PACE, deck_pace(speed)?)?;
            self.speed = speed;
            return Ok(());
        }
        let (pitch, splicers_speed) = self.split(speed, semitones)?;
        for voice in (0..self.source.channels).filter(|_| semitones != self.semitones) {
            device.set(voice::PITCH.of_voice(voice), pitch)?;
        }
        let splicer::Speed { step, fade_ratio } = splicer::Speed::new(splicers_speed);
        device.set(splicer::SPEED, step)?;
        device.set(splicer::FADE_RATIO, fade_ratio)?;
        device.set(splicer::OPEN_ENDED, 1)?;
        (self.speed, self.semitones) = (speed, semitones);
        Ok(())
    }

    /// Steps the core at `speed`, until the end or until `progress` breaks off. The delay is left out.
    pub fn step(
        mut self,
        device: &mut dyn Device,
        mut outlet: Outlet,
        speed: &Speed,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        device.step(self.delay as usize, 0)?;
        let (mut done, mut end) = (0, Some(self.frames()));
        while end != Some(done) && self.goes_on(done, progress) {
            if self.follow(device, speed)? || end.is_none() {
                end = ENDED.is_set(self.status(device)?).then_some(done + self.tail());
            }
            let block = end.map_or(RENDER_BLOCK, |end| RENDER_BLOCK.min(end - done));
            outlet.write(&step_on(device, block as usize, self.buses())?)?;
            done += block;
        }
        outlet.end(finish(device, done)?, end == Some(done))
    }

    /// Lets the core run free at `speed`, until the end or until `progress` breaks off.
    pub fn play(
        mut self,
        device: &mut dyn Device,
        speed: &Speed,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        let (mut end, mut late, mut is_steady) = (None, false, true);
        let played = run_free(device, |device, frames| {
            is_steady &= !self.follow(device, speed)?;
            let status = self.status(device)?;
            late = LATE.is_set(status);
            end = end.or(ENDED.is_set(status).then_some(frames + self.tail()));
            Ok(self.goes_on(frames, progress) && end.is_none_or(|end| frames < end))
        })?;
        let most = if is_steady { self.frames() } else { u64::MAX };
        let frames = played.frames.saturating_sub(self.delay.into()).min(most);
        Ok(Spliced { frames, late, ..played })
    }

    /// Returns whether the speed has changed.
    fn follow(&mut self, device: &mut dyn Device, speed: &Speed) -> Result<bool, Error> {
        let changes = speed.get() != self.speed;
        changes.then(|| self.set(device, speed.get(), self.semitones)).transpose()?;
        Ok(changes)
    }

    fn status(&self, device: &mut dyn Device) -> Result<u32, Error> {
        const _: () = assert!(deck::LATE.shift == LATE.shift && deck::ENDED.shift == ENDED.shift);
        Ok(device.get(self.drift.map_or(splicer::STATUS, |_| deck::STATUS))?)
    }

    /// The most frames that sound after the core has said that it has ended.
    fn tail(&self) -> u64 {
        u64::from(self.delay) + (f64::from(self.drift.unwrap_or(0)) / self.ratio) as u64
    }

    fn goes_on(&self, done: u64, progress: &mut dyn Progress) -> bool {
        progress.advance(done.min(self.frames()), self.frames()).is_continue()
    }
}
