//! The engine behind a queue of events, a block of frames at a time.

use std::collections::VecDeque;

use ferrotone_contract::CoreSpec;
use ferrotone_device::Device;

use crate::channel::Channels;
use crate::engine::{Engine, Write};
use crate::midi::{Event, Score};
use crate::{Patch, Result, Speed, Tally};

/// More than a keyboard sends in a sound card's block.
const USUAL_EVENTS: usize = 1024;

/// Plays events on a [`Patch`]. What it plays does not depend on how time is cut into blocks.
///
/// It takes all of a core's voices, and expects them stopped, as after [`Device::silence`].
/// It reserves its memory when it is made, and allocates more only for a score, for a further port,
/// or for a block with thousands of changes.
pub struct Player<'a> {
    engine: Engine<'a>,
    rate: u32,
    events: VecDeque<(u64, Event)>,
    /// The frame of the last event queued.
    queued_until: u64,
    buses: usize,
    /// A speed to follow, and the value of it for which the events are timed.
    tempo: Option<(Speed, f64)>,
}

impl<'a> Player<'a> {
    /// A player for a core like `spec`. A stepped core can have any `rate`; one that runs free has
    /// its own. At a `gain` of 0 dB, a centred note of full velocity has its waveform's own level.
    pub fn new(patch: &'a Patch, spec: &CoreSpec, rate: u32, gain: f64) -> Self {
        let engine = Engine::new(patch, spec, rate, 10_f64.powf(gain / 20.0));
        let events = VecDeque::with_capacity(USUAL_EVENTS);
        Self { engine, rate, events, queued_until: 0, buses: patch.buses(), tempo: None }
    }

    /// Has the queued events, which are `timed_for` one value of `speed`, follow its changes.
    pub(crate) fn follow(&mut self, speed: &Speed, timed_for: f64) {
        self.tempo = Some((speed.clone(), timed_for));
    }

    /// The frame of the last event queued.
    pub(crate) fn queued_until(&self) -> u64 {
        self.queued_until
    }

    fn follow_tempo(&mut self) {
        let now = self.frame();
        let Some((speed, timed_for)) = &mut self.tempo else { return };
        let speed = speed.get();
        let ratio = std::mem::replace(timed_for, speed) / speed;
        if ratio != 1.0 {
            let frames = self.events.iter_mut().map(|(frame, _)| frame);
            for frame in frames.chain([&mut self.queued_until]).filter(|frame| **frame > now) {
                *frame = now.saturating_add(((*frame - now) as f64 * ratio).round() as u64);
            }
        }
    }

    /// The channels of its output: two for each bus.
    pub fn channels(&self) -> usize {
        2 * self.buses
    }

    /// The next frame to be played, counted from zero.
    pub fn frame(&self) -> u64 {
        self.engine.timeline.now
    }

    /// Queues an event for `frame`, or for the next frame played if that has passed.
    pub fn queue(&mut self, frame: u64, event: Event) {
        self.engine.open_port_of(event.channel);
        let frame = frame.max(self.frame());
        let place = match frame >= self.queued_until {
            true => self.events.len(),
            false => self.events.partition_point(|&(queued, _)| queued <= frame),
        };
        self.events.insert(place, (frame, event));
        self.queued_until = self.queued_until.max(frame);
    }

    /// Queues a score to start at the next frame. At its end every key and pedal comes up.
    pub fn queue_score(&mut self, score: &Score) {
        let (start, rate) = (self.frame(), self.rate);
        let ending = Channels::hands_off(score.ports()).map(|event| (score.frames(rate), event));
        for (frame, event) in score.events(rate).chain(ending) {
            self.queue(start.saturating_add(frame), event);
        }
    }

    /// Once every event is played and every note has died away, the frame at which that happened.
    /// With effects, it is when the reverb has also fallen by 90 dB.
    pub fn finished_at(&self) -> Option<u64> {
        self.notes_ended_at()
            .map(|frame| frame + self.engine.tail())
            .filter(|&end| self.engine.tail() == 0 || end <= self.frame())
    }

    pub(crate) fn notes_ended_at(&self) -> Option<u64> {
        let finished = self.events.is_empty() && self.engine.is_silent();
        finished.then(|| self.queued_until.max(self.engine.heard_until))
    }

    /// What has been played so far.
    pub fn tally(&self) -> Tally {
        self.engine.tally
    }

    /// Steps `device` through the next `frames` frames, and appends its output to `audio`: stereo,
    /// unless the patch is [routed](Patch::routed). This waits for the link once, however many events there are.
    pub fn render(
        &mut self,
        device: &mut dyn Device,
        frames: usize,
        audio: &mut Vec<i16>,
    ) -> Result<()> {
        let buses = self.buses;
        self.step(device, frames, |device, frames| device.step(frames, buses))?;
        Ok(device.take_audio(audio)?)
    }

    /// As [`render`](Self::render), for a patch in a [`Studio`](crate::Studio) of more than 16
    /// bits. The samples use their whole range.
    pub fn render_deeply(
        &mut self,
        device: &mut dyn Device,
        frames: usize,
        audio: &mut Vec<i32>,
    ) -> Result<()> {
        let buses = self.buses;
        self.step(device, frames, |device, frames| device.step_deeply(frames, buses))?;
        Ok(device.take_deep_audio(audio)?)
    }

    fn step(
        &mut self,
        device: &mut dyn Device,
        frames: usize,
        step: impl Fn(&mut dyn Device, usize) -> ferrotone_device::Result<()>,
    ) -> Result<()> {
        let mut stepped = self.frame();
        let end = stepped + frames as u64;
        for (frame, write) in self.advance(frames) {
            if frame > stepped {
                step(device, (frame - stepped) as usize)?;
                stepped = frame;
            }
            write.send(device)?;
        }
        Ok(step(device, (end - stepped) as usize)?)
    }

    /// The writes of the next `frames` frames, in order.
    pub(crate) fn advance(&mut self, frames: usize) -> impl Iterator<Item = (u64, Write)> {
        self.follow_tempo();
        let end = self.frame() + frames as u64;
        while let Some((frame, event)) = self.events.pop_front_if(|(frame, _)| *frame < end) {
            self.engine.run_until(frame);
            self.engine.handle(event);
        }
        self.engine.run_until(end);
        self.engine.timeline.writes.drain(..)
    }
}
