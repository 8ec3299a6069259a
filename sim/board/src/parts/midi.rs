//! A MIDI cable, behind its optocoupler.

use std::collections::VecDeque;

use ferrotone_contract::module::midi::BAUD;

use crate::time::Clock;

pub struct MidiLine {
    /// Each byte with the cycle in which its start bit begins.
    bytes: VecDeque<(u64, u8)>,
    bit_cycles: u64,
    /// The line is low until this cycle, whatever is sent.
    pub broken_until: u64,
}

impl MidiLine {
    pub fn new(clock: Clock) -> Self {
        Self { bytes: VecDeque::new(), bit_cycles: (clock.hertz / BAUD).into(), broken_until: 0 }
    }

    /// Sends `byte` so that the middle of its stop bit is in `cycle`.
    pub fn send(&mut self, cycle: u64, byte: u8) {
        self.bytes.push_back((cycle.saturating_sub(19 * self.bit_cycles / 2), byte));
    }

    #[inline(always)]
    pub fn level(&mut self, now: u64) -> bool {
        self.bytes.pop_front_if(|(start, _)| now >= *start + 10 * self.bit_cycles);
        let sent = self.bytes.front().filter(|(start, _)| now >= *start);
        let bit = |&(start, byte): &(u64, u8)| {
            (0x200 | u16::from(byte) << 1) >> ((now - start) / self.bit_cycles)
        };
        now >= self.broken_until && sent.map_or(1, bit) & 1 == 1
    }
}
