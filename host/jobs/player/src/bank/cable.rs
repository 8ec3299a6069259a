//! MIDI as a cable carries it: a byte at a time, and no faster than 31,250 baud.

use std::collections::{BTreeSet, VecDeque};

use ferrotone_contract::module::midi::BAUD;

use crate::channel::controllers::{CENTRE, MONO, PORTAMENTO, SOSTENUTO, SUSTAIN};
use crate::midi::{Event, Message, PORT_CHANNELS, Score, Standard};

/// Bytes on their way to a module, each with the frame in which it is heard.
#[derive(Clone, Debug)]
pub struct Cable {
    pub(super) bytes: VecDeque<(u64, u8)>,
    /// The next frame to be played.
    pub(super) frame: u64,
    /// The first in which another byte could start.
    free_from: u64,
    byte_frames: u64,
    running_status: Option<u8>,
    /// The keys that are down, with their channels; and the pedals, as key 128.
    down: BTreeSet<(u8, u8)>,
    ignored: BTreeSet<&'static str>,
}

const PEDAL: u8 = 128;

impl Cable {
    /// An idle cable to a core that has `rate` frames a second.
    pub fn new(rate: u32) -> Self {
        Self {
            bytes: VecDeque::new(),
            frame: 0,
            free_from: 0,
            byte_frames: (10 * rate).div_ceil(BAUD).into(),
            running_status: None,
            down: BTreeSet::new(),
            ignored: BTreeSet::new(),
        }
    }

    /// One that carries `score`, with running status. At its end every key and pedal comes up.
    pub fn of(score: &Score, rate: u32) -> Self {
        let mut cable = Self::new(rate);
        score.events(rate).for_each(|(frame, event)| cable.send_event(frame, event));
        cable.free_from = cable.free_from.max(score.frames(rate));
        cable.hands_off();
        cable
    }

    /// Sends `bytes` as they are, from `frame` on or as soon as the cable is free.
    pub fn send(&mut self, frame: u64, bytes: &[u8]) {
        self.running_status = None;
        self.free_from = self.free_from.max(frame).max(self.frame);
        for &byte in bytes {
            self.free_from += self.byte_frames;
            self.bytes.push_back((self.free_from, byte));
        }
    }

    /// Sends one whole message now, and keeps track of what it holds down.
    pub fn send_message(&mut self, bytes: &[u8]) {
        Event::decode(bytes, |event| self.track(event));
        self.send(self.frame, bytes);
    }

    /// Lifts every key and pedal that is down.
    pub fn hands_off(&mut self) {
        for (channel, key) in std::mem::take(&mut self.down) {
            let message = match key {
                PEDAL => Message::Control { number: SUSTAIN, value: 0 },
                key => Message::NoteOff { key },
            };
            self.send_event(0, Event { channel, message });
        }
    }

    /// The bytes that are still to come, each with its frame.
    pub fn bytes(&self) -> impl Iterator<Item = (u64, u8)> {
        self.bytes.iter().copied()
    }

    /// The frame after its last byte, or the end of its score.
    pub fn end(&self) -> u64 {
        self.free_from + 1
    }

    /// The next frame to be played.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// The kinds of message in it that a module does not answer.
    pub fn ignored(&self) -> impl Iterator<Item = &'static str> {
        self.ignored.iter().copied()
    }

    fn track(&mut self, Event { channel, message }: Event) {
        let (key, is_down) = match message {
            Message::NoteOn { key, .. } => (key, true),
            Message::NoteOff { key } => (key, false),
            Message::Control { number: SUSTAIN, value } => (PEDAL, value >= CENTRE),
            _ => return self.ignored.extend(unanswered(message)),
        };
        self.ignored.extend(
            (channel >= PORT_CHANNELS).then_some("further ports, which share its channels"),
        );
        let entry = (channel % PORT_CHANNELS, key);
        if is_down {
            self.down.insert(entry)
        } else {
            self.down.remove(&entry)
        };
    }

    fn send_event(&mut self, frame: u64, event: Event) {
        self.track(event);
        let seven_bits = |value: u16| [value as u8 & 127, (value >> 7) as u8 & 127];
        let (kind, data): (u8, &[u8]) = match event.message {
            Message::NoteOn { key, velocity } => (0x90, &[key, velocity]),
            Message::NoteOff { key } => (0x90, &[key, 0]),
            Message::KeyPressure { key, pressure } => (0xa0, &[key, pressure]),
            Message::Control { number, value } => (0xb0, &[number, value]),
            Message::Program(program) => (0xc0, &[program]),
            Message::Pressure(pressure) => (0xd0, &[pressure]),
            Message::PitchBend(bend) => (0xe0, &seven_bits(bend.wrapping_add(8192) as u16)),
            Message::Reset => return self.send(frame, &[0xf0, 0x7e, 0x7f, 0x09, 0x01, 0xf7]),
            Message::MasterVolume(volume) => {
                let [low, high] = seven_bits(volume);
                return self.send(frame, &[0xf0, 0x7f, 0x7f, 0x04, 0x01, low, high, 0xf7]);
            }
            Message::HandsOff => {
                self.free_from = self.free_from.max(frame);
                return self.hands_off();
            }
            _ => return,
        };
        let status = kind | (event.channel % PORT_CHANNELS);
        if self.running_status != Some(status) {
            self.send(frame, &[status]);
        }
        self.send(frame, data);
        self.running_status = Some(status);
    }
}

fn unanswered(message: Message) -> Option<&'static str> {
    Some(match message {
        Message::Control { number: PORTAMENTO, value: CENTRE.. } => "portamento",
        Message::Control { number: SOSTENUTO, value: CENTRE.. } => "the sostenuto pedal",
        Message::Control { number: MONO, .. } => "mono mode",
        Message::KeyPressure { .. } => "key pressure",
        Message::Drums(_) => "drum parts set by system exclusive",
        Message::Standard(Standard::Xg) => "XG's banks",
        Message::MasterTuning(0) | Message::Transpose(0) => return None,
        Message::MasterTuning(_) | Message::Transpose(_) => "master tuning",
        Message::ScaleTuning { .. } => "scale tuning",
        Message::Effect(_) => "changes to the effects",
        _ => return None,
    })
}
