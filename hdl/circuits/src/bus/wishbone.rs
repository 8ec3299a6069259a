//! A Wishbone B4 slave: classic cycles, 32 bits wide, with a granularity of 16.

use rust_hdl_core::prelude::*;

use super::{Access, Pair, PairAddress};
use crate::optional::Optional;

/// The slave's signals, by their names in the specification.
#[derive(LogicInterface, Default)]
pub struct WishboneSlavePort {
    pub cyc: Signal<In, Bit>,
    pub stb: Signal<In, Bit>,
    pub we: Signal<In, Bit>,
    /// Counts 32-bit words.
    pub adr: Signal<In, PairAddress>,
    pub sel: Signal<In, Bits<4>>,
    pub dat_w: Signal<In, Pair>,
    pub dat_r: Signal<Out, Pair>,
    pub ack: Signal<Out, Bit>,
    pub err: Signal<Out, Bit>,
}

#[derive(LogicBlock, Default)]
pub struct WishboneSlave {
    pub bus: Optional<WishboneSlavePort>,
    pub access: Access,
}

impl Logic for WishboneSlave {
    #[hdl_gen]
    fn update(&mut self) {
        self.access.valid.next = self.bus.cyc.val() & self.bus.stb.val();
        self.access.write.next = self.bus.we.val();
        self.access.address.next = self.bus.adr.val();
        self.access.select.next = self.bus.sel.val();
        self.access.write_data.next = self.bus.dat_w.val();
        self.bus.dat_r.next = self.access.read_data.val();
        self.bus.ack.next =
            self.access.valid.val() & self.access.done.val() & !self.access.refused.val();
        self.bus.err.next =
            self.access.valid.val() & self.access.done.val() & self.access.refused.val();
    }
}
