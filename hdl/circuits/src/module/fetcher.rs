//! Copies a few words of the bank into the note engine's own memory.

use ferrotone_contract::module::bank::ALIGNMENT;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{Byte, MemoryClient, Word};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(ALIGNMENT == 1 << 4);

#[derive(LogicBlock, Default)]
pub struct Fetcher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Aims at word `offset` of the table at `pointer`.
    pub point: Signal<In, Bit>,
    pub pointer: Signal<In, Word>,
    pub offset: Signal<In, Word>,
    pub start: Signal<In, Bit>,
    /// The number of words less one, and their first place, which a power of two above that
    /// divides. Both are steady until it is done.
    pub last: Signal<In, Byte>,
    pub first_place: Signal<In, Byte>,
    pub busy: Signal<Out, Bit>,
    pub memory: MemoryClient,
    /// The memory's `read_data` belongs at `place`.
    pub arriving: Signal<Out, Bit>,
    pub place: Signal<Out, Bits<7>>,
    address: DFF<Bits<20>>,
    asking: DFF<Bit>,
    asked: DFF<Bits<7>>,
    waiting: DFF<Bit>,
    answered: DFF<Bits<7>>,
}

impl Logic for Fetcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address, asking, asked, waiting, answered);
        self.memory.request.next = self.asking.q.val();
        self.memory.write.next = false;
        self.memory.write_data.next = 0.into();
        self.memory.address.next = bit_cast::<24, 20>(self.address.q.val());
        self.busy.next = self.waiting.q.val();
        self.arriving.next = self.waiting.q.val() & self.memory.read_valid.val();
        self.place.next = self.first_place.val().get_bits::<7>(0) | self.answered.q.val();

        if self.memory.grant.val() {
            self.address.d.next = self.address.q.val() + 1;
            self.asked.d.next = self.asked.q.val() + 1;
            if self.asked.q.val() == self.last.val().get_bits::<7>(0) {
                self.asking.d.next = false;
            }
        }
        if self.arriving.val() {
            self.answered.d.next = self.answered.q.val() + 1;
            self.waiting.d.next = self.answered.q.val() != self.last.val().get_bits::<7>(0);
        }
        if self.point.val() {
            self.address.d.next = (bit_cast::<20, 16>(self.pointer.val()) << 4)
                + bit_cast::<20, 16>(self.offset.val());
        }
        if self.start.val() {
            self.asking.d.next = true;
            self.asked.d.next = 0.into();
            self.waiting.d.next = true;
            self.answered.d.next = 0.into();
        }
        if self.reset.val() {
            self.asking.d.next = false;
            self.waiting.d.next = false;
        }
    }
}
