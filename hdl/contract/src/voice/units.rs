//! Register values from physical quantities. Each is the nearest that its register holds.

use std::f64::consts::{LN_10, PI};

use super::{
    ATTACK, ATTACK_SHIFT, CUTOFF_BITS, DECAY, DECAY_SHIFT, FILTER_BITS, FILTER_CUTOFF,
    FILTER_DAMPING, FILTER_DRIVE, FRACTION_BITS, GAIN_BITS, LEFT, LEVEL, PITCH,
};
use crate::Register;

fn fixed(value: f64, fraction_bits: u32, register: Register) -> u32 {
    let most = ((1_u64 << register.bits) - 1) as f64;
    (value * f64::from(1_u32 << fraction_bits)).round().clamp(0.0, most) as u32
}

/// `PITCH` for a step of `ratio` samples a frame; just under 256 at most.
pub fn pitch(ratio: f64) -> u32 {
    fixed(ratio, FRACTION_BITS, PITCH)
}

/// A gain or `SUSTAIN` for a linear `amplitude`; just under 2 at most.
pub fn gain(amplitude: f64) -> u32 {
    fixed(amplitude, GAIN_BITS, LEFT)
}

/// `ATTACK` for a rise that lasts `frames`, from 16 to about a million.
pub fn attack_rate(frames: f64) -> u32 {
    fixed(frames.recip(), LEVEL.bits - ATTACK_SHIFT, ATTACK).max(1)
}

/// `DECAY` or `RELEASE` for a fall of `decibels` a frame; 0.137 at most.
pub fn decay_rate(decibels: f64) -> u32 {
    let share_lost = -(-decibels * LN_10 / 20.0).exp_m1();
    fixed(share_lost, GAIN_BITS + DECAY_SHIFT, DECAY).max(1)
}

/// Which band a voice's filter passes. Each is its value in `RESPONSE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// What lies below the cutoff.
    LowPass,
    /// What lies around it, at its own level.
    BandPass,
    /// All but that.
    Notch,
    /// What lies above it.
    HighPass,
}

/// The coefficients of a voice's two-pole filter, whatever its [`Response`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LowPass {
    /// For `FILTER_DAMPING`.
    pub damping: u32,
    /// For `FILTER_DRIVE`.
    pub drive: u32,
    /// For `FILTER_CUTOFF`.
    pub cutoff: u32,
}

impl LowPass {
    /// A filter whose gain is `q` at `cutoff`, a share of the sample rate of at most 0.46.
    pub fn new(cutoff: f64, q: f64) -> Self {
        let cutoff = fixed((PI * cutoff.min(0.46)).tan(), CUTOFF_BITS, FILTER_CUTOFF).max(1);
        // The other two follow the rounded value, so that rounding moves the cutoff but not Q.
        let g = f64::from(cutoff) / f64::from(1_u32 << CUTOFF_BITS);
        let a = (1.0 + g * (g + q.recip())).recip();
        Self {
            damping: fixed(a, FILTER_BITS, FILTER_DAMPING),
            drive: fixed(a * g, FILTER_BITS, FILTER_DRIVE),
            cutoff,
        }
    }
}
