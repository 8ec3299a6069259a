//! The controllers that General MIDI gives a meaning.

pub const CENTRE: u8 = 64;
pub const POWER_UP_VOLUME: u8 = 100;
pub const POWER_UP_REVERB: u8 = 40;

pub const BANK: u8 = 0;
pub const WHEEL: u8 = 1;
pub const PORTAMENTO_TIME: u8 = 5;
pub const DATA: u8 = 6;
pub const VOLUME: u8 = 7;
pub const PAN: u8 = 10;
pub const EXPRESSION: u8 = 11;
pub const BANK_FINE: u8 = 32;
pub const DATA_FINE: u8 = 38;
pub const SUSTAIN: u8 = 64;
pub const PORTAMENTO: u8 = 65;
pub const SOSTENUTO: u8 = 66;
pub const PORTAMENTO_FROM: u8 = 84;
pub const REVERB: u8 = 91;
pub const CHORUS: u8 = 93;
pub const UNREGISTERED_FINE: u8 = 98;
pub const UNREGISTERED: u8 = 99;
pub const REGISTERED_FINE: u8 = 100;
pub const REGISTERED: u8 = 101;
pub const ALL_SOUND_OFF: u8 = 120;
pub const RESET_CONTROLLERS: u8 = 121;
pub const ALL_NOTES_OFF: u8 = 123;
pub const MONO: u8 = 126;
pub const POLY: u8 = 127;

/// Whether General MIDI leaves a controller alone when the others are reset: the bank, the mix,
/// and those for the sound and its effects.
pub fn outlasts_reset(number: u8) -> bool {
    matches!(number, BANK | BANK_FINE | VOLUME | 8 | PAN | 70..=79 | 91..=95)
}
