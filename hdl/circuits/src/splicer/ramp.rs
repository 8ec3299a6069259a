//! A cross-fade's gain: a straight line from nothing towards all.

use ferrotone_contract::splicer::GAIN_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(GAIN_BITS == 15);

/// The slope, `2^30 / frames`, comes from long division, a bit a cycle.
#[derive(LogicBlock, Default)]
pub struct Ramp {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    /// Must hold from the cycle after `restart` until `ready`.
    pub frames: Signal<In, Word>,
    pub ready: Signal<Out, Bit>,
    pub advance: Signal<In, Bit>,
    pub gain: Signal<Out, Word>,
    bits_left: DFF<Bits<5>>,
    remainder: DFF<Bits<17>>,
    slope: DFF<Bits<30>>,
    level: DFF<Bits<30>>,
}

impl Logic for Ramp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bits_left, remainder, slope, level);
        self.ready.next = !self.bits_left.q.val().any();
        self.gain.next = bit_cast::<16, 15>(self.level.q.val().get_bits::<15>(15));
        if self.bits_left.q.val().any() {
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.remainder.d.next = self.remainder.q.val() << 1;
            self.slope.d.next = self.slope.q.val() << 1;
            if self.remainder.q.val() >= bit_cast::<17, 16>(self.frames.val()) {
                self.remainder.d.next =
                    (self.remainder.q.val() - bit_cast::<17, 16>(self.frames.val())) << 1;
                self.slope.d.next = (self.slope.q.val() << 1) | 1;
            }
        }
        if self.advance.val() {
            self.level.d.next = self.level.q.val() + self.slope.q.val();
        }
        if self.restart.val() {
            self.bits_left.d.next = 31.into();
            self.remainder.d.next = 1.into();
            self.level.d.next = 0.into();
        }
    }
}
