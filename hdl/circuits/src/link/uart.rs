//! The serial line, in 8N1.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::optional::Optional;
use crate::ports::{Byte, Sink};
use crate::shorthand::block;

/// Cycles within a bit: enough for a 200 MHz clock.
type Timer = Bits<7>;

#[derive(LogicBlock)]
pub struct UartReceiver<const TIMER_BITS: usize = 7> {
    pub clock: Signal<In, Clock>,
    /// Need not be in step with the clock.
    pub line: Signal<In, Bit>,
    pub data: Signal<Out, Byte>,
    /// High for one cycle, in the middle of the stop bit. The link's CRC finds framing errors.
    pub valid: Signal<Out, Bit>,
    /// With `valid`: there was no stop bit.
    pub broken: Optional<Signal<Out, Bit>>,
    /// The line through two flip-flops, inverted so that they power up idle.
    low: DFF<Bits<2>>,
    timer: DFF<Bits<TIMER_BITS>>,
    /// Bits to sample, the start and stop bits included.
    bits_left: DFF<Bits<4>>,
    shifter: DFF<Byte>,
    complete: DFF<Bit>,
    half_bit: Constant<Bits<TIMER_BITS>>,
    whole_bit: Constant<Bits<TIMER_BITS>>,
}

impl<const TIMER_BITS: usize> UartReceiver<TIMER_BITS> {
    pub fn new(cycles_per_bit: u32) -> Self {
        block! {
            broken: Optional::when(false),
            half_bit: Constant::new(((cycles_per_bit - 1) / 2).saturating_sub(1).to_bits()),
            whole_bit: Constant::new((cycles_per_bit - 1).to_bits());
            clock line data valid low timer bits_left shifter complete
        }
    }

    /// One that has `broken`.
    pub fn checking(cycles_per_bit: u32) -> Self {
        Self { broken: Optional::when(true), ..Self::new(cycles_per_bit) }
    }
}

impl<const TIMER_BITS: usize> Logic for UartReceiver<TIMER_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, timer, bits_left, shifter, complete);
        self.low.d.next = self.low.q.val() << 1;
        if !self.line.val() {
            self.low.d.next = (self.low.q.val() << 1) | 1;
        }
        self.data.next = self.shifter.q.val();
        self.valid.next = self.complete.q.val();
        for _there in 0..self.broken.count() {
            self.broken.next = self.low.q.val().get_bit(1);
        }
        self.complete.d.next = false;
        self.timer.d.next = self.timer.q.val() - 1;
        if !self.bits_left.q.val().any() {
            self.timer.d.next = self.half_bit.val();
            if self.low.q.val().get_bit(1) {
                self.bits_left.d.next = 10.into();
            }
        } else if !self.timer.q.val().any() {
            self.timer.d.next = self.whole_bit.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.complete.d.next = true;
            } else if self.low.q.val().get_bit(1) {
                self.shifter.d.next = self.shifter.q.val() >> 1;
            } else if self.bits_left.q.val() == 10 {
                // A glitch, and no start bit.
                self.bits_left.d.next = 0.into();
            } else {
                self.shifter.d.next = (self.shifter.q.val() >> 1) | 0x80;
            }
        }
    }
}

#[derive(LogicBlock)]
pub struct UartTransmitter {
    pub clock: Signal<In, Clock>,
    /// Bytes that are ready in time follow each other with no gap.
    pub bytes: Sink<Byte>,
    pub line: Signal<Out, Bit>,
    timer: DFF<Timer>,
    /// Bits after the one on the line.
    bits_left: DFF<Bits<4>>,
    /// Inverted, so that it powers up idle and shifts in the stop bit.
    shifter: DFF<Bits<9>>,
    whole_bit: Constant<Timer>,
}

impl UartTransmitter {
    pub fn new(cycles_per_bit: u32) -> Self {
        block! {
            whole_bit: Constant::new((cycles_per_bit - 1).to_bits());
            clock bytes line timer bits_left shifter
        }
    }
}

impl Logic for UartTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, timer, bits_left, shifter);
        self.line.next = !self.shifter.q.val().get_bit(0);
        self.bytes.ready.next = !self.timer.q.val().any() & !self.bits_left.q.val().any();
        if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        } else if self.bits_left.q.val().any() {
            self.timer.d.next = self.whole_bit.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.shifter.d.next = self.shifter.q.val() >> 1;
        } else if self.bytes.valid.val() {
            self.timer.d.next = self.whole_bit.val();
            self.bits_left.d.next = 9.into();
            self.shifter.d.next = (bit_cast::<9, 8>(self.bytes.data.val() ^ 0xff) << 1) | 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_verilator::Simulation;

    use super::*;

    fn line_bits(byte: u8) -> impl Iterator<Item = bool> {
        (0..10).map(move |bit| (0x200 | u16::from(byte) << 1) >> bit & 1 == 1)
    }

    #[test]
    fn the_receiver_takes_every_byte_from_a_clock_that_is_off_by_three_percent() {
        let verilog = crate::verilog("uart", &mut <UartReceiver>::new(8));
        let mut uart = Simulation::new(&verilog, "uart").unwrap();
        let line: Vec<bool> = (0..=255).flat_map(line_bits).chain([true; 2]).collect();
        for cycles_per_bit in [7.76, 8.0, 8.24] {
            uart.set("line", 0);
            uart.tick();
            uart.set("line", 1);
            uart.run(10);
            let mut bytes = Vec::new();
            for level in
                (0..).map_while(|cycle| line.get((f64::from(cycle) / cycles_per_bit) as usize))
            {
                uart.set("line", (*level).into());
                uart.tick();
                bytes.extend(uart.is_high("valid").then(|| uart.get("data")));
            }
            assert_eq!(bytes, Vec::from_iter(0..=255), "at {cycles_per_bit} cycles a bit");
        }
    }

    #[test]
    fn the_transmitter_leaves_no_gaps() {
        let verilog = crate::verilog("uart", &mut UartTransmitter::new(15));
        let mut uart = Simulation::new(&verilog, "uart").unwrap();
        assert!(uart.is_high("line"));
        uart.set("bytes_valid", 1);
        for byte in [0x00, 0xff, 0x5a, 0x81] {
            assert!(uart.is_high("bytes_ready"));
            uart.set("bytes_data", byte.into());
            for level in line_bits(byte).flat_map(|level| [level; 15]) {
                uart.tick();
                assert_eq!(uart.is_high("line"), level);
            }
        }
    }
}
