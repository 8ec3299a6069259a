//! A stored waveform, played through the core's splicer at a speed and a pitch that may change.

use std::ops::RangeInclusive;

use ferrotone_audio::Writer;
use ferrotone_contract::splicer::{self, ENDED, LATE};
use ferrotone_contract::voice;
use ferrotone_device::Device;
use ferrotone_handle::Handle;
use ferrotone_player::Speed;
use ferrotone_progress::Progress;
use ferrotone_stretch::{StoredWaveform, plan_splice};

use super::alone::{check_bus, finish, run_free, step_on};
use super::spliced::{RING, Run, Spliced, reserve_aligned};
use crate::Error;

/// Frames of the waveform in a block, at its own pitch: enough for a search among its lowest notes.
const BLOCK: f64 = 512.0;
const RENDER_BLOCK: u64 = 1024;

/// The transpositions that the core makes in real time.
pub const SEMITONES: RangeInclusive<f64> = -12.0..=12.0;

/// The pitch's ratio, if it is within [`SEMITONES`].
pub(super) fn transposition(semitones: f64) -> Result<f64, Error> {
    SEMITONES.contains(&semitones).then(|| (semitones / 12.0).exp2()).ok_or(Error::Shift(semitones))
}

/// A mono or stereo waveform that the core's splicer plays on its first voices, with no audio on
/// the link.
#[derive(Debug)]
pub struct Varispeed {
    source: StoredWaveform,
    bus: usize,
    speed: f64,
    semitones: f64,
    /// The waveform's rate over the core's.
    ratio: f64,
    delay: u32,
}

impl Varispeed {
    /// Silences the core, and leaves it stepped, with the waveform about to sound on `bus`.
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
        let mut this = Self { source, bus, speed, semitones, ratio, delay: 0 };
        let (pitch, splicers_speed) = this.split(speed, semitones)?;
        let target = reserve_aligned(device, 2 * RING)?;
        let run = Run {
            splice: plan_splice(&spec, source, target, splicers_speed, None)?,
            from_ring: false,
            block: (BLOCK / ratio.max(1.0)) as u32,
            bus,
            pitch,
            highest_pitch: voice::pitch(2.0 * ratio),
        };
        device.silence()?;
        this.delay = run.start(&mut **device)?;
        Ok(this)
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

    /// The speeds that it can change to, at its present pitch.
    pub fn speeds(&self) -> RangeInclusive<f64> {
        let (ratio, (least, most)) = ((self.semitones / 12.0).exp2(), Speed::RANGE.into_inner());
        let inwards = |speed: f64, round: fn(f64) -> f64| round(100.0 * speed) / 100.0;
        inwards(least * ratio.max(1.0), f64::ceil)..=inwards(most * ratio.min(1.0), f64::floor)
    }

    /// Frames of silence before it sounds. A change of speed takes about as long to be heard.
    pub fn delay(&self) -> u32 {
        self.delay
    }

    /// Its length in the core's frames, at the present speed.
    pub fn frames(&self) -> u64 {
        (f64::from(self.source.frames) / self.speed / self.ratio).round() as u64
    }

    /// Changes the speed and the pitch. In stereo, the pitch must change within one frame: while the
    /// core is stepped, or just after [`Device::wait_for_frame`].
    pub fn set(
        &mut self,
        device: &mut dyn Device,
        speed: f64,
        semitones: f64,
    ) -> Result<(), Error> {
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

    /// Steps the core to the end, and writes the bus without the delay. `writer` takes stereo.
    pub fn write(
        self,
        device: &mut dyn Device,
        writer: &mut Writer,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        device.step(self.delay as usize, 0)?;
        let frames = self.frames();
        for done in (0..frames).step_by(RENDER_BLOCK as usize) {
            if progress.advance(done, frames).is_break() {
                device.silence()?;
                return Err(ferrotone_player::Error::Interrupted.into());
            }
            let block = RENDER_BLOCK.min(frames - done) as usize;
            writer.write(&step_on(device, block, self.bus..self.bus + 1)?)?;
        }
        finish(device, frames)
    }

    /// Lets the core run free at `speed`, until the end or until `progress` breaks off.
    pub fn play(
        mut self,
        device: &mut dyn Device,
        speed: &Speed,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        let (mut end, mut late) = (None, false);
        let played = run_free(device, |device, frames| {
            if speed.get() != self.speed {
                self.set(device, speed.get(), self.semitones)?;
            }
            let status = device.get(splicer::STATUS)?;
            late = LATE.is_set(status);
            end = end.or(ENDED.is_set(status).then_some(frames + u64::from(self.delay)));
            let goes_on = progress.advance(frames.min(self.frames()), self.frames()).is_continue();
            Ok(goes_on && end.is_none_or(|end| frames < end))
        })?;
        Ok(Spliced { late, ..played })
    }
}
