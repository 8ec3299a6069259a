//! What MIDI messages mean: programs, pedals and controllers, apart from any voice.

use ferrotone_instrument::{DRUM_BANK, Instrument, Keyboard, Preset, Region, Tone};

use crate::midi::{Event, Message};

const DRUM_CHANNEL: u8 = 9;
const POWER_UP_VOLUME: u8 = 100;
const CENTRE: u8 = 64;

const BANK: u8 = 0;
const WHEEL: u8 = 1;
const DATA: u8 = 6;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
const DATA_FINE: u8 = 38;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const UNREGISTERED_FINE: u8 = 98;
const UNREGISTERED: u8 = 99;
const REGISTERED_FINE: u8 = 100;
const REGISTERED: u8 = 101;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;
/// The registered parameter that is no parameter.
const NO_PARAMETER: [u8; 2] = [127; 2];

/// What a message asks of a channel's voices.
pub enum Action<'a> {
    /// Regions start together. Without a key, they were started by a release and play out.
    Strike { key: Option<u8>, sounds: Vec<(&'a Region, Tone)> },
    /// The key just struck has no use in the instrument.
    Miss,
    /// A key's note ends, pedals considered.
    Release(u8),
    /// Everything stops at once.
    Hush,
    /// The [`Controls`] have changed.
    Adjust,
}

/// What a channel adds to each of its notes.
#[derive(Clone, Copy)]
pub struct Controls {
    /// One at power-up.
    pub gain: f64,
    pub pan: f64,
    pub cents: f64,
    pub wheel: f64,
}

/// The sixteen channels.
pub struct Channels<'a>([Channel<'a>; 16]);

impl<'a> Channels<'a> {
    pub fn new(instrument: &'a Instrument) -> Self {
        Self(std::array::from_fn(|number| Channel::new(instrument, number as u8)))
    }

    pub fn get(&self, number: u8) -> &Channel<'a> {
        &self.0[usize::from(number)]
    }

    /// Takes in an event that happens at `seconds`, and returns each channel's actions.
    pub fn apply(&mut self, event: Event, seconds: f64) -> Vec<(u8, Action<'a>)> {
        let touched = match event.message {
            Message::Reset => &mut self.0[..],
            _ => std::slice::from_mut(&mut self.0[usize::from(event.channel & 15)]),
        };
        let mut actions = Vec::new();
        for channel in touched {
            channel.apply(event.message, seconds);
            actions.extend(channel.actions.drain(..).map(|action| (channel.number, action)));
        }
        actions
    }

    /// The events that lift every key and pedal.
    pub fn hands_off() -> impl Iterator<Item = Event> {
        (0..16).flat_map(|channel| {
            [SUSTAIN, SOSTENUTO, ALL_NOTES_OFF]
                .map(|number| Event { channel, message: Message::Control { number, value: 0 } })
        })
    }
}

/// A note that has not ended.
struct Held {
    key: u8,
    since: f64,
    down: bool,
    /// The sostenuto pedal caught it.
    caught: bool,
}

pub struct Channel<'a> {
    instrument: &'a Instrument,
    number: u8,
    drums: bool,
    program: u8,
    preset: Option<&'a Preset>,
    keyboard: Keyboard,
    held: Vec<Held>,
    controllers: [u8; 128],
    bend: i16,
    pressure: u8,
    parameter: [u8; 2],
    /// The coarse and fine bytes of the bend range, the fine tuning and the coarse tuning.
    tuning: [[u8; 2]; 3],
    actions: Vec<Action<'a>>,
}

impl<'a> Channel<'a> {
    fn new(instrument: &'a Instrument, number: u8) -> Self {
        let mut channel = Self {
            instrument,
            number,
            drums: number == DRUM_CHANNEL,
            program: 0,
            preset: None,
            keyboard: Keyboard::new(number),
            held: Vec::new(),
            controllers: [0; 128],
            bend: 0,
            pressure: 0,
            parameter: NO_PARAMETER,
            tuning: [[2, 0], [CENTRE, 0], [CENTRE, 0]],
            actions: Vec::new(),
        };
        for (number, value) in [(VOLUME, POWER_UP_VOLUME), (PAN, CENTRE), (EXPRESSION, 127)] {
            channel.controllers[usize::from(number)] = value;
        }
        channel.select_preset();
        channel
    }

    pub fn is_drums(&self) -> bool {
        self.drums
    }

    pub fn controls(&self) -> Controls {
        let value = |number| f64::from(self.controller(number));
        let [range, fine, coarse] = self.tuning.map(|bytes| bytes.map(f64::from));
        let centred = |byte: f64| byte - f64::from(CENTRE);
        Controls {
            gain: (value(VOLUME) / f64::from(POWER_UP_VOLUME) * value(EXPRESSION) / 127.0).powi(2),
            pan: (centred(value(PAN)) / 63.0).max(-1.0),
            cents: f64::from(self.bend) / 8192.0 * (100.0 * range[0] + range[1])
                + 100.0 * (centred(fine[0] + fine[1] / 128.0) / 64.0 + centred(coarse[0])),
            wheel: (value(WHEEL) + f64::from(self.pressure)) / 127.0,
        }
    }

    fn controller(&self, number: u8) -> u8 {
        self.controllers[usize::from(number)]
    }

    fn apply(&mut self, message: Message, seconds: f64) {
        match message {
            Message::NoteOn { key, velocity } => self.press(key & 127, velocity.min(127), seconds),
            Message::NoteOff { key } => {
                self.held.iter_mut().for_each(|held| held.down &= held.key != key);
            }
            Message::Control { number, value } => self.control(number & 127, value.min(127)),
            Message::Program(program) => {
                self.program = program;
                self.select_preset();
            }
            Message::Drums(drums) => {
                self.drums = drums;
                self.select_preset();
            }
            Message::PitchBend(bend) => {
                self.bend = bend;
                self.actions.push(Action::Adjust);
            }
            Message::Pressure(pressure) => {
                self.pressure = pressure;
                self.actions.push(Action::Adjust);
            }
            Message::Reset => {
                *self = Self::new(self.instrument, self.number);
                self.actions.push(Action::Hush);
            }
        }
        self.end_unheld_notes(seconds);
    }

    fn select_preset(&mut self) {
        let bank = if self.drums { DRUM_BANK } else { self.controller(BANK).into() };
        self.preset = self.instrument.preset(bank, self.program);
    }

    fn press(&mut self, key: u8, velocity: u8, seconds: f64) {
        // Striking a key again ends its last note, even under the pedal, as on a piano.
        let again = self.held.iter().position(|held| held.key == key);
        let caught = again.is_some_and(|index| self.held.remove(index).caught);
        self.actions.extend(again.map(|_| Action::Release(key)));
        self.held.push(Held { key, since: seconds, down: true, caught });
        let sounds = self.preset.map(|preset| self.keyboard.press(preset, key, velocity));
        let sounds = sounds.unwrap_or_default();
        let missed = sounds.is_empty() && !self.preset.is_some_and(|p| p.acts_later(key, velocity));
        self.actions.push(Action::Strike { key: Some(key), sounds });
        self.actions.extend(missed.then_some(Action::Miss));
    }

    fn end_unheld_notes(&mut self, seconds: f64) {
        if self.controller(SUSTAIN) >= CENTRE {
            return;
        }
        for Held { key, since, .. } in self.held.extract_if(.., |held| !held.down && !held.caught) {
            self.actions.push(Action::Release(key));
            if let Some(preset) = self.preset {
                let sounds = self.keyboard.release(preset, key, seconds - since);
                self.actions.push(Action::Strike { key: None, sounds });
            }
        }
    }

    fn control(&mut self, number: u8, value: u8) {
        let before = std::mem::replace(&mut self.controllers[usize::from(number)], value);
        self.keyboard.control(number, value);
        match number {
            WHEEL | VOLUME | PAN | EXPRESSION => self.actions.push(Action::Adjust),
            SOSTENUTO if (before >= CENTRE) != (value >= CENTRE) => {
                self.held.iter_mut().for_each(|held| held.caught = value >= CENTRE);
            }
            REGISTERED => self.parameter[0] = value,
            REGISTERED_FINE => self.parameter[1] = value,
            UNREGISTERED | UNREGISTERED_FINE => self.parameter = NO_PARAMETER,
            DATA | DATA_FINE => {
                let [0, index @ 0..=2] = self.parameter else { return };
                let bytes = &mut self.tuning[usize::from(index)];
                *bytes = if number == DATA { [value, 0] } else { [bytes[0], value] };
                self.actions.push(Action::Adjust);
            }
            ALL_SOUND_OFF => {
                self.held.iter_mut().for_each(|held| held.down = false);
                self.actions.push(Action::Hush);
            }
            RESET_CONTROLLERS => {
                (self.bend, self.pressure, self.parameter) = (0, 0, NO_PARAMETER);
                for (number, value) in [(WHEEL, 0), (EXPRESSION, 127), (SUSTAIN, 0), (SOSTENUTO, 0)]
                {
                    self.control(number, value);
                }
            }
            // The mode messages above it also lift every key.
            ALL_NOTES_OFF.. => self.held.iter_mut().for_each(|held| held.down = false),
            _ => {}
        }
    }
}
