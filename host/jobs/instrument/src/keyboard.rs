//! Choosing the regions that a note starts.

use crate::modulated::Modulated;
use crate::modulator::{Input, NoteInputs};
use crate::parameter::Parameter;
use crate::{ChannelState, Layout, Preset, Region, Sounding, Tone, Trigger};

/// A region that is to start, and the note that starts it.
#[derive(Clone, Copy, Debug)]
pub struct Stroke<'a> {
    /// The region.
    pub region: &'a Region,
    pub(crate) preset: Option<&'a Preset>,
    pub(crate) note: NoteInputs,
}

impl Stroke<'_> {
    /// The key that starts it.
    pub fn key(&self) -> u8 {
        self.note.key
    }

    /// How hard that key was struck.
    pub fn velocity(&self) -> u8 {
        self.note.velocity
    }

    /// The same region for another key and velocity.
    pub fn at(self, key: u8, velocity: u8) -> Self {
        Self { note: NoteInputs { key, velocity, ..self.note }, ..self }
    }
}

/// Something on a channel that has moved, and may start regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moved {
    /// This controller.
    Controller(u8),
    /// The pitch wheel.
    Bend,
    /// The channel's aftertouch.
    Pressure,
    /// This key's aftertouch.
    KeyPressure(u8),
}

/// What one MIDI channel remembers in order to choose regions: held keys, key switches, controllers
/// and whose turn it is. The same notes always give the same choices.
#[derive(Clone, Debug)]
pub struct Keyboard {
    /// Its controllers.
    pub state: ChannelState,
    channel: u8,
    /// Each key's note, until that ends.
    notes: [Option<NoteInputs>; 128],
    last: Option<NoteInputs>,
    presses: [u32; 128],
    /// How often controllers have started regions.
    controller_starts: u32,
    key_switch: Option<u8>,
    random: fastrand::Rng,
}

impl Keyboard {
    /// A channel, from 0, with no key down.
    pub fn new(channel: u8) -> Self {
        Self {
            state: ChannelState::AT_REST,
            channel,
            notes: [None; 128],
            last: None,
            presses: [0; 128],
            controller_starts: 0,
            key_switch: None,
            random: fastrand::Rng::with_seed(channel.into()),
        }
    }

    /// Notes that a controller has moved.
    pub fn control(&mut self, number: u8, value: u8) {
        self.state.moved[usize::from(number & 127)] = Some(value.min(127));
    }

    /// The regions that start when `key` goes down. For many notes use [`strike`](Self::strike).
    pub fn press<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        velocity: u8,
    ) -> Vec<(&'a Region, Tone)> {
        let mut strokes = Vec::new();
        self.strike(&Layout::new(preset), key, velocity, &mut strokes);
        self.tones(strokes)
    }

    /// The regions that start when `key` comes up and its note ends, after `held` seconds. They
    /// play to their end, as no key will release them.
    pub fn release<'a>(
        &mut self,
        preset: &'a Preset,
        key: u8,
        held: f64,
    ) -> Vec<(&'a Region, Tone)> {
        let (layout, mut strokes) = (Layout::new(preset), Vec::new());
        self.lift(&layout, key, held, &mut strokes);
        self.end(&layout, key, held, &mut strokes);
        self.tones(strokes)
    }

    fn tones<'a>(&self, strokes: Vec<Stroke<'a>>) -> Vec<(&'a Region, Tone)> {
        let tone = |stroke: Stroke<'a>| (stroke.region, Sounding::new(stroke, &self.state).tone);
        strokes.into_iter().map(tone).collect()
    }

    /// Puts `key` in force if it is a key switch.
    pub fn latch(&mut self, layout: &Layout, key: u8) {
        if layout.latches(key) {
            self.key_switch = Some(key);
        }
    }

    /// What `key` would start if it were the first to go down, without any chance.
    pub fn first_strokes<'a>(
        &self,
        layout: &Layout<'a>,
        key: u8,
        velocity: u8,
    ) -> impl Iterator<Item = Stroke<'a>> {
        let (note, preset) = (NoteInputs::new(key, velocity), Some(layout.preset));
        let strokes =
            layout.regions(key, velocity).map(move |region| Stroke { region, preset, note });
        strokes.filter(|it| {
            matches!(it.region.trigger, Trigger::Attack | Trigger::First) && self.allows(it)
        })
    }

    /// Adds to `strokes` what starts when `key` goes down.
    pub fn strike<'a>(
        &mut self,
        layout: &Layout<'a>,
        key: u8,
        velocity: u8,
        strokes: &mut Vec<Stroke<'a>>,
    ) {
        let key = key & 127;
        let alone = self.state.down & !(1 << key) == 0;
        self.state.down |= 1 << key;
        self.presses[usize::from(key)] = self.presses[usize::from(key)].wrapping_add(1);
        self.latch(layout, key);
        let note = NoteInputs {
            previous: self.last.map(|last| [last.key, last.velocity]),
            is_alternate: self.last.is_some_and(|last| !last.is_alternate),
            ..NoteInputs::new(key, velocity)
        };
        (self.notes[usize::from(key)], self.last) = (Some(note), Some(note));
        let triggers = [Trigger::Attack, if alone { Trigger::First } else { Trigger::Legato }];
        self.start(layout, &triggers, note, strokes);
    }

    /// Adds to `strokes` what starts when `key` comes up after `held` seconds, whatever the pedals.
    pub fn lift<'a>(
        &mut self,
        layout: &Layout<'a>,
        key: u8,
        held: f64,
        strokes: &mut Vec<Stroke<'a>>,
    ) {
        let key = key & 127;
        self.state.down &= !(1 << key);
        if let Some(note) = self.notes[usize::from(key)]
            && layout.regions(key, note.velocity).any(|it| it.trigger == Trigger::ReleaseKey)
        {
            self.start(layout, &[Trigger::ReleaseKey], NoteInputs { held, ..note }, strokes);
        }
    }

    /// Adds to `strokes` what starts when `key`'s note ends after `held` seconds. Under the sustain
    /// pedal, that is when the pedal comes up.
    pub fn end<'a>(
        &mut self,
        layout: &Layout<'a>,
        key: u8,
        held: f64,
        strokes: &mut Vec<Stroke<'a>>,
    ) {
        if let Some(note) = self.notes[usize::from(key & 127)].take() {
            self.start(layout, &[Trigger::Release], NoteInputs { held, ..note }, strokes);
        }
    }

    /// Adds to `strokes` what starts now that something has moved.
    pub fn follow<'a>(&mut self, layout: &Layout<'a>, moved: Moved, strokes: &mut Vec<Stroke<'a>>) {
        if layout.started_by_controllers.is_empty() {
            return;
        }
        let (input, key) = match moved {
            Moved::Controller(number) => (Input::Controller(number), None),
            Moved::Bend => (Input::Bend, None),
            Moved::Pressure => (Input::Pressure, None),
            Moved::KeyPressure(key) => (Input::KeyPressure, Some(key)),
        };
        let (draw, mut any_moved) = (self.random.f32(), false);
        for &region in &layout.started_by_controllers {
            let note = NoteInputs { draw, ..NoteInputs::new(key.unwrap_or(region.root), 127) };
            let stroke = Stroke { region, preset: Some(layout.preset), note };
            if Modulated::at_start(&stroke, &self.state).is_started_by(input)
                && key.is_none_or(|key| region.keys.contains(&key))
            {
                any_moved = true;
                strokes.extend(Some(stroke).filter(|stroke| self.allows(stroke)));
            }
        }
        self.controller_starts = self.controller_starts.wrapping_add(any_moved.into());
    }

    fn start<'a>(
        &mut self,
        layout: &Layout<'a>,
        triggers: &[Trigger],
        note: NoteInputs,
        strokes: &mut Vec<Stroke<'a>>,
    ) {
        let note = NoteInputs { draw: self.random.f32(), ..note };
        let regions = layout.regions(note.key, note.velocity);
        let triggered = regions.filter(|region| triggers.contains(&region.trigger));
        let offered = triggered.map(|region| Stroke { region, preset: Some(layout.preset), note });
        strokes.extend(offered.filter(|stroke| self.allows(stroke)));
    }

    fn allows(&self, stroke: &Stroke) -> bool {
        let wanted = &stroke.region.conditions;
        let key_switch = self.key_switch.or_else(|| stroke.preset?.key_switch);
        let position = |number: u8| self.state.position(number.into(), stroke.preset);
        wanted.channels.contains(&self.channel)
            && wanted.chance.contains(&stroke.note.draw)
            && (wanted.key_switch.as_ref())
                .is_none_or(|keys| key_switch.is_some_and(|key| keys.contains(&key)))
            && wanted.controllers.iter().all(|(number, range)| range.contains(&position(*number)))
            && self.is_turn_of(stroke.region)
            && Modulated::at_start(stroke, &self.state).get(Parameter::Gate, 0.0, 1.0) > 0.0
    }

    /// Every press within a region's keys takes a turn, whatever its velocity.
    fn is_turn_of(&self, region: &Region) -> bool {
        let presses =
            || region.keys.clone().map(|key| u64::from(self.presses[usize::from(key & 127)]));
        let taken = || match region.trigger {
            Trigger::Controller => self.controller_starts.into(),
            _ => presses().sum::<u64>().saturating_sub(1),
        };
        let (turn, turns) = (u64::from(region.conditions.turn), u64::from(region.conditions.turns));
        turns <= 1 || taken() % turns == turn
    }
}
