//! The master of the flash's serial bus, in mode 0, at half the clock.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;

/// It takes a bit as it lowers the clock again, a whole period after the flash began to send it.
/// That leaves the most time for the way out and back.
#[derive(LogicBlock, Default)]
pub struct Spi {
    pub clock: Signal<In, Clock>,
    /// Sends `data` from its top: a byte, or with `wide` two.
    pub start: Signal<In, Bit>,
    pub wide: Signal<In, Bit>,
    pub data: Signal<In, Word>,
    pub busy: Signal<Out, Bit>,
    /// Its lowest bit came last.
    pub received: Signal<Out, Word>,
    pub serial_clock: Signal<Out, Bit>,
    pub serial_out: Signal<Out, Bit>,
    pub serial_in: Signal<In, Bit>,
    shifter: DFF<Word>,
    bits_left: DFF<Bits<4>>,
    running: DFF<Bit>,
    high: DFF<Bit>,
}

impl Logic for Spi {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifter, bits_left, running, high);
        self.busy.next = self.running.q.val();
        self.received.next = self.shifter.q.val();
        self.serial_clock.next = self.high.q.val();
        self.serial_out.next = self.shifter.q.val().get_bit(15);
        self.high.d.next = self.running.q.val() & !self.high.q.val();
        if self.high.q.val() {
            self.shifter.d.next = (self.shifter.q.val() << 1).replace_bit(0, self.serial_in.val());
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.running.d.next = self.bits_left.q.val().any();
        } else if self.start.val() & !self.running.q.val() {
            self.shifter.d.next = self.data.val();
            self.bits_left.d.next = 7.into();
            if self.wide.val() {
                self.bits_left.d.next = 15.into();
            }
            self.running.d.next = true;
        }
    }
}
