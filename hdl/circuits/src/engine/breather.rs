//! Leaves the hosts time between sweeps that would otherwise follow each other at once.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Holds the next frame until no register has been written for 16 cycles, so that the writes behind
/// one stamp land in one frame. When frames are urgent, it holds it for at most 64.
#[derive(LogicBlock, Default)]
pub struct Breather {
    pub clock: Signal<In, Clock>,
    pub sweeping: Signal<In, Bit>,
    pub writing: Signal<In, Bit>,
    pub urgent: Signal<In, Bit>,
    pub defer: Signal<Out, Bit>,
    quiet: DFF<Bits<5>>,
    gap: DFF<Bits<7>>,
}

impl Breather {
    /// The least cycles between two sweeps.
    pub const CYCLES: usize = 16;
}

impl Logic for Breather {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, quiet, gap);
        if !self.quiet.q.val().get_bit(4) {
            self.quiet.d.next = self.quiet.q.val() + 1;
        }
        if !self.gap.q.val().get_bit(6) {
            self.gap.d.next = self.gap.q.val() + 1;
        }
        if self.sweeping.val() | self.writing.val() {
            self.quiet.d.next = 0.into();
        }
        if self.sweeping.val() {
            self.gap.d.next = 0.into();
        }
        self.defer.next =
            !(self.quiet.q.val().get_bit(4) | (self.urgent.val() & self.gap.q.val().get_bit(6)));
    }
}
