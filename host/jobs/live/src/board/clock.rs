//! The board's time, which `FRAME` is too short to tell after a stall.

use std::ops::Range;

use ferrotone_contract::voice::{self, ADDRESS};
use ferrotone_device::{Device, Result};

use super::voices::held_voice;

/// Frames in each step of the clock.
const TICK: u64 = 128;
const VOICE: usize = 0;

/// A silent voice that creeps round the start of memory. The low word of its address counts ticks,
/// and one word cannot tear as it is read. It wraps after three minutes.
pub struct Clock {
    words: u32,
    ticks: u64,
}

impl Clock {
    /// The voices that it takes, from the first.
    pub const VOICES: usize = VOICE + 1;

    /// A clock that counts from the core's next frame.
    pub fn start(device: &mut dyn Device) -> Result<Self> {
        let words = device.spec().memory_words.min(1 << u16::BITS);
        device.write_voice(VOICE, &held_voice(0..words, voice::pitch(1.0 / TICK as f64)))?;
        Ok(Self { words, ticks: 0 })
    }

    pub fn read(&mut self, device: &mut dyn Device) -> Result<()> {
        let (mut word, words) = ([0], u64::from(self.words));
        device.read_registers(ADDRESS.of_voice(VOICE).address, &mut word)?;
        self.ticks += (u64::from(word[0]) + words - self.ticks % words) % words;
        Ok(())
    }

    /// The frames among which the core was when the clock was read.
    pub fn frames(&self) -> Range<u64> {
        self.ticks * TICK..(self.ticks + 1) * TICK
    }
}
