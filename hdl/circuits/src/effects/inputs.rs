//! Sums the voices' sends to one effect.

use ferrotone_contract::effects::{SAMPLE_BITS, SEND_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::Sample;
use crate::voice::Send;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(SEND_BITS == 26 && SAMPLE_BITS == 28);

#[derive(LogicBlock, Default)]
pub struct SendBus {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub add: Signal<In, Bit>,
    pub send: Signal<In, Send>,
    /// High for one cycle before a sweep. `sample` is then the last sweep's sum.
    pub starting: Signal<In, Bit>,
    pub sample: Signal<Out, Sample>,
    sum: DFF<Send>,
    limited: DFF<Bits<26>>,
}

impl Logic for SendBus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, limited);
        self.sample.next = bit_cast::<28, 26>(self.limited.q.val()) << 2;
        if self.add.val() {
            self.sum.d.next = self.sum.q.val() + self.send.val();
        }
        if self.starting.val() {
            if self.sum.q.val().get_bits::<7>(25).all() | !self.sum.q.val().get_bits::<7>(25).any()
            {
                self.limited.d.next = self.sum.q.val().get_bits::<26>(0);
            } else if self.sum.q.val().get_bit(31) {
                self.limited.d.next = 0x200_0000.into();
            } else {
                self.limited.d.next = 0x1ff_ffff.into();
            }
        }
        if self.starting.val() | !self.running.val() {
            self.sum.d.next = 0.into();
        }
    }
}
