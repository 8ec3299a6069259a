//! CRC-32, a byte a cycle.

use ferrotone_contract::protocol::CRC_POLYNOMIAL;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Byte;
use crate::shorthand::block;

#[derive(LogicBlock)]
pub struct Crc {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// Takes in `data`.
    pub take: Signal<In, Bit>,
    pub data: Signal<In, Byte>,
    /// The CRC of the bytes so far, as it is sent.
    pub value: Signal<Out, Bits<32>>,
    /// Kept inverted, so that it powers up cleared.
    inverted: DFF<Bits<32>>,
    polynomial: Constant<Bits<32>>,
    steps: [Signal<Local, Bits<32>>; 9],
}

impl Default for Crc {
    fn default() -> Self {
        block! {
            polynomial: Constant::new(CRC_POLYNOMIAL.to_bits());
            clock clear take data value inverted steps
        }
    }
}

impl Logic for Crc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inverted);
        self.value.next = self.inverted.q.val();
        self.steps[0].next = (!self.inverted.q.val()) ^ bit_cast::<32, 8>(self.data.val());
        for bit in 0..8 {
            self.steps[bit + 1].next = self.steps[bit].val() >> 1;
            if self.steps[bit].val().get_bit(0) {
                self.steps[bit + 1].next = (self.steps[bit].val() >> 1) ^ self.polynomial.val();
            }
        }
        if self.take.val() {
            self.inverted.d.next = !self.steps[8].val();
        }
        if self.clear.val() {
            self.inverted.d.next = 0.into();
        }
    }
}
