//! The `bext` chunk of a broadcast WAV (EBU Tech 3285).

use std::ops::Range;

use crate::Loudness;
use crate::fields::text;

const DESCRIPTION: Range<usize> = 0..256;
const ORIGINATOR: Range<usize> = 256..288;
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION: Range<usize> = 346..348;
/// Integrated loudness, range, true peak, and the highest momentary and short-term loudness.
const LOUDNESS: Range<usize> = 412..422;
const UNMEASURED: i16 = 0x7fff;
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

    /// States the audio's loudness, which makes this a chunk of version 2.
    pub fn set_loudness(&mut self, loudness: &Loudness) {
        let values = [loudness.integrated, loudness.range, loudness.true_peak, None, None];
        let hundredths =
            |value: Option<f64>| value.map_or(UNMEASURED, |it| (100.0 * it).round() as i16);
        let words = values.map(|value| hundredths(value).to_le_bytes());
        self.body[LOUDNESS].copy_from_slice(words.as_flattened());
        self.body[VERSION].copy_from_slice(&2u16.to_le_bytes());
    }

    fn put_text(&mut self, field: Range<usize>, text: &str) {
        let size = text.floor_char_boundary(field.len());
        self.body[field][..size].copy_from_slice(&text.as_bytes()[..size]);
    }
}
