//! Regions: when a waveform plays, which part of it, and how it sounds.

use std::ops::{Range, RangeInclusive};

use ferrotone_audio::{AudioInfo, Note};
use serde::{Deserialize, Serialize};

use crate::modulator::{Curve, Modulator, NoteInputs, Shape};
use crate::parameter::{Parameter, Parameters, Stage};
use crate::{ChannelState, Sounding, Stroke, Tone};

/// The release of a plain audio file, in seconds.
const PLAIN_RELEASE: f64 = 0.5;

/// What a region does about its loop and about the key's release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LoopMode {
    /// Plays once, or until the release has faded.
    NoLoop,
    /// Plays to the end, whenever the key comes up.
    OneShot,
    /// Loops until the release has faded.
    Continuous,
    /// Loops while the key is held, then plays on past the loop.
    Sustain,
}

/// What starts a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Trigger {
    /// A key goes down.
    Attack,
    /// A key goes down while no other is held.
    First,
    /// A key goes down while another is held.
    Legato,
    /// A note ends.
    Release,
    /// A key comes up, whatever the pedals.
    ReleaseKey,
    /// A controller moves.
    Controller,
}

impl Trigger {
    /// Whether it is the end of a note or of a key's press.
    pub fn is_release(self) -> bool {
        matches!(self, Self::Release | Self::ReleaseKey)
    }
}

/// A waveform, the notes that it answers, and how it sounds for each.
// An upload stores the fields in order, so what is new goes into the parameters and modulators.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// An index into [`Instrument::waveforms`](crate::Instrument::waveforms).
    pub waveform: usize,
    /// The keys that it answers.
    pub keys: RangeInclusive<u8>,
    /// The velocities that it answers.
    pub velocities: RangeInclusive<u8>,
    /// The key that plays the waveform at its own pitch, before tuning.
    pub root: u8,
    /// The frames that play, which lie within the waveform.
    pub span: Range<u64>,
    /// The loop, which lies within the waveform and ends within the span. It may start before the
    /// span does. It is present, and not empty, exactly when the mode loops.
    pub sample_loop: Option<Range<u64>>,
    /// Whether the loop is left, and whether the key's release counts.
    pub loop_mode: LoopMode,
    /// Whether it plays from the span's end to its start.
    pub reverse: bool,
    /// What starts it.
    pub trigger: Trigger,
    /// The choke group that it belongs to.
    pub group: Option<i64>,
    /// A later note in this group, on the same channel, cuts it off.
    pub choked_by: Option<i64>,
    /// Whether being choked starts its own release, and not a quick fade.
    pub choke_releases: bool,
    pub(crate) conditions: Conditions,
    pub(crate) fixed_key: Option<u8>,
    pub(crate) fixed_velocity: Option<u8>,
    pub(crate) dialect: Dialect,
    pub(crate) parameters: Parameters,
    pub(crate) modulators: Vec<Modulator>,
}

/// Where the formats give the same numbers different meanings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Dialect {
    Plain,
    /// Nothing is louder than its waveform, the sustain is linear in decibels, resonance lowers the
    /// passband by half its height, and a sweep's attack is convex.
    SoundFont,
    /// The waveform runs during the envelope's delay.
    Sfz,
}

/// What must hold, beyond key and velocity, for a region to play.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conditions {
    pub channels: RangeInclusive<u8>,
    /// The region plays on turn `turn`, from 0, of every `turns`.
    pub turn: u32,
    pub turns: u32,
    pub chance: Range<f32>,
    pub key_switch: Option<RangeInclusive<u8>>,
    pub controllers: Vec<(u8, RangeInclusive<u8>)>,
}

impl Region {
    /// Multiplies its level by `factor`.
    pub fn amplify(&mut self, factor: f64) {
        self.parameters.multiply(Parameter::Amplitude, factor);
    }

    /// Which of its instrument's stereo outputs it sounds on, from 0.
    pub fn output(&self) -> usize {
        usize::from(self.parameters.get(Parameter::Output) as u16)
    }

    /// The whole of a waveform on every key, with its own root note (or else 60) and loop. It
    /// starts at once, follows the square of the velocity, and has a short release.
    pub fn new(waveform: usize, info: &AudioInfo) -> Self {
        let mut parameters = Parameters::default();
        parameters.set(Parameter::Cents, -info.root_cents);
        parameters.set(Parameter::Envelope(Stage::Release), PLAIN_RELEASE);
        Self {
            waveform,
            keys: 0..=127,
            velocities: 0..=127,
            root: info.root_note.unwrap_or(Note::MIDDLE_C.number()),
            span: 0..info.frames.unwrap_or(0),
            sample_loop: info.sample_loop.clone(),
            loop_mode: match info.sample_loop {
                Some(_) => LoopMode::Sustain,
                None => LoopMode::NoLoop,
            },
            reverse: false,
            trigger: Trigger::Attack,
            group: None,
            choked_by: None,
            choke_releases: false,
            conditions: Conditions {
                channels: 0..=15,
                turn: 0,
                turns: 1,
                chance: 0.0..1.0,
                key_switch: None,
                controllers: Vec::new(),
            },
            fixed_key: None,
            fixed_velocity: None,
            dialect: Dialect::Plain,
            parameters,
            modulators: vec![Modulator::velocity_tracking(Shape::rising(Curve::Square), 1.0)],
        }
    }

    /// Sets the root note, and drops the fine tuning that went with the old one.
    pub fn set_root(&mut self, root: u8) {
        self.root = root;
        self.parameters.set(Parameter::Cents, 0.0);
    }

    /// Sets the attack and release, in seconds as in [`Envelope`](crate::Envelope).
    pub fn set_attack_and_release(&mut self, attack: f64, release: f64) {
        self.parameters.set(Parameter::Envelope(Stage::Attack), attack);
        self.parameters.set(Parameter::Envelope(Stage::Release), release);
    }

    /// Gives it this attack, whatever the note and the controllers.
    pub fn fix_attack(&mut self, seconds: f64) {
        self.fix_stage(Stage::Attack, seconds);
    }

    /// Gives it this release, whatever the note and the controllers.
    pub fn fix_release(&mut self, seconds: f64) {
        self.fix_stage(Stage::Release, seconds);
    }

    fn fix_stage(&mut self, stage: Stage, seconds: f64) {
        self.parameters.set(Parameter::Envelope(stage), seconds);
        self.parameters.remove(|parameter| parameter == Parameter::Shape(stage));
        self.modulators.retain(|modulator| modulator.target != Parameter::Envelope(stage));
    }

    /// Whether it is the first of the regions that take turns at a note, or takes no turns.
    pub fn is_first_alternative(&self) -> bool {
        self.conditions.turn == 0 && self.conditions.chance.start <= 0.0
    }

    /// Makes it play on every turn, for when its alternatives are dropped.
    pub fn play_every_turn(&mut self) {
        self.conditions =
            Conditions { turn: 0, turns: 1, chance: 0.0..1.0, ..self.conditions.clone() };
    }

    /// How it sounds for a note, with every controller at rest.
    pub fn tone(&self, key: u8, velocity: u8) -> Tone {
        let stroke = Stroke { region: self, preset: None, note: NoteInputs::new(key, velocity) };
        Sounding::new(stroke, &ChannelState::AT_REST).tone
    }

    /// Sets the loop, as far as it lies within the span's end. One that comes to nothing, or that
    /// play would start beyond, is dropped.
    pub(crate) fn set_loop(&mut self, mode: LoopMode, frames: Range<u64>) {
        let frames = frames.start..frames.end.min(self.span.end);
        let loops = matches!(mode, LoopMode::Continuous | LoopMode::Sustain);
        let usable = !frames.is_empty() && frames.end > self.span.start;
        self.sample_loop = (loops && usable).then_some(frames);
        self.loop_mode = if loops && !usable { LoopMode::NoLoop } else { mode };
    }
}
