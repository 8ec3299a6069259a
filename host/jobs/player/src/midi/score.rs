//! Events in time order.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Event, Message, PORT_CHANNELS};

/// Events in time order. Times are exact fractions of a second, so that each is rounded once, to
/// its nearest frame, and no error builds up over a song.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Score {
    units_a_second: u64,
    events: Vec<(u64, Event)>,
    end: u64,
}

impl Score {
    /// Sorts `events`, whose times count `units_a_second`. Events that share a time keep their order.
    ///
    /// # Panics
    /// If `units_a_second` is zero.
    pub fn new(units_a_second: u64, mut events: Vec<(u64, Event)>) -> Self {
        assert!(units_a_second > 0, "a second lasts at least one unit");
        events.sort_by_key(|&(time, _)| time);
        let end = events.last().map_or(0, |&(time, _)| time);
        Self { units_a_second, events, end }
    }

    /// `keys` struck together and held for `hold` frames at `rate`.
    pub fn chord(keys: &[u8], velocity: u8, hold: u64, rate: u32) -> Self {
        let event = |message| Event { channel: 0, message };
        let down = keys.iter().map(|&key| (0, event(Message::NoteOn { key, velocity })));
        let up = keys.iter().map(|&key| (hold, event(Message::NoteOff { key })));
        Self::new(rate.into(), down.chain(up).collect())
    }

    /// The notes that start within `frames` at `rate`, with the programs, controllers and key
    /// switches as the score has set them by then.
    pub fn passage(&self, frames: Range<u64>, rate: u32) -> Self {
        let end = frames.end.min(self.frames(rate));
        let kept = self.events(rate).filter_map(|(frame, event)| match event.message {
            Message::NoteOn { key, .. } if frame < frames.start => {
                Some((frame, Event { message: Message::Skipped { key }, ..event }))
            }
            Message::NoteOn { .. } => (frame < frames.end).then_some((frame, event)),
            _ => (frame < end).then_some((frame, event)),
        });
        let events = kept.map(|(frame, event)| (frame.saturating_sub(frames.start), event));
        Self::new(rate.into(), events.collect()).lasting_until(end.saturating_sub(frames.start))
    }

    /// The same events, `speed` times as fast, on frames at `rate`.
    pub fn at_speed(&self, speed: f64, rate: u32) -> Self {
        let frames = f64::from(rate) / self.units_a_second as f64 / speed;
        let frame = |time: u64| (time as f64 * frames).round() as u64;
        let events = self.events.iter().map(|&(time, event)| (frame(time), event));
        Self::new(rate.into(), events.collect()).lasting_until(frame(self.end))
    }

    /// The channels that have notes.
    pub fn channels(&self) -> BTreeSet<u8> {
        let notes =
            self.events.iter().filter(|(_, it)| matches!(it.message, Message::NoteOn { .. }));
        notes.map(|(_, event)| event.channel).collect()
    }

    /// What `channel` plays, in a score that lasts at least `frames` at `rate`.
    pub fn solo(&self, channel: u8, frames: u64, rate: u32) -> Self {
        let kept =
            self.events(rate).filter(|(_, it)| it.channel == channel || it.message.is_for_port());
        let ending = Event { channel, message: Message::HandsOff };
        let events = kept.chain([(self.frames(rate), ending)]).collect();
        Self::new(rate.into(), events).lasting_until(frames)
    }

    /// How many ports its channels span.
    pub(crate) fn ports(&self) -> u8 {
        self.events.iter().map(|(_, event)| event.channel / PORT_CHANNELS).max().unwrap_or(0) + 1
    }

    /// Lets the score run on in silence until `end`.
    pub(crate) fn lasting_until(self, end: u64) -> Self {
        Self { end: self.end.max(end), ..self }
    }

    /// Each event with its frame at `rate`.
    pub fn events(&self, rate: u32) -> impl Iterator<Item = (u64, Event)> + '_ {
        self.events.iter().map(move |&(time, event)| (self.frame(time, rate), event))
    }

    /// The length in frames at `rate`, without the tails of the last notes.
    pub fn frames(&self, rate: u32) -> u64 {
        self.frame(self.end, rate)
    }

    /// The length in seconds, without the tails of the last notes.
    pub fn seconds(&self) -> f64 {
        self.end as f64 / self.units_a_second as f64
    }

    /// How many notes start.
    pub fn notes(&self) -> usize {
        let starts = |event: &Event| matches!(event.message, Message::NoteOn { .. });
        self.events.iter().filter(|(_, event)| starts(event)).count()
    }

    fn frame(&self, time: u64, rate: u32) -> u64 {
        let second = u128::from(self.units_a_second);
        let frame = (u128::from(time) * u128::from(rate) + second / 2) / second;
        frame.try_into().unwrap_or(u64::MAX)
    }
}
