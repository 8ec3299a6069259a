//! A Wishbone B4 master: classic cycles, 32 bits wide, with the tags of an incrementing burst.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beats::{Beat, Beats, Transfer};
use crate::optional::Optional;
use crate::ports::BurstMemory;
use crate::shorthand::block;

/// The master's signals, by their names in the specification.
#[derive(LogicInterface, Default)]
pub struct WishboneMasterPort {
    pub cyc: Signal<Out, Bit>,
    pub stb: Signal<Out, Bit>,
    pub we: Signal<Out, Bit>,
    /// Counts 32-bit words.
    pub adr: Signal<Out, Bits<30>>,
    pub sel: Signal<Out, Bits<4>>,
    pub dat_w: Signal<Out, Beat>,
    pub cti: Signal<Out, Bits<3>>,
    pub bte: Signal<Out, Bits<2>>,
    pub dat_r: Signal<In, Beat>,
    pub ack: Signal<In, Bit>,
    pub err: Signal<In, Bit>,
}

/// Lets go of the bus for a cycle after each burst, so that other masters get their turn.
#[derive(LogicBlock)]
pub struct WishboneMaster {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bursts: BurstMemory,
    pub bus: Optional<WishboneMasterPort>,
    /// High for one cycle at an error, whose words read as zero.
    pub failed: Signal<Out, Bit>,
    beats: Beats,
    active: DFF<Bit>,
    /// What is left of the transfer in hand.
    transfer: DFF<Transfer>,
    answered: Signal<Local, Bit>,
}

impl WishboneMaster {
    pub fn new(spec: &CoreSpec) -> Self {
        block!(beats: Beats::new(spec); clock reset bursts bus failed active transfer answered)
    }
}

impl Logic for WishboneMaster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, transfer);
        clock!(self, clock, beats);
        self.beats.reset.next = self.reset.val();
        BurstMemory::link(&mut self.bursts, &mut self.beats.bursts);
        self.bus.cyc.next = self.active.q.val();
        self.bus.stb.next = self.active.q.val();
        self.bus.we.next = self.transfer.q.val().write;
        self.bus.adr.next = self.transfer.q.val().address;
        self.bus.sel.next = self.transfer.q.val().select;
        self.bus.dat_w.next = self.transfer.q.val().write_data;
        self.bus.bte.next = 0.into();
        // An incrementing burst, and then its end.
        self.bus.cti.next = 2.into();
        if self.transfer.q.val().last_beat == 0 {
            self.bus.cti.next = 7.into();
        }

        self.answered.next = self.active.q.val() & (self.bus.ack.val() | self.bus.err.val());
        self.failed.next = self.active.q.val() & self.bus.err.val();
        self.beats.beats.valid.next = self.answered.val() & !self.transfer.q.val().write;
        self.beats.beats.data.next = self.bus.dat_r.val();
        if self.bus.err.val() {
            self.beats.beats.data.next = 0.into();
        }

        self.beats.transfers.ready.next = !self.active.q.val() & self.beats.roomy.val();
        if self.beats.transfers.ready.val() & self.beats.transfers.valid.val() {
            self.active.d.next = true;
            self.transfer.d.next = self.beats.transfers.data.val();
        } else if self.answered.val() {
            self.active.d.next = self.transfer.q.val().last_beat != 0;
            self.transfer.d.next.address = self.transfer.q.val().address + 1;
            self.transfer.d.next.last_beat = self.transfer.q.val().last_beat - 1;
        }
        if self.reset.val() {
            self.active.d.next = false;
        }
    }
}
