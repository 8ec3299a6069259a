//! The core's input, on its way to an output bus.

use std::ops::RangeInclusive;

use ferrotone_contract::splicer::{self, SPEED_BITS};
use ferrotone_contract::{control, recorder, voice};
use ferrotone_device::Device;
use ferrotone_handle::Handle;
use ferrotone_progress::Progress;
use ferrotone_stretch::{StoredWaveform, plan_splice};

use super::alone::{check_bus, finish, run_free, step_on};
use super::input::Capture;
use super::paced::{Pace, RING, Spliced, reserve_aligned};
use super::ring::Rings;
use super::varispeed::transposition;
use super::voices::sounding_voice;
use super::{Inlet, Outlet, Route};
use crate::Error;

/// Frames by which anything that reads the input's ring stays behind the recorder.
const SETTLED: u32 = 32;
/// The delay grows with the longest period. A higher note is spliced by several of its own.
const PITCHES: RangeInclusive<u32> = 80..=200;
const BLOCK: u32 = 128;
/// Frames of silence that a speaker plays first, as a microphone delivers in longer blocks.
const CUSHION: usize = 2048;

/// The input, heard on a bus as it is, or at another pitch.
#[derive(Debug)]
pub struct Thru {
    bus: usize,
    delay: u32,
    is_spliced: bool,
}

impl Thru {
    /// Silences the core, and leaves it stepped, with its input about to sound on `bus`: both sides,
    /// or the left one shifted by `semitones`.
    pub fn start(device: &mut Handle, semitones: Option<f64>, bus: usize) -> Result<Self, Error> {
        let spec = device.spec();
        spec.recorder.then_some(()).ok_or(Error::NoRecorder)?;
        check_bus(spec, bus, if semitones.is_some() { 1 } else { 2 })?;
        let delay = match semitones {
            Some(semitones) => Self::shift(device, transposition(semitones)?, bus)?,
            None => Self::monitor(device, bus)?,
        };
        Ok(Self { bus, delay, is_spliced: semitones.is_some() })
    }

    fn monitor(device: &mut Handle, bus: usize) -> Result<u32, Error> {
        let frames = 4 * SETTLED;
        let rings =
            Rings { start: reserve_aligned(device, 2 * frames + 2, 1)? + 1, frames, channels: 2 };
        device.silence()?;
        device.write_memory(rings.start, &vec![0; 2 * frames as usize])?;
        Capture::arm(&mut **device, rings, true)?;
        for (channel, route) in Route::of_strips(&[rings.channels], bus).into_iter().enumerate() {
            let mut image = sounding_voice(rings.of(channel), voice::pitch(1.0), route);
            image.set(voice::ADDRESS, rings.of(channel).end - SETTLED);
            device.write_voice(channel, &image)?;
        }
        device.set(control::VOICE_LIMIT, 2)?;
        Ok(SETTLED)
    }

    fn shift(device: &mut Handle, ratio: f64, bus: usize) -> Result<u32, Error> {
        device.spec().live.then_some(()).ok_or(ferrotone_device::Error::NotLive)?;
        let rate = device.spec().sample_rate;
        // The source's ring is the second quarter of these words, and the result's the third.
        let base = reserve_aligned(device, 4 * RING, 4 * RING)?;
        let source = StoredWaveform { address: base, frames: 4 * RING, channels: 1, rate };
        let mut splice =
            plan_splice(device.spec(), source, base + 2 * RING, 1.0 / ratio, Some(PITCHES))?;
        // No splice may wait, as the splicer would run into the recorder.
        splice.rules.slack = 0;
        // A search comes at most half a period early, and reads two more.
        let behind = 5 * splice.search.longest_period() as u32 / 2 + SETTLED;
        (behind < RING / 2).then_some(()).ok_or(ferrotone_stretch::Error::Rate(rate))?;
        splice.source += RING - behind;
        // What the speed lacks of the pitch's inverse adds to the delay for ever, so it must be tiny.
        let one = 1_u64 << (SPEED_BITS + voice::FRACTION_BITS);
        let nearby = (voice::pitch(ratio)..).take(256);
        let pitch = nearby.min_by_key(|&pitch| one % u64::from(pitch)).expect("there are 256");
        splice.speed.step = (one / u64::from(pitch)) as u32;

        device.silence()?;
        let heard_first = behind + splice.search.longest_period() as u32;
        device.write_memory(base + 2 * RING - heard_first, &vec![0; heard_first as usize])?;
        Capture::arm(&mut **device, Rings { start: base + RING, frames: RING, channels: 1 }, true)?;
        let pace = Pace { block: BLOCK, bus, pitch, highest_pitch: pitch };
        Ok(behind + pace.splice(&mut **device, &splice, true)?)
    }

    /// Frames from the recorder to the bus. A shifted sound wanders about that by a period.
    pub fn delay(&self) -> u32 {
        self.delay
    }

    /// Steps a simulated core through the input, or its first `frames`, and then through the delay.
    /// A microphone's input ends when `progress` breaks off.
    pub fn step(
        self,
        device: &mut dyn Device,
        (inlet, mut outlet): (Inlet, Outlet),
        frames: Option<u64>,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        let (rate, bus) = (device.spec().sample_rate, self.bus..self.bus + 1);
        let (length, is_endless) = match &inlet {
            Inlet::File(reader) => {
                let info = reader.info();
                (info.frames.map(|it| it * u64::from(rate) / u64::from(info.rate)), false)
            }
            Inlet::Microphone(..) => (None, true),
        };
        if is_endless && matches!(outlet, Outlet::Speaker(_)) {
            outlet.write(&[0; 2 * CUSHION])?;
        }
        let total = frames.into_iter().chain(length).min().unwrap_or(0);
        let (limit, mut done, mut goes_on) = (frames.unwrap_or(u64::MAX), 0, true);
        inlet.pour(rate, |mut block| {
            block.truncate((limit - done).min(block.len() as u64) as usize);
            device.feed_input(&block)?;
            outlet.write(&step_on(device, block.len(), bus.clone())?)?;
            done += block.len() as u64;
            goes_on = progress.advance(done.min(total), total).is_continue();
            Ok(goes_on && done < limit)
        })?;
        outlet.write(&step_on(device, self.delay as usize, bus)?)?;
        let played = finish(device, done + u64::from(self.delay))?;
        outlet.end(played, goes_on || is_endless)
    }

    /// Lets the core run free for `frames`, or until `progress` breaks off.
    pub fn play(
        self,
        device: &mut dyn Device,
        frames: Option<u64>,
        progress: &mut dyn Progress,
    ) -> Result<Spliced, Error> {
        let mut late = false;
        let played = run_free(device, |device, done| {
            late = self.is_spliced && splicer::LATE.is_set(device.get(splicer::STATUS)?);
            let goes_on = progress.advance(done, frames.unwrap_or(0)).is_continue();
            Ok(goes_on && frames.is_none_or(|frames| done < frames))
        })?;
        device.set(recorder::COMMAND, recorder::STOP.mask())?;
        device.flush()?;
        Ok(Spliced { late, ..played })
    }
}
