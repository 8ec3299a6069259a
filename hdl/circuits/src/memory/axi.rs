//! An AXI4 master, 32 bits wide, with one ID and up to sixteen reads under way.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::beats::{Beat, Beats};
use crate::optional::Optional;
use crate::ports::BurstMemory;
use crate::shorthand::block;

/// The master's signals, by their names in the specification.
#[derive(LogicInterface, Default)]
pub struct AxiMasterPort {
    pub awvalid: Signal<Out, Bit>,
    pub awready: Signal<In, Bit>,
    pub awid: Signal<Out, Bit>,
    pub awaddr: Signal<Out, Bits<32>>,
    pub awlen: Signal<Out, Bits<8>>,
    pub awsize: Signal<Out, Bits<3>>,
    pub awburst: Signal<Out, Bits<2>>,
    pub awprot: Signal<Out, Bits<3>>,
    pub wvalid: Signal<Out, Bit>,
    pub wready: Signal<In, Bit>,
    pub wdata: Signal<Out, Beat>,
    pub wstrb: Signal<Out, Bits<4>>,
    pub wlast: Signal<Out, Bit>,
    pub bvalid: Signal<In, Bit>,
    pub bready: Signal<Out, Bit>,
    pub bid: Signal<In, Bit>,
    pub bresp: Signal<In, Bits<2>>,
    pub arvalid: Signal<Out, Bit>,
    pub arready: Signal<In, Bit>,
    pub arid: Signal<Out, Bit>,
    pub araddr: Signal<Out, Bits<32>>,
    pub arlen: Signal<Out, Bits<8>>,
    pub arsize: Signal<Out, Bits<3>>,
    pub arburst: Signal<Out, Bits<2>>,
    pub arprot: Signal<Out, Bits<3>>,
    pub rvalid: Signal<In, Bit>,
    pub rready: Signal<Out, Bit>,
    pub rid: Signal<In, Bit>,
    pub rdata: Signal<In, Beat>,
    pub rresp: Signal<In, Bits<2>>,
    pub rlast: Signal<In, Bit>,
}

/// AXI does not order reads and writes. So a write waits for the reads before it, and holds up
/// those behind it until its response.
#[derive(LogicBlock)]
pub struct AxiMaster {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bursts: BurstMemory,
    pub bus: Optional<AxiMasterPort>,
    /// High for one cycle at an error, whose words read as zero.
    pub failed: Signal<Out, Bit>,
    beats: Beats,
    address_sent: DFF<Bit>,
    data_sent: DFF<Bit>,
    writing: Signal<Local, Bit>,
    address: Signal<Local, Bits<32>>,
}

impl AxiMaster {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            beats: Beats::new(spec);
            clock reset bursts bus failed address_sent data_sent writing address
        }
    }
}

impl Logic for AxiMaster {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address_sent, data_sent);
        clock!(self, clock, beats);
        self.beats.reset.next = self.reset.val();
        BurstMemory::link(&mut self.bursts, &mut self.beats.bursts);
        self.address.next = bit_cast::<32, 30>(self.beats.transfers.data.val().address) << 2;

        // Beats of four bytes, at rising addresses.
        self.bus.arvalid.next =
            self.beats.transfers.valid.val() & !self.beats.transfers.data.val().write;
        self.bus.arid.next = false;
        self.bus.araddr.next = self.address.val();
        self.bus.arlen.next = bit_cast::<8, 4>(self.beats.transfers.data.val().last_beat);
        self.bus.arsize.next = 2.into();
        self.bus.arburst.next = 1.into();
        self.bus.arprot.next = 0.into();
        self.bus.rready.next = self.beats.beats.ready.val();
        self.beats.beats.valid.next = self.bus.rvalid.val();
        self.beats.beats.data.next = self.bus.rdata.val();
        if self.bus.rresp.val().get_bit(1) {
            self.beats.beats.data.next = 0.into();
        }

        self.writing.next = self.beats.transfers.valid.val()
            & self.beats.transfers.data.val().write
            & !self.beats.reading.val();
        self.bus.awvalid.next = self.writing.val() & !self.address_sent.q.val();
        self.bus.awid.next = false;
        self.bus.awaddr.next = self.address.val();
        self.bus.awlen.next = 0.into();
        self.bus.awsize.next = 2.into();
        self.bus.awburst.next = 1.into();
        self.bus.awprot.next = 0.into();
        self.bus.wvalid.next = self.writing.val() & !self.data_sent.q.val();
        self.bus.wdata.next = self.beats.transfers.data.val().write_data;
        self.bus.wstrb.next = self.beats.transfers.data.val().select;
        self.bus.wlast.next = true;
        self.bus.bready.next = true;
        if self.writing.val() & self.bus.awready.val() {
            self.address_sent.d.next = true;
        }
        if self.writing.val() & self.bus.wready.val() {
            self.data_sent.d.next = true;
        }
        if self.bus.bvalid.val() | self.reset.val() {
            self.address_sent.d.next = false;
            self.data_sent.d.next = false;
        }

        self.beats.transfers.ready.next = self.bus.arready.val();
        if self.beats.transfers.data.val().write {
            self.beats.transfers.ready.next = self.bus.bvalid.val();
        }
        self.failed.next = (self.bus.bvalid.val() & self.bus.bresp.val().get_bit(1))
            | (self.bus.rvalid.val() & self.bus.rresp.val().get_bit(1));
    }
}
