//! One channel: its preset, its held notes and its pedals.

use ferrotone_instrument::{ChannelState, DRUM_BANK, Keyboard, Layout, Moved, Preset, Stroke};

use super::controllers::*;
use super::tuning::{Glide, Tuning};
use super::{Action, Asked, Bank, Levels, program};
use crate::midi::{Message, PORT_CHANNELS, Standard};

/// A note that has not ended.
#[derive(Clone, Copy)]
struct Held {
    key: u8,
    since: f64,
    down: bool,
    /// The sostenuto pedal caught it.
    caught: bool,
}

/// One message's surroundings.
struct Moment<'a, 'b> {
    channel: u8,
    layout: Option<&'b Layout<'a>>,
    seconds: f64,
    asked: &'b mut Asked<'a>,
}

impl<'a> Moment<'a, '_> {
    fn ask(&mut self, action: Action) {
        self.asked.actions.push((self.channel, action));
    }

    /// Starts the regions that `choose` gives, and says whether there were any.
    fn start(
        &mut self,
        key: Option<u8>,
        glide: Glide,
        choose: impl FnOnce(&Layout<'a>, &mut Vec<Stroke<'a>>),
    ) -> bool {
        let first = self.asked.strokes.len();
        if let Some(layout) = self.layout {
            choose(layout, &mut self.asked.strokes);
        }
        let strokes = first..self.asked.strokes.len();
        let any = !strokes.is_empty();
        if any || key.is_some() {
            self.ask(Action::Strike { key, strokes, glide });
        }
        any
    }

    fn play_out(&mut self, choose: impl FnOnce(&Layout<'a>, &mut Vec<Stroke<'a>>)) {
        self.start(None, Glide::default(), choose);
    }
}

pub struct Channel<'a> {
    number: u8,
    standard: Standard,
    drums: bool,
    /// The preset, and its place in the bank.
    preset: Option<(usize, &'a Preset)>,
    keyboard: Keyboard,
    held: Vec<Held>,
    tuning: Tuning,
    master_gain: f64,
    mono: bool,
    /// Where portamento starts, and a key from which the next note slides even without it.
    last_key: Option<u8>,
    slide_from: Option<u8>,
}

impl<'a> Channel<'a> {
    pub(super) fn new(bank: &Bank<'a>, number: u8) -> Self {
        Self::at_power_up(bank, number, Vec::with_capacity(128))
    }

    fn at_power_up(bank: &Bank<'a>, number: u8, held: Vec<Held>) -> Self {
        let mut channel = Self {
            number,
            standard: Standard::Gm,
            drums: number % PORT_CHANNELS == DRUM_CHANNEL,
            preset: None,
            keyboard: Keyboard::new(number % PORT_CHANNELS),
            held,
            tuning: Tuning::POWER_UP,
            master_gain: 1.0,
            mono: false,
            last_key: None,
            slide_from: None,
        };
        channel.select_preset(bank);
        channel
    }

    pub fn is_drums(&self) -> bool {
        self.drums
    }

    pub fn state(&self) -> &ChannelState {
        &self.keyboard.state
    }

    pub fn levels(&self) -> Levels {
        let (state, value) = (self.state(), |number| f64::from(self.position(number)));
        Levels {
            master: self.master_gain,
            volume: (value(VOLUME) / f64::from(POWER_UP_VOLUME)).powi(2),
            expression: (value(EXPRESSION) / 127.0).powi(2),
            pan: ((value(PAN) - f64::from(CENTRE)) / 63.0).max(-1.0),
            bend: f64::from(state.bend) / 8192.0 * state.bend_range,
            tuning: self.tuning.cents(self.drums),
            scale: if self.drums { [0.0; 12] } else { self.tuning.scale },
            wheel: value(WHEEL) / 127.0 * self.tuning.modulation_depth(),
            pressure: f64::from(state.pressure) / 127.0,
            sends: [f64::from(self.reverb()) / 127.0, value(CHORUS) / 127.0],
        }
    }

    /// An instrument's own routes find this controller at zero, as its author's player did.
    fn reverb(&self) -> u8 {
        let knob = || self.preset?.1.starting_position(REVERB.into());
        self.state().moved[usize::from(REVERB)].or_else(knob).unwrap_or(POWER_UP_REVERB)
    }

    fn position(&self, number: u8) -> u8 {
        self.state().position(number.into(), self.preset.map(|(_, preset)| preset))
    }

    pub(super) fn apply(
        &mut self,
        bank: &Bank<'a>,
        message: Message,
        seconds: f64,
        asked: &mut Asked<'a>,
    ) {
        let layout = self.preset.map(|(index, _)| &bank.layouts[index]);
        let now = &mut Moment { channel: self.number, layout, seconds, asked };
        match message {
            Message::NoteOn { key, velocity } => self.press(key & 127, velocity.min(127), now),
            Message::NoteOff { key } => self.lift(|other| other == key, now),
            Message::Skipped { key } => {
                if let Some(layout) = layout {
                    self.keyboard.latch(layout, key & 127);
                }
            }
            Message::Control { number, value } => self.control(number & 127, value.min(127), now),
            Message::Program(program) => {
                self.keyboard.state.program = program;
                self.select_preset(bank);
            }
            Message::Drums(drums) => {
                self.drums = drums;
                // Under XG the bank would say otherwise.
                if self.standard == Standard::Xg {
                    self.keyboard.state.moved[usize::from(BANK)] = None;
                }
                self.select_preset(bank);
            }
            Message::Standard(standard) => self.standard = standard,
            Message::Reset => {
                self.held.clear();
                *self = Self::at_power_up(bank, self.number, std::mem::take(&mut self.held));
                now.ask(Action::Hush);
            }
            Message::HandsOff => {
                for pedal in [SUSTAIN, SOSTENUTO] {
                    if self.position(pedal) >= CENTRE {
                        self.control(pedal, 0, now);
                    }
                }
                self.lift(|_| true, now);
                self.end_unheld_notes(now);
                now.ask(Action::ReleaseAll);
            }
            _ => self.adjust(message, now),
        }
        self.end_unheld_notes(now);
    }

    /// The messages, other than controllers, that move sounding notes.
    fn adjust(&mut self, message: Message, now: &mut Moment<'a, '_>) {
        let (state, mut moved) = (&mut self.keyboard.state, None);
        match message {
            Message::PitchBend(bend) => (state.bend, moved) = (bend, Some(Moved::Bend)),
            Message::Pressure(pressure) => {
                (state.pressure, moved) = (pressure, Some(Moved::Pressure))
            }
            Message::KeyPressure { key, pressure } => {
                state.key_pressure[usize::from(key & 127)] = pressure;
                moved = Some(Moved::KeyPressure(key & 127));
            }
            Message::MasterVolume(volume) => {
                self.master_gain = (f64::from(volume) / 16_383.0).min(1.0).powi(2)
            }
            Message::MasterTuning(hundredths) => {
                self.tuning.master[0] = f64::from(hundredths) / 100.0
            }
            Message::Transpose(semitones) => self.tuning.master[1] = 100.0 * f64::from(semitones),
            Message::ScaleTuning { channels, degree, hundredths }
                if channels >> (self.number % PORT_CHANNELS) & 1 == 1 =>
            {
                self.tuning.scale[usize::from(degree % 12)] = f32::from(hundredths) / 100.0
            }
            _ => return,
        }
        now.ask(Action::Adjust);
        if let Some(moved) = moved {
            now.play_out(|layout, strokes| self.keyboard.follow(layout, moved, strokes));
        }
    }

    fn select_preset(&mut self, Bank { instrument, .. }: &Bank<'a>) {
        let coarse = self.state().moved[usize::from(BANK)];
        // Songs use GM2's bank numbers without announcing it. A bank's own use of them comes first.
        let is_own = instrument.presets.iter().any(|it| Some(it.bank) == coarse.map(u16::from));
        let standard = match self.standard {
            Standard::Gm if !is_own => Standard::Gm2,
            standard => standard,
        };
        let bank = program::bank(standard, coarse, self.position(BANK_FINE), self.drums);
        self.drums = bank == DRUM_BANK;
        let preset = instrument.preset_on(self.number, bank, self.state().program);
        let mut all = instrument.presets.iter().enumerate();
        self.preset = preset.and_then(|preset| all.find(|(_, other)| std::ptr::eq(*other, preset)));
    }

    fn press(&mut self, key: u8, velocity: u8, now: &mut Moment<'a, '_>) {
        let again = self.held.iter().position(|held| held.key == key);
        let again = again.map(|index| self.held.remove(index));
        let caught = again.is_some_and(|held| held.caught);
        let layers = self.preset.is_some_and(|(_, preset)| preset.layers_repeated_notes());
        if again.is_some_and(|held| held.down || !layers) {
            now.ask(Action::Lift(key));
            now.ask(Action::Release(key));
        }
        if self.mono && !self.drums {
            now.ask(Action::ReleaseAll);
        }
        self.held.push(Held { key, since: now.seconds, down: true, caught });

        let is_portamento = self.position(PORTAMENTO) >= CENTRE && !self.drums;
        let from = self.slide_from.take().or(self.last_key.filter(|_| is_portamento));
        // A song that asks for portamento and gives it no time still means it to be heard.
        let time = self.state().moved[usize::from(PORTAMENTO_TIME)].unwrap_or(CENTRE);
        let glide = from.map(|from| Glide::new(from, key, time));
        self.last_key = Some(key);
        let sounds = now.start(Some(key), glide.unwrap_or_default(), |layout, strokes| {
            self.keyboard.strike(layout, key, velocity, strokes)
        });
        if !sounds && !now.layout.is_some_and(|layout| layout.acts_later(key, velocity)) {
            now.ask(Action::Miss);
        }
    }

    fn lift(&mut self, is_lifted: impl Fn(u8) -> bool, now: &mut Moment<'a, '_>) {
        for held in self.held.iter_mut().filter(|held| held.down && is_lifted(held.key)) {
            let (key, seconds) = (held.key, now.seconds - held.since);
            held.down = false;
            now.ask(Action::Lift(key));
            now.play_out(|layout, strokes| self.keyboard.lift(layout, key, seconds, strokes));
        }
    }

    fn end_unheld_notes(&mut self, now: &mut Moment<'a, '_>) {
        if self.position(SUSTAIN) >= CENTRE {
            return;
        }
        for Held { key, since, .. } in self.held.extract_if(.., |held| !held.down && !held.caught) {
            let seconds = now.seconds - since;
            now.ask(Action::Release(key));
            now.play_out(|layout, strokes| self.keyboard.end(layout, key, seconds, strokes));
        }
    }

    fn control(&mut self, number: u8, value: u8, now: &mut Moment<'a, '_>) {
        let before = self.position(number);
        // Instruments give their knobs the numbers of mode messages. Three of those must still work.
        let mut knobs = self.preset.iter().flat_map(|(_, preset)| &preset.knobs);
        let is_mode = matches!(number, ALL_SOUND_OFF | RESET_CONTROLLERS | ALL_NOTES_OFF)
            || (number > ALL_SOUND_OFF && !knobs.any(|knob| knob.number == u16::from(number)));
        if !is_mode {
            self.keyboard.control(number, value);
        }
        self.tuning.control(number, value);
        self.keyboard.state.bend_range = self.tuning.bend_range();
        match number {
            SOSTENUTO if (before >= CENTRE) != (value >= CENTRE) => {
                self.held.iter_mut().for_each(|held| held.caught = value >= CENTRE);
            }
            PORTAMENTO_FROM => self.slide_from = Some(value),
            ALL_SOUND_OFF => {
                self.lift(|_| true, now);
                return now.ask(Action::Hush);
            }
            RESET_CONTROLLERS => {
                self.reset_controllers();
                return now.ask(Action::Adjust);
            }
            // The mode messages above it also lift every key.
            ALL_NOTES_OFF.. if is_mode => {
                self.mono = number == MONO || (self.mono && number != POLY);
                return self.lift(|_| true, now);
            }
            _ => {}
        }
        now.ask(Action::Adjust);
        let moved = Moved::Controller(number);
        now.play_out(|layout, strokes| self.keyboard.follow(layout, moved, strokes));
    }

    fn reset_controllers(&mut self) {
        let (state, preset) = (&mut self.keyboard.state, self.preset.map(|(_, preset)| preset));
        (state.bend, state.pressure, state.key_pressure) = (0, 0, [0; 128]);
        for (number, moved) in (0..=127).zip(&mut state.moved) {
            let is_knob = preset.is_some_and(|it| it.starting_position(number.into()).is_some());
            moved.take_if(|_| is_knob || !outlasts_reset(number));
        }
        self.held.iter_mut().for_each(|held| held.caught = false);
        self.tuning.deselect();
    }
}
