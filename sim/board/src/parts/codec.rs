//! The two converters of a Pmod I2S2 as slaves: a CS4344 on each data line, and a CS5343.

use std::collections::VecDeque;

use ferrotone_contract::voice::MAX_BUSES;

use crate::Violation;

/// The pins that the FPGA drives, in one cycle.
#[derive(Clone, Copy, Default)]
pub struct I2sPins {
    pub master_clock: bool,
    pub word_clock: bool,
    pub bit_clock: bool,
    /// One bit a line.
    pub data: u8,
}

pub struct Codec {
    lines: usize,
    last: I2sPins,
    /// Until the word clock first falls, nothing is known of the frame.
    framed: bool,
    master_edges: u32,
    /// Rising edges of the bit clock since the word clock changed.
    slot: u32,
    heard: [[u32; 2]; MAX_BUSES],
    sending: [i16; 2],
    adc_data: bool,
    /// A wire from the first DAC's data pin takes the ADC's place.
    pub loops_back: bool,
    /// What the ADC is yet to convert; after it, silence.
    pub input: VecDeque<[i16; 2]>,
    /// For each frame, left and right of each line, in the top 24 bits.
    pub output: Vec<i32>,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "I2S converters", rule)
}

impl Codec {
    pub fn new(lines: usize) -> Self {
        Self {
            lines,
            last: I2sPins::default(),
            framed: false,
            master_edges: 0,
            slot: 0,
            heard: Default::default(),
            sending: [0; 2],
            adc_data: false,
            loops_back: false,
            input: VecDeque::new(),
            output: Vec::new(),
        }
    }

    /// Returns the level of the ADC's data line at the end of this cycle. The part promises its bit
    /// only for a moment after the bit clock rises, so at every other edge the level is wrong.
    #[inline(always)]
    pub fn cycle(&mut self, pins: I2sPins) -> Result<bool, Violation> {
        let last = std::mem::replace(&mut self.last, pins);
        self.master_edges += u32::from(pins.master_clock && !last.master_clock);
        let risen = pins.bit_clock && !last.bit_clock;
        if last.bit_clock && !pins.bit_clock {
            if pins.word_clock != last.word_clock {
                self.start_word(pins.word_clock)?;
            }
            // Below the 16 bits that the core takes are eight of noise, here all ones.
            let word = u32::from(self.sending[usize::from(pins.word_clock)].cast_unsigned());
            self.adc_data = (word << 15 | 0x7f80) << (self.slot % 32) >> 31 == 1;
        } else {
            let steady = (pins.word_clock, pins.data) == (last.word_clock, last.data);
            require(steady, "a line changed while the bit clock was not falling")?;
            if risen {
                self.slot += 1;
                for (line, words) in self.heard[..self.lines].iter_mut().enumerate() {
                    let word = &mut words[usize::from(pins.word_clock)];
                    *word = *word << 1 | u32::from(pins.data >> line & 1);
                }
            }
        }
        Ok(if self.loops_back { pins.data & 1 == 1 } else { self.adc_data == risen })
    }

    fn start_word(&mut self, right: bool) -> Result<(), Violation> {
        let slots = std::mem::take(&mut self.slot);
        require(slots == 32 || !self.framed, "a channel is not 32 bit clocks long")?;
        if right {
            return Ok(());
        }
        let master_edges = std::mem::take(&mut self.master_edges);
        if std::mem::replace(&mut self.framed, true) {
            let known = [256, 384, 512].contains(&master_edges);
            require(known, "the master clock is not 256, 384 or 512 times the frame rate")?;
            for &word in self.heard[..self.lines].as_flattened() {
                require(word & 0x7f == 0, "there are bits below a sample's 24")?;
                self.output.push((word << 1).cast_signed());
            }
        }
        self.sending = self.input.pop_front().unwrap_or_default();
        Ok(())
    }
}
