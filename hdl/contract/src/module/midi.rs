//! The engine's input: tokens of nine bits, of which the first 256 are MIDI's bytes.

use crate::CoreSpec;

/// Bits a second on a MIDI cable, in 8N1.
pub const BAUD: u32 = 31_250;

/// A byte without its stop bit. Every key and pedal comes up, and running status is forgotten.
pub const BROKEN: u16 = 0x100;
/// The button goes down, which plays the bank's home key on the first channel.
pub const PRESS: u16 = 0x101;
/// The button comes up.
pub const RELEASE: u16 = 0x102;
/// The key of the button's note, which no keyboard has.
pub const BUTTON_KEY: u8 = 0x80;
/// How hard the button strikes.
pub const BUTTON_VELOCITY: u8 = 100;

/// Frames without a byte that count as [`BROKEN`], in mid-message or after active sensing. MIDI
/// allows a sender 300 ms, and advises waiting a tenth longer.
pub fn patience(spec: &CoreSpec) -> u32 {
    spec.sample_rate * 33 / 100
}

/// A system-exclusive message that the engine knows, without its first and last bytes. Each byte
/// is a value, and a mask of the bits that must have it.
pub type Pattern = &'static [(u8, u8)];

const fn is(value: u8) -> (u8, u8) {
    (value, 0x7f)
}

const ANY: (u8, u8) = (0, 0);

/// Roland's GS reset.
pub const GS_RESET: Pattern =
    &[is(0x41), ANY, is(0x42), is(0x12), is(0x40), is(0), is(0x7f), is(0), is(0x41)];
/// Yamaha's XG system on.
pub const XG_RESET: Pattern = &[is(0x43), (0x10, 0x70), is(0x4c), is(0), is(0), is(0x7e), is(0)];
/// General MIDI's system on, of either level.
pub const GM_RESET: Pattern = &[is(0x7e), ANY, is(0x09), (0x01, 0x7d)];
/// The master volume, of which the last byte counts.
pub const MASTER_VOLUME: Pattern = &[is(0x7f), ANY, is(0x04), is(0x01), ANY, ANY];

/// The controllers that General MIDI gives a meaning.
#[allow(missing_docs, reason = "each has the standard's name")]
pub mod controllers {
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

    /// Values of [`BANK`] by which General MIDI 2 makes a part play drums, or not.
    pub const GM2_DRUMS: u8 = 120;
    pub const GM2_MELODY: u8 = 121;
    /// The channel that has the drums at power-up, from 0.
    pub const DRUM_CHANNEL: u8 = 9;
}
