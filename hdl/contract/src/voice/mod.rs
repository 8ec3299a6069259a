//! A voice's registers and number formats.
//!
//! The constants name voice 0's registers; [`Register::of_voice`] gives another's.

pub mod extra;
pub mod sinc;
mod units;

pub use units::{LowPass, Response, attack_rate, decay_rate, gain, pitch};

use crate::register::registers;
use crate::{CoreSpec, Register};

/// The most voices in a core: as many as a 32-bit mix can hold.
pub const MAX_VOICES: usize = 1 << 8;
/// The most stereo buses in a core.
pub const MAX_BUSES: usize = 1 << BUS.bits;
/// Words from one voice's registers to the next's.
pub const STRIDE: u16 = 64;
/// Words that a voice's registers take.
pub const WORDS: usize = (STATUS.address - BASE) as usize + 1;
const BASE: u16 = 0x8000;

/// Fraction bits of a position and of the pitch.
pub const FRACTION_BITS: u32 = 24;
/// Fraction bits of gains, interpolation weights and the envelope's amplitude.
pub const GAIN_BITS: u32 = 14;
/// A gain of one.
pub const UNITY: u32 = 1 << GAIN_BITS;
/// The envelope's peak. Its amplitude is `(LEVEL >> GAIN_BITS) + 1`.
pub const FULL_LEVEL: u32 = (1 << LEVEL.bits) - 1;
/// The attack adds `ATTACK << ATTACK_SHIFT` a frame.
pub const ATTACK_SHIFT: u32 = 8;
/// A decay takes `(amplitude * rate >> DECAY_SHIFT) + 1` a frame.
pub const DECAY_SHIFT: u32 = 7;
/// A gain closes `1 / 2^GLIDE_SHIFT` of the gap to its target a frame, and at least one step.
pub const GLIDE_SHIFT: u32 = 7;
/// Bits below a sample's lowest that the mix and the filter keep.
pub const GUARD_BITS: u32 = 6;
/// Bits below a sample's lowest in a mix of 24 bits.
pub const DEEP_BITS: u32 = 8;
/// Signed width of a voice's signal: a sample and room for overshoot.
pub const SIGNAL_BITS: u32 = 17;
/// Fraction bits of [`FILTER_DAMPING`] and [`FILTER_DRIVE`].
pub const FILTER_BITS: u32 = 15;
/// Fraction bits of [`FILTER_CUTOFF`].
pub const CUTOFF_BITS: u32 = 13;

registers! {
    "Voice" at BASE;
    /// Filter state: the band-pass integrator, signed. Clear it before a note.
    FILTER_BAND: 0, 26, ReadWrite;
    /// Filter state: the low-pass integrator, signed. Clear it before a note.
    FILTER_LOW: 2, 26, ReadWrite;
    /// Gain ahead of a low-pass, which leaves room for resonance; 16384 is one. For the other
    /// responses it is `16384 / Q`.
    FILTER_INPUT: 4, 15, ReadWrite;
    /// `32768 * a`, where `a = 1 / (1 + g * (g + 1 / Q))`.
    FILTER_DAMPING: 5, 15, ReadWrite;
    /// `32768 * a * g`.
    FILTER_DRIVE: 6, 15, ReadWrite;
    /// `8192 * g`, where `g = tan(pi * cutoff / rate)`.
    FILTER_CUTOFF: 7, 16, ReadWrite;
    /// The sample being played. Set it between [`START`] and [`END`] before a note.
    ADDRESS: 8, 32, ReadWrite;
    /// How far the voice is from [`ADDRESS`] to the next sample in its direction, in 2^-24.
    FRACTION: 10, FRACTION_BITS, ReadWrite;
    /// The waveform's first sample.
    START: 12, 32, ReadWrite;
    /// The waveform's last sample.
    END: 14, 32, ReadWrite;
    /// The loop's first sample. The loop must lie within the waveform.
    LOOP_START: 16, 32, ReadWrite;
    /// The loop's last sample.
    LOOP_END: 18, 32, ReadWrite;
    /// Samples to advance each frame, in 2^-24.
    PITCH: 20, 32, ReadWrite;
    /// The envelope. A voice stops when it falls through zero.
    LEVEL: 22, 28, ReadWrite;
    /// Linear rise: the peak is reached in `2^20 / ATTACK` frames.
    ATTACK: 24, 16, ReadWrite;
    /// Exponential fall to [`SUSTAIN`]: the level loses `DECAY / 2^21` of itself a frame.
    DECAY: 25, 15, ReadWrite;
    /// The amplitude at which the decay stops; 16384 is the peak.
    SUSTAIN: 26, 15, ReadWrite;
    /// As [`DECAY`], to silence, once [`GATE`] is clear.
    RELEASE: 27, 15, ReadWrite;
    /// Level and pan, as the gain that the left output glides to; 16384 is one.
    LEFT: 28, 15, ReadWrite;
    /// The gain that the right output glides to.
    RIGHT: 29, 15, ReadWrite;
    /// The left gain in use. Set it with [`LEFT`] to start a note with no glide.
    LEFT_NOW: 30, 15, ReadWrite;
    /// The right gain in use.
    RIGHT_NOW: 31, 15, ReadWrite;
    /// How to play. The core never changes it.
    CONTROL: 32, 10, ReadWrite {
        /// The key is held. Clearing it starts the release.
        GATE: 0, 1;
        /// Loop while the key is held, then play on to the end.
        LOOP: 1, 1;
        /// With [`LOOP`]: keep looping through the release.
        LOOP_IN_RELEASE: 2, 1;
        /// Play towards [`START`].
        REVERSE: 3, 1;
        /// Use the filter, if the core has one.
        FILTER: 4, 1;
        /// The output bus. A bus that the core lacks is silent.
        BUS: 5, 3;
        /// The filter: 0 low-pass, 1 band-pass, 2 notch, 3 high-pass. A core that has only the
        /// low-pass, or no filter, reads 0.
        RESPONSE: 8, 2;
    };
    /// The voice's progress. It comes last, so that one write sets a voice up and then starts it.
    STATUS: 33, 3, ReadWrite {
        /// The voice sounds. The core clears this at the waveform's or the envelope's end.
        PLAYING: 0, 1;
        /// The attack is over. Set it, with a full [`LEVEL`], for a note that has none.
        PEAKED: 1, 1;
        /// The voice has crossed the loop's seam.
        LOOPED: 2, 1;
    };
}

impl Register {
    /// This voice register, for voice `index`.
    #[inline]
    pub const fn of_voice(self, index: usize) -> Self {
        Self { address: self.address + index as u16 * STRIDE, ..self }
    }

    /// Where this voice register starts among its voice's words.
    #[inline]
    pub const fn voice_offset(self) -> usize {
        (self.address % STRIDE) as usize
    }
}

/// The bits of a voice register that a core keeps.
pub fn kept_bits(register: Register, spec: &CoreSpec) -> u32 {
    if [ADDRESS, START, END, LOOP_START, LOOP_END].contains(&register) {
        spec.address_bits()
    } else if register.address < ADDRESS.address && !spec.filter {
        0
    } else if register == CONTROL && !spec.filter {
        RESPONSE.shift
    } else if extra::PAGE.registers.contains(&register) {
        let has = if register == extra::ATTENUATION { spec.is_deep() } else { spec.effects };
        register.bits * u32::from(has)
    } else {
        register.bits
    }
}

/// For each of a voice's words, the bits that a core keeps.
pub fn word_masks(spec: &CoreSpec) -> [u16; WORDS] {
    let mut masks = Image::default();
    for &register in PAGE.registers {
        masks.set(register, ((1_u64 << kept_bits(register, spec)) - 1) as u32);
    }
    masks.0
}

/// The contents of all of one voice's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Image(pub [u16; WORDS]);

impl Default for Image {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl Image {
    /// A register's value.
    #[inline]
    pub fn get(&self, register: Register) -> u32 {
        register.join(&self.0[register.voice_offset()..])
    }

    /// Changes a register.
    #[inline]
    pub fn set(&mut self, register: Register, value: u32) -> &mut Self {
        self.0[register.voice_offset()] = value as u16;
        if register.words() > 1 {
            self.0[register.voice_offset() + 1] = (value >> 16) as u16;
        }
        self
    }
}
