//! Shares a memory of fixed latency. The voices have it for their sweep, on a fixed schedule; between
//! sweeps it goes to the first client that asks.

use ferrotone_contract::SampleMemory;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::optional::Optional;
use crate::ports::{Address, MemoryPort, MemoryServer, Word};
use crate::shorthand::{block, several};

/// A bit for each cycle to come, the present one lowest.
type Timeline = Bits<16>;

#[derive(LogicBlock)]
pub struct Arbiter {
    pub clock: Signal<In, Clock>,
    pub memory: Optional<MemoryPort>,
    pub clients: Vec<MemoryServer>,
    /// Keeps the clients out.
    pub claim: Signal<In, Bit>,
    /// The memory can take an access, or a reservation, in the next cycle.
    pub free: Signal<Out, Bit>,
    pub sweeping: Signal<In, Bit>,
    pub fetch: Signal<In, Bit>,
    pub fetch_address: Signal<In, Address>,
    pub fetch_data: Signal<Out, Word>,
    request: DFF<Bit>,
    write: DFF<Bit>,
    address: DFF<Address>,
    write_data: DFF<Word>,
    occupied: DFF<Timeline>,
    /// When each client's reads are answered.
    answers: Vec<DFF<Timeline>>,
    open: Signal<Local, Bit>,
    /// A client of higher rank is asking.
    outranked: Vec<Signal<Local, Bit>>,
    access: Constant<Timeline>,
    answer: Constant<Timeline>,
}

impl Arbiter {
    pub fn new(memory: &SampleMemory, clients: usize) -> Self {
        block! {
            clients: several(clients),
            answers: several(clients),
            outranked: several(clients + 1),
            access: Constant::new(((1_u16 << (memory.access_cycles - 1)) - 1).to_bits()),
            answer: Constant::new((1_u16 << memory.read_latency).to_bits());
            clock memory claim free sweeping fetch fetch_address fetch_data request write address
            write_data occupied open
        }
    }
}

impl Logic for Arbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, request, write, address, write_data, occupied);
        self.memory.reserved.next = self.sweeping.val();
        self.memory.request.next = self.request.q.val() | self.fetch.val();
        self.memory.write.next = self.request.q.val() & self.write.q.val();
        self.memory.write_data.next = self.write_data.q.val();
        self.memory.address.next = self.address.q.val();
        if self.sweeping.val() {
            self.memory.address.next = self.fetch_address.val();
        }
        self.fetch_data.next = self.memory.read_data.val();

        self.free.next = self.memory.ready.val() & !self.occupied.q.val().get_bit(0);
        self.open.next =
            self.memory.ready.val() & !self.occupied.q.val().get_bit(0) & !self.claim.val();
        self.occupied.d.next = self.occupied.q.val() >> 1;
        self.request.d.next = false;
        self.outranked[0].next = false;
        for rank in 0..self.clients.len() {
            self.outranked[rank + 1].next =
                self.outranked[rank].val() | self.clients[rank].request.val();
            self.clients[rank].grant.next =
                self.open.val() & self.clients[rank].request.val() & !self.outranked[rank].val();
            self.clients[rank].read_data.next = self.memory.read_data.val();
            self.clients[rank].read_valid.next = self.answers[rank].q.val().get_bit(0);
            self.answers[rank].clock.next = self.clock.val();
            self.answers[rank].d.next = self.answers[rank].q.val() >> 1;
            // These matter only after a grant, so they need not wait for it.
            if !self.outranked[rank].val() {
                self.write.d.next = self.clients[rank].write.val();
                self.address.d.next = self.clients[rank].address.val();
                self.write_data.d.next = self.clients[rank].write_data.val();
            }
            if self.open.val() & self.clients[rank].request.val() & !self.outranked[rank].val() {
                self.request.d.next = true;
                self.occupied.d.next = self.access.val();
                if !self.clients[rank].write.val() {
                    self.answers[rank].d.next =
                        (self.answers[rank].q.val() >> 1) | self.answer.val();
                }
            }
        }
    }
}
