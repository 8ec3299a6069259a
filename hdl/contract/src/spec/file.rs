//! A spec as TOML.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize};

use super::{AudioPort, Bus, CoreSpec, Interpolation, Interpolator, MemoryBus, SpecError};
use crate::{Board, effects};

const MAX_BYTES: u64 = 64 * 1024;
/// The ULX3S's standard core leaves multipliers for this many lanes.
const MOST_LANES: usize = 8;

/// Declares the file's keys, each a field of [`CoreSpec`] that defaults to the board's value.
macro_rules! keys {
    ($($(#[$attribute:meta])* $key:ident: $type:ty,)+) => {
        #[derive(Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        struct SpecFile {
            board: Option<String>,
            interpolation: Option<Interpolator>,
            $($(#[$attribute])* $key: Option<$type>,)+
        }

        impl SpecFile {
            fn of(spec: &CoreSpec) -> Self {
                let board = spec.board.map(|board| board.name.to_owned());
                let interpolation = Some(spec.interpolator());
                Self { board, interpolation, $($key: Some(spec.$key.to_owned()),)+ }
            }

            fn apply(self, spec: &mut CoreSpec) {
                self.interpolation.into_iter().for_each(|kind| spec.set_interpolator(kind));
                $(if let Some(value) = self.$key {
                    spec.$key = value;
                })+
            }
        }
    };
}

keys! {
    voices: usize,
    buses: usize,
    clock_hz: u32,
    sample_rate: u32,
    memory_words: u32,
    filter: bool,
    depth: u32,
    effects: bool,
    lanes: usize,
    decimation: usize,
    min_pitch: u32,
    max_pitch: u32,
    splicer: bool,
    program_tracks: usize,
    program_ring: u32,
    recorder: bool,
    live: bool,
    module: bool,
    #[serde(default, deserialize_with = "one_or_more")]
    bus: Vec<Bus>,
    memory: MemoryBus,
    memory_latency: usize,
    memory_base: u32,
    audio: AudioPort,
    prefix: String,
    luts: usize,
    multipliers: usize,
    multiplier_bits: usize,
    block_rams: usize,
    block_ram_words: usize,
}

fn one_or_more<'de, D: Deserializer<'de>>(file: D) -> Result<Option<Vec<Bus>>, D::Error> {
    let list = match toml::Value::deserialize(file)? {
        list @ toml::Value::Array(_) => list,
        one => toml::Value::Array(vec![one]),
    };
    list.try_into().map(Some).map_err(|error| serde::de::Error::custom(error.message()))
}

impl SpecFile {
    /// The core whose values the keys that are left out take.
    fn defaults(&self, board: &'static Board) -> CoreSpec {
        let standard = match self.module {
            Some(true) => CoreSpec::module_for(board),
            _ => CoreSpec::for_board(board),
        };
        let own_timing = self.clock_hz.is_some_and(|hertz| hertz != standard.clock_hz)
            || self.sample_rate.is_some_and(|rate| rate != standard.sample_rate);
        let asks_more = self.lanes > Some(MOST_LANES)
            || self.program_tracks > Some(standard.program_tracks)
            || self.program_ring > Some(standard.program_ring);
        let is_later = self.bus.is_some()
            || self.memory.is_some()
            || self.audio.is_some()
            || self.depth.is_some()
            || self.module.is_some()
            || self.live.is_some()
            || self.effects.is_some()
            || self.interpolation == Some(Interpolator::Sinc);
        let mut spec = match board == &Board::ULX3S && (own_timing || asks_more) && !is_later {
            // Such a spec was fitted to release 0.1's core, and need not fit the standard one.
            true => CoreSpec {
                voices: 128,
                clock_hz: 45_000_000,
                interpolation: Interpolation::Linear,
                memory: MemoryBus::Fixed,
                ..standard
            },
            false => standard,
        };
        // What the file's other keys rule out is left out.
        spec.memory = self.memory.unwrap_or(spec.memory);
        if !spec.has_lines() || self.voices == Some(0) {
            (spec.depth, spec.effects, spec.live) = (16, false, false);
        }
        spec.effects &= self.memory_words.is_none_or(|words| words >= effects::WORDS);
        spec
    }

    /// A core with no voices has only the units that the file names, or else the correlator.
    fn leave_out_unnamed_units(&self, spec: &mut CoreSpec) {
        let (recorder, program) = (self.recorder == Some(true), self.program_tracks > Some(0));
        (spec.recorder, spec.splicer, spec.program_tracks) = (false, false, 0);
        if (recorder || program) && self.splicer != Some(true) {
            spec.lanes = 0;
        }
    }
}

impl CoreSpec {
    /// Reads and validates a spec file. See [`CoreSpec::from_toml`].
    pub fn load(path: &Path, board: Option<&'static Board>) -> Result<Self, SpecError> {
        let spec = read_text(path).and_then(|text| Self::from_toml(&text, board));
        spec.map_err(|error| SpecError::new(format!("{}: {error}", path.display())))
    }

    /// Parses and validates a spec. Keys left out take the standard core's values. The board is
    /// the one that the text or `board` names, which must agree, or else the ULX3S.
    pub fn from_toml(text: &str, board: Option<&'static Board>) -> Result<Self, SpecError> {
        let file: SpecFile =
            toml::from_str(text).map_err(|error| SpecError::new(error.to_string().trim_end()))?;
        let named = file.board.as_deref().map(Board::named).transpose();
        let named = named.map_err(|error| SpecError::new(error.to_string()))?;
        if let (Some(named), Some(asked)) = (named, board)
            && named != asked
        {
            return Err(SpecError::new(format!(
                "the spec is for the {}, not the {}; drop its `board` key or the --board flag",
                named.title, asked.title
            )));
        }
        let mut spec = file.defaults(named.or(board).unwrap_or(&Board::ULX3S));
        if file.voices == Some(0) {
            file.leave_out_unnamed_units(&mut spec);
        }
        file.apply(&mut spec);
        spec.validate()?;
        Ok(spec)
    }

    /// The spec with every key written out.
    pub fn to_toml(&self) -> String {
        toml::to_string(&SpecFile::of(self)).expect("numbers and names always serialise")
    }
}

/// Reads UTF-8, or the UTF-16 that Windows tools write.
fn read_text(path: &Path) -> Result<String, SpecError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| SpecError::new(format!("{error}; check the path")))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(SpecError::new("over 64 KiB, so it is no spec; give a TOML file"));
    }
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}
