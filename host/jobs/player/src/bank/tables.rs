//! The tables of a bank, each kept once.

use std::collections::HashMap;

use ferrotone_contract::module::bank::{ALIGNMENT, DIRECTORY, DRUMS};

use crate::{Error, Result};

pub type Pointer = i16;

/// Starts with room for the header and the directory.
pub struct Tables {
    pub words: Vec<i16>,
    known: HashMap<Vec<i16>, Pointer>,
}

impl Tables {
    pub fn new() -> Self {
        let words =
            vec![0; (usize::from(DIRECTORY) * ALIGNMENT + DRUMS + 1).next_multiple_of(ALIGNMENT)];
        Self { words, known: HashMap::new() }
    }

    pub fn add(&mut self, table: impl IntoIterator<Item = i16>) -> Result<Pointer> {
        let table = Vec::from_iter(table);
        if let Some(&pointer) = self.known.get(&table) {
            return Ok(pointer);
        }
        let pointer = u16::try_from(self.words.len().div_ceil(ALIGNMENT));
        let pointer = pointer.ok().filter(|_| self.words.len() + table.len() <= ALIGNMENT << 16);
        let pointer = pointer.ok_or(Error::TooManyTables((2 * ALIGNMENT) >> 4))?.cast_signed();
        self.words.extend(&table);
        self.words.resize(self.words.len().next_multiple_of(ALIGNMENT), 0);
        self.known.insert(table, pointer);
        Ok(pointer)
    }
}

/// The first word of the table at `pointer`.
pub fn address(pointer: Pointer) -> usize {
    usize::from(pointer.cast_unsigned()) * ALIGNMENT
}

/// The nearest word, or the most that one holds.
pub fn word(value: f64) -> i16 {
    value.round() as i16
}

pub fn share(value: f64) -> i16 {
    word(value * 32768.0)
}
