//! Instruments and their presets.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use ferrotone_audio::{Audio, Narrowed, Reader};
use serde::{Deserialize, Serialize};

use crate::region::Dialect;
use crate::waveform::BankFile;
use crate::{Error, Knob, Layout, Region, Waveform, sfz, soundfont};

/// The bank that holds drum kits.
pub const DRUM_BANK: u16 = 128;

/// A kind of instrument file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// SFZ text, beside its audio files.
    Sfz,
    /// A SoundFont 2 bank, or its compressed form, SF3.
    SoundFont,
}

impl Format {
    /// The kind of instrument that a file is, by its first bytes or else by its extension.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        let (path, mut head) = (path.as_ref(), [0; 12]);
        // Looking into a pipe would use up its first bytes.
        if path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && soundfont::has_signature(&head)
        {
            return Some(Self::SoundFont);
        }
        Self::from_extension(path)
    }

    fn from_extension(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "sfz" => Some(Self::Sfz),
            "sf2" | "sf3" => Some(Self::SoundFont),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Sfz => "SFZ",
            Self::SoundFont => "SoundFont 2",
        })
    }
}

/// Presets, and the waveforms that they share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instrument {
    /// Its own name, or else its file's.
    pub name: String,
    /// At least one, in order of bank and program.
    pub presets: Vec<Preset>,
    /// What [`Region::waveform`] indexes.
    pub waveforms: Vec<Waveform>,
    /// What was ignored or repaired, to be shown to the user once.
    pub warnings: Vec<String>,
    /// The opcodes that were ignored and make no difference to the sound.
    pub harmless: Vec<String>,
}

/// One sound of an instrument, which a program change selects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preset {
    /// Its name.
    pub name: String,
    /// The bank; [`DRUM_BANK`] for a drum kit.
    pub bank: u16,
    /// The program, from 0.
    pub program: u8,
    /// Every region that matches a note plays.
    pub regions: Vec<Region>,
    /// The controllers that it names or starts off their usual positions, in rising order.
    #[serde(skip)]
    pub knobs: Vec<Knob>,
    /// The one channel that plays it, if it was [assigned](Instrument::assign) to one.
    #[serde(skip)]
    pub(crate) channel: Option<u8>,
    /// The starting positions in an upload by release 0.1, which had no knobs.
    pub(crate) controllers: Vec<(u8, u8)>,
    /// The key switch that is in force until one is pressed.
    pub(crate) key_switch: Option<u8>,
}

impl Preset {
    /// Program 0 of bank 0.
    pub fn new(name: impl Into<String>, regions: Vec<Region>) -> Self {
        Self { name: name.into(), regions, ..Self::default() }
    }

    /// Whether a key has a use even if pressing it starts nothing: it is a key switch, or has a
    /// sound when it comes up.
    pub fn acts_later(&self, key: u8, velocity: u8) -> bool {
        Layout::new(self).acts_later(key, velocity)
    }

    /// Whether a note that the pedal holds rings on when its key is struck again. An SFZ limits
    /// that itself, with `note_polyphony`.
    pub fn layers_repeated_notes(&self) -> bool {
        self.regions.first().is_some_and(|region| region.dialect == Dialect::Sfz)
    }

    /// Makes a controller stand at `position` until a song moves it, and again after a reset.
    pub fn set_knob(&mut self, number: u16, position: u8) {
        let index = self.knobs.partition_point(|knob| knob.number < number);
        if self.knobs.get(index).is_none_or(|knob| knob.number != number) {
            self.knobs.insert(index, Knob { number, ..Knob::default() });
        }
        self.knobs[index].position = Some(position.min(127));
    }

    /// Where it starts a controller, if not where General MIDI does.
    pub fn starting_position(&self, number: u16) -> Option<u8> {
        let index = self.knobs.binary_search_by_key(&number, |knob| knob.number).ok();
        let mut old = self.controllers.iter().filter(|(other, _)| u16::from(*other) == number);
        index.and_then(|index| self.knobs[index].position).or_else(|| Some(old.next()?.1))
    }
}

impl Instrument {
    /// Puts an instrument together from its parts.
    pub fn new(name: impl Into<String>, presets: Vec<Preset>, waveforms: Vec<Waveform>) -> Self {
        Self { name: name.into(), presets, waveforms, warnings: Vec::new(), harmless: Vec::new() }
    }

    /// Opens an SFZ file, a SoundFont, or an audio file as by [`from_audio`](Self::from_audio).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match Format::of(path) {
            Some(Format::Sfz) => sfz::open(path, None),
            Some(Format::SoundFont) => soundfont::open(BankFile { path: path.into(), bytes: None }),
            None => Self::from_reader(stem(path), Reader::open_seekable(path)?),
        }
    }

    /// As [`open`](Self::open), for a file that is in memory. `name` stands for its path: an SFZ is
    /// known by that, and its samples and includes are looked for beside it.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: impl Into<Arc<[u8]>>) -> Result<Self, Error> {
        let path = name.as_ref();
        let bytes = bytes.into();
        let is_bank = bytes.first_chunk().is_some_and(soundfont::has_signature);
        match Format::from_extension(path) {
            format if is_bank || format == Some(Format::SoundFont) => {
                soundfont::open(BankFile { path: path.into(), bytes: Some(bytes) })
            }
            Some(_) => sfz::open(path, Some(&bytes)),
            None => Self::from_reader(stem(path), Reader::from_bytes(path, bytes)?),
        }
    }

    fn from_reader(name: String, reader: Reader) -> Result<Self, Error> {
        Ok(Self::from_waveform(Waveform::narrowed(name, Narrowed::read(reader)?)))
    }

    /// One sound across the whole keyboard, with its own root note and loop.
    pub fn from_audio(name: impl Into<String>, audio: Audio<i16>) -> Self {
        Self::from_waveform(Waveform::in_memory(name, audio))
    }

    fn from_waveform(waveform: Waveform) -> Self {
        let name = waveform.name.clone();
        let preset = Preset::new(name.clone(), vec![Region::new(0, &waveform.info)]);
        Self::new(name, vec![preset], vec![waveform])
    }

    /// The preset that a bank and program select. One that is absent falls back on the same
    /// program of the first bank, then on the first preset, but a kit only on another kit. An
    /// instrument with one preset plays it always.
    pub fn preset(&self, bank: u16, program: u8) -> Option<&Preset> {
        self.choose(None, bank, program)
    }

    /// As [`preset`](Self::preset), among those [assigned](Self::assign) to `channel` if it has any.
    pub fn preset_on(&self, channel: u8, bank: u16, program: u8) -> Option<&Preset> {
        let has_own = self.presets.iter().any(|preset| preset.channel == Some(channel));
        self.choose(has_own.then_some(channel), bank, program)
    }

    fn choose(&self, channel: Option<u8>, bank: u16, program: u8) -> Option<&Preset> {
        let offered = || self.presets.iter().filter(|preset| preset.channel == channel);
        if offered().nth(1).is_none() {
            return offered().next();
        }
        let alike = || offered().filter(|p| (p.bank == DRUM_BANK) == (bank == DRUM_BANK));
        alike()
            .find(|preset| (preset.bank, preset.program) == (bank, program))
            .or_else(|| alike().find(|preset| preset.program == program))
            .or_else(|| alike().next())
    }

    /// Has `channel`, from 0, play the presets of `other` and no others.
    pub fn assign(&mut self, channel: u8, other: Self) {
        self.presets.retain(|preset| preset.channel != Some(channel));
        for mut preset in other.presets {
            preset.channel = Some(channel);
            preset.regions.iter_mut().for_each(|region| region.waveform += self.waveforms.len());
            self.presets.push(preset);
        }
        self.waveforms.extend(other.waveforms);
    }

    /// Drops every preset but one, chosen by `PROGRAM`, `BANK:PROGRAM`, its name, or a part of its
    /// name that no other has.
    pub fn keep_preset(&mut self, choice: &str) -> Result<(), Error> {
        let found = self.find(choice.trim()).ok_or_else(|| Error::NoSuchPreset(choice.into()))?;
        self.presets = vec![self.presets.swap_remove(found)];
        Ok(())
    }

    fn find(&self, choice: &str) -> Option<usize> {
        let position = |test: &dyn Fn(&Preset) -> bool| self.presets.iter().position(test);
        if let Ok(program) = choice.parse::<u8>() {
            return position(&|preset| preset.program == program);
        }
        if let Some((bank, program)) = choice.split_once(':')
            && let (Ok(bank), Ok(program)) = (bank.parse(), program.parse())
        {
            return position(&|preset| (preset.bank, preset.program) == (bank, program));
        }
        let choice = choice.to_lowercase();
        let mentions = |preset: &Preset| preset.name.to_lowercase().contains(&choice);
        position(&|preset| preset.name.to_lowercase() == choice).or_else(|| {
            position(&mentions).filter(|&first| !self.presets[first + 1..].iter().any(mentions))
        })
    }
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
