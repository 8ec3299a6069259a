//! Audio on plain pins. First order is enough at several hundred clock cycles a frame, and it
//! cannot go unstable at full scale.

use ferrotone_hdl::ports::Word;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Drives a DAC of `BITS` bits, up to 8, so that its mean level follows the sample.
#[derive(LogicBlock, Default)]
pub struct DeltaSigma<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub sample: Signal<In, Word>,
    pub level: Signal<Out, Bits<BITS>>,
    /// The level above 16 bits of error.
    sum: DFF<Bits<24>>,
    unsigned_sample: Signal<Local, Bits<24>>,
    target: Signal<Local, Bits<24>>,
}

impl<const BITS: usize> Logic for DeltaSigma<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.unsigned_sample.next = bit_cast::<24, 16>(self.sample.val() ^ 0x8000);
        // Times the highest level, 2^BITS - 1.
        self.target.next = self.unsigned_sample.val();
        for _bit in 1..BITS {
            self.target.next = (self.target.val() << 1) + self.unsigned_sample.val();
        }
        self.sum.d.next = (self.sum.q.val() & 0xffff) + self.target.val();
        self.level.next = self.sum.q.val().get_bits::<BITS>(16);
    }
}
