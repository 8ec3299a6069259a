//! The `bext` chunk of a broadcast WAV (EBU Tech 3285).

use std::ops::Range;

use crate::fields::text;

const DESCRIPTION: Range<usize> = 0..256;
const ORIGINATOR: Range<usize> = 256..288;
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: Range<usize> = 346..348;
/// Everything but the coding history.
const FIXED_SIZE: usize = 602;

/// Where a recording came from, and when it starts: the `bext` chunk of a broadcast WAV.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Broadcast {
    /// The chunk as it is stored, so that the fields without a method here are kept.
    body: Vec<u8>,
}

impl Broadcast {
    /// A chunk that starts at midnight. It holds the first 256 bytes of `description`.
    pub fn new(description: &str) -> Self {
        let mut broadcast = Self { body: vec![0; FIXED_SIZE] };
        broadcast.put_text(DESCRIPTION, description);
        broadcast.put_text(ORIGINATOR, "ferrotone");
        broadcast.body[VERSION].copy_from_slice(&1u16.to_le_bytes());
        broadcast
    }

    pub(crate) fn from_chunk(body: &[u8]) -> Self {
        let mut body = body.to_vec();
        body.resize(body.len().max(FIXED_SIZE), 0);
        Self { body }
    }

    pub(crate) fn as_chunk(&self) -> &[u8] {
        &self.body
    }

    /// What the recording is.
    pub fn description(&self) -> String {
        text(&self.body[DESCRIPTION])
    }

    /// Who or what made it.
    pub fn originator(&self) -> String {
        text(&self.body[ORIGINATOR])
    }

    /// The time stamp: how many frames after midnight the first frame lies.
    pub fn time_reference(&self) -> u64 {
        u64::from_le_bytes(self.body[TIME_REFERENCE].try_into().expect("the field has 8 bytes"))
    }

    /// Sets the time stamp.
    pub fn set_time_reference(&mut self, frames: u64) {
        self.body[TIME_REFERENCE].copy_from_slice(&frames.to_le_bytes());
    }

    fn put_text(&mut self, field: Range<usize>, text: &str) {
        let size = text.floor_char_boundary(field.len());
        self.body[field][..size].copy_from_slice(&text.as_bytes()[..size]);
    }
}
