//! The opcodes in force under a header, and the region that they come to.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use ferrotone_audio::AudioInfo;

use super::preprocessor::Place;
use super::sound::Sound;
use super::value::{Rejection, Value, numbered};
use crate::parameter::Parameter;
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
    started_by_controller: bool,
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
            started_by_controller: false,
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
    ("release_key", Trigger::Release),
];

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
            "loop_type" | "looptype" => value.choice(&[("forward", ())])?,
            "direction" => {
                region.reverse = value.choice(&[("forward", false), ("reverse", true)])?
            }
            "trigger" => region.trigger = value.choice(&TRIGGERS)?,
            "group" | "polyphony_group" => region.group = group()?,
            "off_by" | "offby" => region.choked_by = group()?,
            "off_mode" => {
                region.choke_releases = value.choice(&[("fast", false), ("normal", true)])?
            }
            _ => return self.set_condition(name, value),
        }
        Ok(())
    }

    fn set_condition(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let wanted = &mut self.region.conditions;
        let from_one = || value.integer().map(|count| count.clamp(1, u32::MAX.into()) as u32);
        match (name, numbered(name)) {
            ("lochan", _) => set_low(&mut wanted.channels, value.midi()?.saturating_sub(1)),
            ("hichan", _) => set_high(&mut wanted.channels, value.midi()?.saturating_sub(1)),
            ("seq_length", _) => wanted.turns = from_one()?,
            ("seq_position", _) => wanted.turn = from_one()? - 1,
            ("lorand", _) => wanted.chance.start = value.number()? as f32,
            ("hirand", _) => wanted.chance.end = value.number()? as f32,
            ("sw_last", _) => wanted.key_switch = Some(value.key()?..=value.key()?),
            ("sw_lolast", _) => set_low(wanted.key_switch.get_or_insert(0..=127), value.key()?),
            ("sw_hilast", _) => set_high(wanted.key_switch.get_or_insert(0..=127), value.key()?),
            ("sw_default", _) => self.default_key_switch = Some(value.key()?),
            // The switches are known from the regions that wait for them.
            ("sw_lokey" | "sw_hikey", _) => {}
            (_, Some((bound @ ("locc" | "hicc"), number))) => {
                let position = value.midi()?;
                let known = wanted.controllers.iter().position(|&(other, _)| other == number);
                let mut range = known.map_or(0..=127, |index| wanted.controllers.remove(index).1);
                if bound == "locc" {
                    set_low(&mut range, position)
                } else {
                    set_high(&mut range, position)
                }
                wanted.controllers.push((number, range));
            }
            (_, Some(("on_locc" | "on_hicc" | "start_locc" | "start_hicc", _))) => {
                self.started_by_controller = true;
                return Err(Rejection::UnknownOpcode);
            }
            _ => return self.sound.set(name, value),
        }
        Ok(())
    }

    /// Whether any key can start the region.
    pub fn answers_keys(&self) -> bool {
        !self.started_by_controller && self.keys[1] >= 0 && self.keys[0] <= 127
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
        let [low, high] = self.keys.map(|key| key.clamp(0, 127) as u8);
        let span = self.offset..frames.min((self.end as u64).saturating_add(1));
        let mut region = Region { waveform, keys: low..=high, span, ..self.region.clone() };
        if region.keys.is_empty() || region.velocities.is_empty() {
            return Err("its range of keys or velocities ends before it starts");
        } else if region.span.is_empty() {
            return Err("it starts at or past its sample's end");
        }
        self.sound.apply(&mut region);
        region.root = self.root.or(info.root_note).unwrap_or(region.root);
        if self.root.is_none() {
            region.parameters.add(Parameter::Cents, -info.root_cents);
        }
        let (mode, sample_loop) = self.wanted_loop(info);
        region.set_loop(mode, sample_loop);
        Ok(region)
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
            (Trigger::Release, ..) => LoopMode::OneShot,
            (_, Some(mode), _) => mode,
            (_, None, Some(_)) => LoopMode::Continuous,
            (_, None, None) => LoopMode::NoLoop,
        };
        let loop_end = self.loop_last.map_or(own_loop.end, |last| last + 1);
        (mode, self.loop_first.unwrap_or(own_loop.start)..loop_end)
    }
}

fn set_low(range: &mut RangeInclusive<u8>, low: u8) {
    *range = low..=*range.end();
}

fn set_high(range: &mut RangeInclusive<u8>, high: u8) {
    *range = *range.start()..=high;
}
