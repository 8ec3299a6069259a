//! A spec as TOML.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{CoreSpec, Interpolation, SpecError};
use crate::Board;

const MAX_BYTES: u64 = 64 * 1024;

/// Declares the file's keys, each a field of [`CoreSpec`] that defaults to the board's value.
macro_rules! keys {
    ($($key:ident: $type:ty,)+) => {
        #[derive(Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        struct SpecFile {
            board: Option<String>,
            $($key: Option<$type>,)+
        }

        impl SpecFile {
            fn of(spec: &CoreSpec) -> Self {
                let board = spec.board.map(|board| board.name.to_owned());
                Self { board, $($key: Some(spec.$key),)+ }
            }

            fn apply(self, spec: &mut CoreSpec) {
                $(spec.$key = self.$key.unwrap_or(spec.$key);)+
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
    interpolation: Interpolation,
    filter: bool,
    lanes: usize,
    decimation: usize,
    min_pitch: u32,
    max_pitch: u32,
    splicer: bool,
    program_tracks: usize,
    program_ring: u32,
    recorder: bool,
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
        let mut spec = Self::for_board(named.or(board).unwrap_or(&Board::ULX3S));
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
