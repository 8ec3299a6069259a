//! Banks: instruments compiled for a core that plays by itself, and the MIDI that plays them.
//!
//! ```
//! use ferrotone_contract::{Board, CoreSpec};
//! use ferrotone_handle::Handle;
//! use ferrotone_player::bank::{Bank, BankOptions, Cable};
//! use ferrotone_player::{demo, midi::Score};
//! use ferrotone_progress::Unwatched;
//!
//! let spec = CoreSpec::module_for(&Board::ULX3S);
//! let bank = Bank::compile(demo::instrument(), &spec, &BankOptions::default(), &mut Unwatched)?;
//! let mut device = Handle::new(Box::new(ferrotone_model::Model::new(&spec)))?;
//! bank.start_on(&mut device, &mut Unwatched)?;
//!
//! let mut cable = Cable::of(&Score::chord(&[60, 64], 100, 2000, 46_875), spec.sample_rate);
//! let mut audio = Vec::new();
//! cable.step(&mut *device, 4000, &mut audio)?;
//! assert!(audio.iter().any(|&sample| sample != 0));
//! # Ok::<(), ferrotone_player::Error>(())
//! ```

mod cable;
mod compile;
mod file;
mod play;
mod tables;
mod zone;

use ferrotone_contract::module::{self, State, bank};
use ferrotone_contract::{CoreSpec, effects};
use ferrotone_device::Device;
use ferrotone_handle::{Handle, words};
use ferrotone_instrument::{DRUM_BANK, Instrument, Preset};
use ferrotone_progress::{Progress, Unwatched};
use serde::{Deserialize, Serialize};

pub use self::cable::Cable;
use self::compile::{CHECKSUM_WORDS, Compiled};
pub use self::file::FileError;
pub use self::play::CableReport;
use crate::channel::controllers::{BANK, BANK_FINE, DRUM_CHANNEL};
use crate::channel::program;
use crate::midi::{Event, Message, PORT_CHANNELS, Score, Standard};
use crate::{Effects, Error, Plan, Result};

/// As far as a flash's three address bytes reach.
const FLASH_BYTES: usize = 1 << 24;

/// How an instrument becomes a bank.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BankOptions {
    /// In decibels. At 0, a centred note of full velocity has its waveform's level.
    pub gain: f64,
    /// The room, for a core that has the effects.
    pub effects: Effects,
    /// Resamples and thins an instrument that is too large, instead of refusing it.
    pub fit: bool,
    /// The most bytes that it may take, if fewer than the core allows.
    pub bytes: Option<u64>,
}

impl Default for BankOptions {
    fn default() -> Self {
        Self { gain: -18.0, effects: Effects::default(), fit: false, bytes: None }
    }
}

/// What a bank says of itself. Its file stores the fields in order, so new ones go last.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Description {
    /// The instrument's name.
    pub name: String,
    /// The spec of its core, in TOML.
    core: String,
    /// As in [`BankOptions`].
    pub gain: f64,
    /// Each preset's bank, program and name.
    pub presets: Vec<(u16, u8, String)>,
    /// What was given up to make it fit.
    pub fitted: Vec<String>,
    /// What the note engine cannot do of the instrument.
    pub lacks: Vec<String>,
}

/// An instrument's samples, with tables from program, key and velocity to voices.
#[derive(Clone)]
pub struct Bank {
    spec: CoreSpec,
    description: Description,
    words: Vec<i16>,
}

/// The most words in a bank for this core.
fn capacity(spec: &CoreSpec) -> u64 {
    let memory = spec.memory_words - if spec.effects { effects::WORDS } else { 0 };
    u64::from(memory).min((FLASH_BYTES - module::flash_places(spec)[0]) as u64 / 2)
}

impl Bank {
    /// Compiles `instrument` for the module that `spec` describes. `progress` counts presets.
    pub fn compile(
        instrument: Instrument,
        spec: &CoreSpec,
        options: &BankOptions,
        progress: &mut dyn Progress,
    ) -> Result<Self> {
        spec.module.then_some(()).ok_or(Error::NoModule)?;
        let (name, whole) = (instrument.name.clone(), Plan::to_play(instrument));
        let free = capacity(spec).min(options.bytes.map_or(u64::MAX, |bytes| bytes / 2));
        let (mut plan, mut fitted, mut needed) = (whole.clone(), Vec::new(), None);
        loop {
            // Samples that do not fit by themselves are not read.
            let (samples, patch) = match plan.words() <= free {
                true => plan.lay_out()?,
                false => (Vec::new(), plan.preview()),
            };
            let compiled = Compiled::new(&patch, spec, options.gain, progress)?;
            let tables = (compiled.words.len() + CHECKSUM_WORDS) as u64;
            if tables + plan.words() <= free {
                let presets = patch.instrument().presets.iter();
                let description = Description {
                    name,
                    core: spec.to_toml(),
                    gain: options.gain,
                    presets: presets.map(|it| (it.bank, it.program, it.name.clone())).collect(),
                    fitted,
                    lacks: compiled.lacks.iter().map(|&lack| lack.to_owned()).collect(),
                };
                let words = compiled.link(&samples, spec, options.effects);
                return Ok(Self { spec: spec.clone(), description, words });
            }
            // Tables shrink only as zones are given up, so large ones are not allowed for in full.
            let needed = *needed.get_or_insert(tables + plan.words());
            let room = free.saturating_sub(tables).max(plan.words().min(free) * 3 / 4);
            let goes_on = options.fit && room < plan.words();
            plan = whole.clone();
            fitted = goes_on
                .then(|| plan.fit(room).ok())
                .flatten()
                .ok_or(Error::NoRoom { needed, free })?;
        }
    }

    /// The core that it was made for.
    pub fn spec(&self) -> &CoreSpec {
        &self.spec
    }

    /// Its name and its presets, and what it lacks.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The bytes that it takes of the flash and of waveform memory.
    pub fn bytes(&self) -> usize {
        2 * self.words.len()
    }

    /// The key that the board's button plays.
    pub fn home_key(&self) -> u8 {
        self.words[bank::HOME_KEY] as u8 & 127
    }

    /// `score`, with every channel first set to one preset, chosen as by
    /// [`Instrument::keep_preset`].
    pub fn on_preset(&self, choice: &str, score: &Score) -> Result<Score> {
        let presets = self.description.presets.iter().map(|(bank, program, name)| {
            let mut preset = Preset::new(name, Vec::new());
            (preset.bank, preset.program) = (*bank, *program);
            preset
        });
        let mut names = Instrument::new(&self.description.name, presets.collect(), Vec::new());
        names.keep_preset(choice)?;
        let Preset { bank, program, .. } = names.presets[0];
        let (coarse, fine) = if bank == DRUM_BANK { (120, 0) } else { (121, bank as u8) };
        let choosing = [
            Message::Control { number: BANK, value: coarse },
            Message::Control { number: BANK_FINE, value: fine },
            Message::Program(program),
        ];
        let first = score
            .channels()
            .into_iter()
            .flat_map(|channel| choosing.map(|message| (0, Event { channel, message })));
        let rate = self.spec.sample_rate;
        Ok(Score::new(rate.into(), first.chain(score.events(rate)).collect()))
    }

    /// Refuses a core that cannot play it.
    pub fn check(&self, core: &CoreSpec) -> Result<()> {
        core.module.then_some(()).ok_or(Error::NoModule)?;
        let is_alike = bank::signature(core) == bank::signature(&self.spec);
        (is_alike && self.words.len() as u64 <= capacity(core))
            .then_some(())
            .ok_or(Error::OtherCore)
    }

    /// Whether the device's engine is playing this very bank.
    pub fn is_playing_on(&self, device: &mut dyn Device) -> Result<bool> {
        if self.check(device.spec()).is_err()
            || State::of(device.get(module::STATE)?) != State::Playing
        {
            return Ok(false);
        }
        let last = self.words.len() - CHECKSUM_WORDS;
        let checksum = words::read(device, last as u32, CHECKSUM_WORDS, &mut Unwatched)?;
        Ok(checksum == self.words[last..])
    }

    /// Starts the device's engine afresh on it, stepped. It is uploaded unless it plays already.
    pub fn start_on(&self, device: &mut Handle, progress: &mut dyn Progress) -> Result<()> {
        self.check(device.spec())?;
        device.directory().entries().next().map_or(Ok(()), |_| Err(Error::HasUploads))?;
        let is_there = self.is_playing_on(&mut **device)?;
        device.silence()?;
        if !is_there {
            words::write(&mut **device, 0, &self.words, progress)?;
        }
        Ok(device.set(module::ORDER, module::PLAY.mask())?)
    }

    /// How many of a score's notes it has no sound for.
    pub fn unmapped_notes(&self, score: &Score) -> usize {
        let power_up = |channel| {
            let bank = if channel == usize::from(DRUM_CHANNEL) { bank::DRUMS } else { 0 };
            ([0; 2], [bank as i16, 0])
        };
        let mut parts: [_; PORT_CHANNELS as usize] = std::array::from_fn(power_up);
        let mut unmapped = 0;
        for (_, event) in score.events(1) {
            let (next_bank, preset) = &mut parts[usize::from(event.channel % PORT_CHANNELS)];
            match event.message {
                Message::Control { number: BANK, value } => next_bank[0] = value,
                Message::Control { number: BANK_FINE, value } => next_bank[1] = value,
                Message::Program(number) => {
                    let (drums, [coarse, fine]) = (preset[0] == bank::DRUMS as i16, *next_bank);
                    *preset = [
                        program::bank(Standard::Gm2, Some(coarse), fine, drums) as i16,
                        number.into(),
                    ];
                }
                Message::Reset => parts = std::array::from_fn(power_up),
                Message::NoteOn { key, velocity } => {
                    unmapped +=
                        usize::from(!self.sounds([preset[0], preset[1], key.into()], velocity));
                }
                _ => {}
            }
        }
        unmapped
    }

    fn sounds(&self, path: [i16; 3], velocity: u8) -> bool {
        let look_up = |table, index: i16| {
            let word = self.words.get(tables::address(table) + usize::from(index.cast_unsigned()));
            word.copied().unwrap_or(0)
        };
        let row = path.into_iter().fold(bank::DIRECTORY.cast_signed(), look_up);
        row != 0 && look_up(row, look_up(look_up(row, 0), velocity.into()).wrapping_add(1)) != 0
    }
}
