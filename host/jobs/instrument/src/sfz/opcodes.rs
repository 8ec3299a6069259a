//! The opcodes in force under a header, and the region that they come to.

use std::ops::Range;
use std::rc::Rc;

use ferrotone_audio::AudioInfo;

use super::conditions::{Windows, set_high, set_low};
use super::names::TIME_SCALE;
use super::preprocessor::Place;
use super::sound::Sound;
use super::value::{Rejection, Value};
use crate::parameter::Parameter;
use crate::rework::{LoopType, Rework};
use crate::{LoopMode, Region, Trigger};

#[derive(Clone)]
pub struct Opcodes {
    /// The sample's path, and the line that gave it.
    pub sample: Option<(Rc<str>, Place)>,
    /// Holds what needs no further work.
    region: Region,
    keys: [i32; 2],
    /// `None` stands for the sample's own.
    root: Option<u8>,
    offset: u64,
    /// The last frame; negative for a region that is silent and only chokes others.
    end: i64,
    loop_mode: Option<LoopMode>,
    loop_first: Option<u64>,
    loop_last: Option<u64>,
    pub default_key_switch: Option<u8>,
    loop_type: LoopType,
    crossfade_seconds: f64,
    /// How often the whole sample plays, and how often its loop does, if not for ever.
    count: Option<u64>,
    loop_count: Option<u64>,
    invert: bool,
    /// The header's place in the file, which names a limit of polyphony that is set under it.
    pub header: usize,
    windows: Windows,
    sound: Sound,
}

impl Default for Opcodes {
    fn default() -> Self {
        let nothing = AudioInfo::new(1, 1, ferrotone_audio::SampleFormat::I16);
        Self {
            sample: None,
            region: Region::new(0, &nothing),
            keys: [0, 127],
            root: Some(60),
            offset: 0,
            end: i64::MAX,
            loop_mode: None,
            loop_first: None,
            loop_last: None,
            default_key_switch: None,
            loop_type: LoopType::Forward,
            crossfade_seconds: 0.0,
            count: None,
            loop_count: None,
            invert: false,
            header: 0,
            windows: Windows::default(),
            sound: Sound::default(),
        }
    }
}

const LOOP_MODES: [(&str, LoopMode); 4] = [
    ("no_loop", LoopMode::NoLoop),
    ("one_shot", LoopMode::OneShot),
    ("loop_continuous", LoopMode::Continuous),
    ("loop_sustain", LoopMode::Sustain),
];
const TRIGGERS: [(&str, Trigger); 5] = [
    ("attack", Trigger::Attack),
    ("first", Trigger::First),
    ("legato", Trigger::Legato),
    ("release", Trigger::Release),
    ("release_key", Trigger::ReleaseKey),
];
const LOOP_TYPES: [(&str, LoopType); 3] = [
    ("forward", LoopType::Forward),
    ("backward", LoopType::Backward),
    ("alternate", LoopType::Alternate),
];
/// The `off_time` of `off_mode=time`, in seconds.
const USUAL_OFF_TIME: f64 = 0.006;

impl Opcodes {
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let region = &mut self.region;
        let group = || value.integer().map(|group| (group != 0).then_some(group));
        match name {
            "key" => (self.keys, self.root) = ([value.any_key()?; 2], Some(value.key()?)),
            "lokey" => self.keys[0] = value.any_key()?,
            "hikey" => self.keys[1] = value.any_key()?,
            "pitch_keycenter" if value.text.eq_ignore_ascii_case("sample") => self.root = None,
            "pitch_keycenter" => self.root = Some(value.key()?),
            "lovel" => set_low(&mut region.velocities, value.midi()?),
            "hivel" => set_high(&mut region.velocities, value.midi()?),
            "offset" => self.offset = value.frame()?,
            "end" => self.end = value.integer()?,
            "loop_mode" | "loopmode" => self.loop_mode = Some(value.choice(&LOOP_MODES)?),
            "loop_start" | "loopstart" => self.loop_first = Some(value.frame()?),
            "loop_end" | "loopend" => self.loop_last = Some(value.frame()?),
            "loop_type" | "looptype" => self.loop_type = value.choice(&LOOP_TYPES)?,
            "loop_crossfade" => self.crossfade_seconds = value.number()?,
            "count" => self.count = Some(value.frame()?).filter(|&count| count > 0),
            "loop_count" | "loopcount" => self.loop_count = Some(value.frame()?).filter(|&n| n > 0),
            "phase" => self.invert = value.choice(&[("normal", false), ("invert", true)])?,
            "sw_default" => self.default_key_switch = Some(value.key()?),
            "direction" => {
                region.reverse = value.choice(&[("forward", false), ("reverse", true)])?
            }
            "trigger" => region.trigger = value.choice(&TRIGGERS)?,
            "group" | "polyphony_group" => region.group = group()?,
            "off_by" | "offby" => region.choked_by = group()?,
            _ => return self.set_manners(name, value),
        }
        Ok(())
    }

    /// The opcodes about other notes and the pedals.
    fn set_manners(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let parameters = &mut self.sound.parameters;
        let switch = |off, on| value.choice(&[("off", off), ("on", on)]);
        let (parameter, number) = match name {
            "off_mode" | "offmode" => {
                let time = parameters.get(Parameter::OffTime).max(USUAL_OFF_TIME);
                let modes =
                    [("fast", (false, 0.0)), ("normal", (true, 0.0)), ("time", (false, time))];
                let (releases, time) = value.choice(&modes)?;
                self.region.choke_releases = releases;
                (Parameter::OffTime, time)
            }
            "off_time" => (Parameter::OffTime, TIME_SCALE * value.number()?),
            "polyphony" => {
                let notes = value.number().or_else(|_| value.choice(&[("legato_last", 1.0)]));
                parameters.set(Parameter::PolyphonyScope, self.header as f64);
                (Parameter::Polyphony, notes?)
            }
            "output" => (Parameter::Output, value.number()?),
            "note_polyphony" => (Parameter::KeyPolyphony, value.number()?),
            "note_selfmask" => (Parameter::SparesLouder, switch(0.0, 1.0)?),
            "sustain_cc" => (Parameter::Pedal, value.number()?),
            "sustain_lo" => (Parameter::PedalThreshold, value.number()?),
            "sustain_sw" => (Parameter::PedalThreshold, switch(128.0, 64.0)?),
            "sw_vel" => {
                (Parameter::PreviousVelocity, value.choice(&[("current", 0.0), ("previous", 1.0)])?)
            }
            _ => {
                return match self.windows.set(&mut self.region.conditions, name, value) {
                    Err(Rejection::UnknownOpcode) => self.sound.set(name, value),
                    result => result,
                };
            }
        };
        parameters.set(parameter, number);
        Ok(())
    }

    /// Whether any key or controller can start the region.
    pub fn can_start(&self) -> bool {
        self.windows.has_starter() || (self.keys[1] >= 0 && self.keys[0] <= 127)
    }

    pub fn is_silent(&self) -> bool {
        self.end < 0
    }

    /// Plays the whole waveform with its own root note and loop, whatever was asked for.
    pub fn follow_waveform(&mut self) {
        (self.root, self.loop_mode) = (None, None);
        (self.offset, self.end, self.loop_first, self.loop_last) = (0, i64::MAX, None, None);
    }

    /// The region, or why there is none.
    pub fn region(&self, waveform: usize, info: &AudioInfo) -> Result<Region, &'static str> {
        let frames = info.frames.unwrap_or(0);
        let keys = if self.keys[1] < 0 { [0, 127] } else { self.keys };
        let [low, high] = keys.map(|key| key.clamp(0, 127) as u8);
        let span = self.offset..frames.min((self.end as u64).saturating_add(1));
        let mut region = Region { waveform, keys: low..=high, span, ..self.region.clone() };
        if region.keys.is_empty() || region.velocities.is_empty() {
            return Err("its range of keys or velocities ends before it starts");
        } else if region.span.is_empty() {
            return Err("it starts at or past its sample's end");
        }
        self.sound.apply(&mut region, info.rate);
        region.modulators.extend(self.windows.modulators());
        if self.windows.has_starter() {
            region.trigger = Trigger::Controller;
        }
        region.root = self.root.or(info.root_note).unwrap_or(region.root);
        if self.root.is_none() {
            region.parameters.add(Parameter::Cents, -info.root_cents);
        }
        let (mode, sample_loop) = self.wanted_loop(info);
        region.set_loop(mode, sample_loop);
        Ok(region)
    }

    /// What must be done to a copy of `region`'s waveform for it to play as the text asks.
    pub fn rework(&self, region: &Region, rate: u32) -> Rework {
        let plain = Rework { invert: self.invert, ..Rework::default() };
        match (self.count, region.sample_loop.clone()) {
            (Some(count), _) => Rework { cycle: region.span.clone(), repeats: count - 1, ..plain },
            (None, None) => plain,
            (None, Some(cycle)) => Rework {
                cycle,
                loop_type: if self.loop_count.is_some() {
                    LoopType::Forward
                } else {
                    self.loop_type
                },
                crossfade: (self.crossfade_seconds * f64::from(rate)) as u64,
                repeats: self.loop_count.unwrap_or(0),
                ..plain
            },
        }
    }

    /// What is wrong with the loop that the text asks for, if `region` had to drop it.
    pub fn lost_loop(&self, region: &Region, info: &AudioInfo) -> Option<&'static str> {
        let (mode, frames) = self.wanted_loop(info);
        let asked = self.loop_mode.is_some() || self.loop_first.or(self.loop_last).is_some();
        (asked && mode != region.loop_mode).then_some(match frames.is_empty() {
            true => "ends before it starts; correct loop_start or loop_end",
            false => "lies outside the audio that plays; correct its points, offset or end",
        })
    }

    fn wanted_loop(&self, info: &AudioInfo) -> (LoopMode, Range<u64>) {
        let own_loop = info.sample_loop.clone().unwrap_or(0..info.frames.unwrap_or(0));
        let mode = match (self.region.trigger, self.loop_mode, &info.sample_loop) {
            (trigger, ..) if trigger.is_release() || self.count.is_some() => LoopMode::OneShot,
            (_, Some(mode), _) => mode,
            (_, None, Some(_)) => LoopMode::Continuous,
            (_, None, None) => LoopMode::NoLoop,
        };
        let loop_end = self.loop_last.map_or(own_loop.end, |last| last + 1);
        (mode, self.loop_first.unwrap_or(own_loop.start)..loop_end)
    }
}
