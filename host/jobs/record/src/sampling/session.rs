//! One take, from arming to saving.

use ferrotone_audio::{AudioInfo, SampleFormat, Writer};
use ferrotone_contract::control;
use ferrotone_contract::recorder::{BUSY, CLIPPED, COMMAND, RUNNING, STOP, TRIGGER, TRIGGERED};
use ferrotone_device::Device;
use ferrotone_handle::{Directory, Handle};

use super::plan::Plan;
use super::recorder::Recorder;
use super::{Destination, Input, SamplingOptions, Take, Trigger};
use crate::{Action, Ending, Error, Level, Meter, Result};

/// The most frames between two looks at a stepped recorder.
const STEP_FRAMES: u64 = 4096;
const LEAST_STEP_FRAMES: u64 = 64;

/// Records one take. `watch` is called many times a second.
///
/// A failure after the take has begun is not an error but an [`Ending::Fault`], as long as what was
/// recorded until then can be saved.
pub fn take(
    device: &mut Handle,
    input: &mut dyn Input,
    settings: &SamplingOptions,
    destination: Destination,
    watch: impl FnMut(Meter) -> Action,
) -> Result<Take> {
    let (device, directory) = device.parts();
    // The recorder's working space is reserved in a copy, so that it is free again afterwards.
    let mut working = directory.clone();
    let take = take_in(device, &mut working, input, settings, destination, watch)?;
    if destination.name.is_some() {
        *directory = working;
    }
    Ok(take)
}

pub(crate) fn take_in(
    device: &mut dyn Device,
    directory: &mut Directory,
    input: &mut dyn Input,
    settings: &SamplingOptions,
    destination: Destination,
    watch: impl FnMut(Meter) -> Action,
) -> Result<Take> {
    if let Some(name) = destination.name {
        directory.check_name(name)?;
    }
    let plan = Plan::new(device.spec(), directory, input, settings, destination.name.is_some())?;
    let info = AudioInfo::new(plan.rate, plan.channels, SampleFormat::I16);
    let file = destination.file.map(|path| Writer::create(path, &info)).transpose()?;
    let timeout = settings.timeout.map_or(u64::MAX, |time| time.frames(input.rate()));

    let mode = device.get(control::MODE)?;
    let running = control::FREE_RUNNING.with(input.runs_free().into());
    // A stopped core starts only once it is armed, and one that is to be stepped stops before.
    device.set(control::MODE, mode & running)?;
    let recorder = Recorder::arm(device, plan)?;
    device.set(control::MODE, running)?;
    let mut session = Session { device, input, recorder, file, heard: 0, peak: Level::default() };
    let ending = session.run(timeout, watch);
    let stopped = session.stop(mode);
    let ending = ending.and_then(|ending| stopped.map(|()| ending));

    let Session { device, input, recorder, file, peak, .. } = session;
    let frames = file.as_ref().map_or(recorder.frames(), Writer::frames);
    let ending = match ending {
        Ok(_) if !recorder.is(TRIGGERED) => return Err(no_trigger(settings.trigger, peak)),
        Ok(_) if frames == 0 => return Err(Error::Empty),
        Ok(ending) => ending,
        Err(error @ Error::Saving(_)) => return Err(error),
        Err(error) if frames == 0 => return Err(error),
        Err(error) => Ending::Fault(error),
    };
    file.map(Writer::finish).transpose()?;
    if let Some(name) = destination.name {
        let span = recorder.arrange(device)?;
        directory.publish(device, name, span, &info.clone().with_frames(recorder.frames()))?;
    }
    Ok(Take {
        rate: info.rate,
        channels: info.channels,
        frames,
        pre_roll: recorder.pre_roll_frames().min(frames),
        peak,
        clipped: recorder.is(CLIPPED),
        dropped: input.dropped(),
        ending,
    })
}

fn no_trigger(trigger: Trigger, peak: Level) -> Error {
    match trigger {
        Trigger::AtOnce => Error::Empty,
        Trigger::Over(threshold) => Error::TooQuiet { peak, threshold },
        Trigger::Manual => Error::NoTrigger { peak },
    }
}

struct Session<'a> {
    device: &'a mut dyn Device,
    input: &'a mut dyn Input,
    recorder: Recorder,
    file: Option<Writer>,
    /// Input frames so far.
    heard: u64,
    peak: Level,
}

impl Session<'_> {
    fn run(&mut self, timeout: u64, mut watch: impl FnMut(Meter) -> Action) -> Result<Ending> {
        loop {
            let most = self.next_step(timeout);
            let Some(frames) = self.input.advance(self.device, most)? else {
                self.device.step(self.recorder.plan.frames_to_flush(self.heard), 0)?;
                self.collect()?;
                return Ok(self.own_ending().unwrap_or(Ending::InputEnded));
            };
            self.heard += frames as u64;
            let meter = self.collect()?;
            let action = watch(meter);
            if let Some(ending) = self.own_ending() {
                return Ok(ending);
            } else if action == Action::Stop || (meter.recorded.is_none() && self.heard >= timeout)
            {
                return Ok(Ending::Stopped);
            } else if action == Action::Trigger {
                self.device.set(COMMAND, TRIGGER.mask())?;
            }
        }
    }

    /// Stops at the timeout, and overshoots the length little, as the simulator is slow.
    fn next_step(&self, timeout: u64) -> usize {
        let Plan { length, rate, capacity, pre_roll, .. } = self.recorder.plan;
        let (had, wait) = match self.recorder.is(TRIGGERED) {
            true => (self.recorder.frames(), u64::MAX),
            false => (pre_roll.into(), timeout - self.heard),
        };
        let wanted = length.map_or(STEP_FRAMES, |length| (length - had).min(STEP_FRAMES));
        let wanted = wanted * u64::from(self.input.rate()) / u64::from(rate);
        wanted.clamp(LEAST_STEP_FRAMES, STEP_FRAMES).min(u64::from(capacity / 2)).min(wait).max(1)
            as usize
    }

    fn own_ending(&self) -> Option<Ending> {
        if self.recorder.plan.length == Some(self.recorder.frames()) {
            Some(Ending::Length)
        } else {
            (!self.recorder.is(RUNNING)).then_some(Ending::MemoryFull)
        }
    }

    /// Brings the file up to date with the recorder.
    fn collect(&mut self) -> Result<Meter> {
        if !self.input.runs_free() {
            self.device.wait_until_zero(BUSY)?;
        }
        self.recorder.poll(self.device)?;
        if let Some(file) = &mut self.file {
            file.write(&self.recorder.read(self.device)?).map_err(Error::Saving)?;
        }
        let level = self.recorder.take_level();
        self.peak = self.peak.max(level);
        let seconds = self.recorder.frames() as f64 / f64::from(self.recorder.plan.rate);
        Ok(Meter { level, recorded: self.recorder.is(TRIGGERED).then_some(seconds) })
    }

    fn stop(&mut self, mode: u32) -> Result<()> {
        self.device.set(COMMAND, STOP.mask())?;
        self.device.set(control::MODE, mode)?;
        self.collect().map(drop)
    }
}
