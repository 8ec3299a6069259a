//! The far end of the serial line, in 8N1 at the true baud rate, whatever the core's clock.

use ferrotone_contract::protocol::BAUD;

/// Counts cycles into bits, carrying the remainder.
struct BitTimer {
    clock_hz: u32,
    phase: u32,
}

impl BitTimer {
    #[inline(always)]
    fn is_due(&mut self) -> bool {
        self.phase += BAUD;
        let due = self.phase >= self.clock_hz;
        if due {
            self.phase -= self.clock_hz;
        }
        due
    }
}

pub struct Transmitter {
    timer: BitTimer,
    /// The bits to come, lowest first, up to the stop bit.
    bits: u16,
}

impl Transmitter {
    pub fn new(clock_hz: u32) -> Self {
        Self { timer: BitTimer { clock_hz, phase: 0 }, bits: 1 }
    }

    /// The line's level in this cycle. Bytes follow each other with no gap.
    #[inline(always)]
    pub fn cycle(&mut self, next_byte: impl FnOnce() -> Option<u8>) -> bool {
        if self.timer.is_due() {
            self.bits = match self.bits {
                1 => next_byte().map_or(1, |byte| 1 << 9 | u16::from(byte) << 1),
                bits => bits >> 1,
            };
        }
        self.bits & 1 == 1
    }
}

pub struct Receiver {
    timer: BitTimer,
    bits: u16,
    bits_left: u8,
}

impl Receiver {
    pub fn new(clock_hz: u32) -> Self {
        Self { timer: BitTimer { clock_hz, phase: 0 }, bits: 0, bits_left: 0 }
    }

    /// Samples each bit in its middle, and drops a byte that lacks its start or stop bit.
    #[inline(always)]
    pub fn cycle(&mut self, line: bool) -> Option<u8> {
        if self.bits_left == 0 {
            if !line {
                (self.bits_left, self.timer.phase) = (10, self.timer.clock_hz / 2);
            }
        } else if self.timer.is_due() {
            self.bits = self.bits >> 1 | u16::from(line) << 9;
            self.bits_left -= 1;
            if self.bits_left == 0 {
                return (line && self.bits & 1 == 0).then_some((self.bits >> 1) as u8);
            }
        }
        None
    }
}
