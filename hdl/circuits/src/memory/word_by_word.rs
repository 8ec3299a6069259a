//! Bursts on the fixed port.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::engine::Arbiter;
use crate::optional::Optional;
use crate::ports::{BurstLength, BurstMemory, MemoryPort};
use crate::shorthand::block;

/// Takes a burst's words one at a time, and never reserves the memory.
#[derive(LogicBlock)]
pub struct WordByWord {
    pub clock: Signal<In, Clock>,
    pub bursts: BurstMemory,
    pub memory: Optional<MemoryPort>,
    port: Arbiter,
    asked: DFF<BurstLength>,
}

impl WordByWord {
    pub fn new(spec: &CoreSpec) -> Self {
        block!(port: Arbiter::new(&spec.fixed_memory(), 1); clock bursts memory asked)
    }
}

impl Logic for WordByWord {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, asked);
        clock!(self, clock, port);
        MemoryPort::link(&mut self.memory, &mut self.port.memory);
        self.port.claim.next = false;
        self.port.sweeping.next = false;
        self.port.fetch.next = false;
        self.port.fetch_address.next = 0.into();
        self.port.clients[0].request.next = self.bursts.valid.val();
        self.port.clients[0].write.next = self.bursts.write.val();
        self.port.clients[0].address.next =
            self.bursts.address.val() + bit_cast::<24, 5>(self.asked.q.val());
        self.port.clients[0].write_data.next = self.bursts.write_data.val();
        self.bursts.read_valid.next = self.port.clients[0].read_valid.val();
        self.bursts.read_data.next = self.port.clients[0].read_data.val();

        if self.port.clients[0].grant.val() {
            self.asked.d.next = self.asked.q.val() + 1;
        }
        self.bursts.ready.next = self.asked.d.val() == self.bursts.length.val();
        if (self.asked.d.val() == self.bursts.length.val()) | !self.bursts.valid.val() {
            self.asked.d.next = 0.into();
        }
    }
}
