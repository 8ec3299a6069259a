//! One synchronous reset from power-up, the PLL and a button.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Holds `reset` from power-up, and until `allow` has been high for 16 cycles in a row.
#[derive(LogicBlock, Default)]
pub struct Reset {
    pub clock: Signal<In, Clock>,
    /// May change at any moment.
    pub allow: Signal<In, Bit>,
    pub reset: Signal<Out, Bit>,
    synchroniser: BitSynchronizer,
    calm_cycles: DFF<Bits<5>>,
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, calm_cycles);
        clock!(self, clock, synchroniser);
        self.synchroniser.sig_in.next = self.allow.val();
        self.reset.next = !self.calm_cycles.q.val().get_bit(4);
        if !self.synchroniser.sig_out.val() {
            self.calm_cycles.d.next = 0.into();
        } else if !self.calm_cycles.q.val().get_bit(4) {
            self.calm_cycles.d.next = self.calm_cycles.q.val() + 1;
        }
    }
}
