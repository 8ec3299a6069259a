//! An AXI4-Lite slave, 32 bits wide.

use ferrotone_contract::bus::ADDRESS_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{Access, Pair};
use crate::optional::Optional;

type ByteAddress = Bits<{ ADDRESS_BITS as usize }>;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(ADDRESS_BITS == 17);

/// The slave's signals, by their names in the specification.
#[derive(LogicInterface, Default)]
pub struct AxiLiteSlavePort {
    pub awvalid: Signal<In, Bit>,
    pub awready: Signal<Out, Bit>,
    pub awaddr: Signal<In, ByteAddress>,
    pub awprot: Signal<In, Bits<3>>,
    pub wvalid: Signal<In, Bit>,
    pub wready: Signal<Out, Bit>,
    pub wdata: Signal<In, Pair>,
    pub wstrb: Signal<In, Bits<4>>,
    pub bvalid: Signal<Out, Bit>,
    pub bready: Signal<In, Bit>,
    pub bresp: Signal<Out, Bits<2>>,
    pub arvalid: Signal<In, Bit>,
    pub arready: Signal<Out, Bit>,
    pub araddr: Signal<In, ByteAddress>,
    pub arprot: Signal<In, Bits<3>>,
    pub rvalid: Signal<Out, Bit>,
    pub rready: Signal<In, Bit>,
    pub rdata: Signal<Out, Pair>,
    pub rresp: Signal<Out, Bits<2>>,
}

/// `Choosing` picks a write or a read, and by turns if both wait. The master holds its
/// request through `Accessing`, whose end takes it, and `Responding` waits for the master.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Turn {
    Choosing,
    Accessing,
    Responding,
}

#[derive(LogicBlock, Default)]
pub struct AxiLiteSlave {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Optional<AxiLiteSlavePort>,
    pub access: Access,
    turn: DFF<Turn>,
    writing: DFF<Bit>,
    refused: DFF<Bit>,
}

impl Logic for AxiLiteSlave {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, writing, refused);
        self.access.valid.next = self.turn.q.val() == Turn::Accessing;
        self.access.write.next = self.writing.q.val();
        self.access.address.next = self.bus.araddr.val().get_bits::<15>(2);
        if self.writing.q.val() {
            self.access.address.next = self.bus.awaddr.val().get_bits::<15>(2);
        }
        self.access.select.next = self.bus.wstrb.val();
        self.access.write_data.next = self.bus.wdata.val();

        self.bus.awready.next = self.access.done.val() & self.writing.q.val();
        self.bus.wready.next = self.access.done.val() & self.writing.q.val();
        self.bus.arready.next = self.access.done.val() & !self.writing.q.val();
        self.bus.bvalid.next = (self.turn.q.val() == Turn::Responding) & self.writing.q.val();
        self.bus.rvalid.next = (self.turn.q.val() == Turn::Responding) & !self.writing.q.val();
        self.bus.rdata.next = self.access.read_data.val();
        self.bus.rresp.next = 0.into();
        self.bus.bresp.next = 0.into();
        if self.refused.q.val() {
            // SLVERR.
            self.bus.bresp.next = 2.into();
        }

        match self.turn.q.val() {
            Turn::Accessing => {
                self.refused.d.next = self.access.refused.val();
                if self.access.done.val() {
                    self.turn.d.next = Turn::Responding;
                }
            }
            Turn::Responding => {
                if (self.writing.q.val() & self.bus.bready.val())
                    | (!self.writing.q.val() & self.bus.rready.val())
                {
                    self.turn.d.next = Turn::Choosing;
                }
            }
            _ => {
                self.writing.d.next = self.bus.awvalid.val()
                    & self.bus.wvalid.val()
                    & !(self.bus.arvalid.val() & self.writing.q.val());
                if self.writing.d.val() | self.bus.arvalid.val() {
                    self.turn.d.next = Turn::Accessing;
                }
            }
        }
        if self.reset.val() {
            self.turn.d.next = Turn::Choosing;
        }
    }
}
