//! The controllers that General MIDI gives a meaning.

pub use ferrotone_contract::module::midi::controllers::*;

/// Whether General MIDI leaves a controller alone when the others are reset: the bank, the mix,
/// and those for the sound and its effects.
pub fn outlasts_reset(number: u8) -> bool {
    matches!(number, BANK | BANK_FINE | VOLUME | 8 | PAN | 70..=79 | 91..=95)
}
