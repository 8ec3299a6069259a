//! The voices on a memory of fixed latency, which they own for their sweep.

use rust_hdl_core::prelude::*;

use super::arbiter::Arbiter;
use crate::optional::Optional;
use crate::plan::Plan;
use crate::ports::{MemoryPort, MemoryServer, RegisterPort};
use crate::shorthand::{block, several};
use crate::voice::{NoVoices, Slots, Voices};

#[derive(LogicBlock)]
pub struct FixedSweep {
    pub clock: Signal<In, Clock>,
    pub registers: RegisterPort,
    pub slots: Slots,
    pub clients: Vec<MemoryServer>,
    pub memory: Optional<MemoryPort>,
    /// Keeps the clients out.
    pub claim: Signal<In, Bit>,
    pub sweeping: Signal<In, Bit>,
    /// The memory can be reserved from the next cycle on.
    pub free: Signal<Out, Bit>,
    voices: Optional<Voices>,
    no_voices: Optional<NoVoices>,
    arbiter: Arbiter,
}

impl FixedSweep {
    pub fn new(plan: &Plan, clients: usize) -> Self {
        let spec = plan.spec();
        block! {
            voices: Optional::made(spec.voices > 0, || Voices::new(spec, &plan.voices[0])),
            no_voices: Optional::when(spec.voices == 0),
            arbiter: Arbiter::new(&spec.fixed_memory(), clients),
            clients: several(clients);
            clock registers slots memory claim sweeping free
        }
    }
}

impl Logic for FixedSweep {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, arbiter);
        MemoryPort::link(&mut self.memory, &mut self.arbiter.memory);
        for rank in 0..self.clients.len() {
            MemoryServer::link(&mut self.clients[rank], &mut self.arbiter.clients[rank]);
        }
        self.arbiter.claim.next = self.claim.val();
        self.arbiter.sweeping.next = self.sweeping.val();
        self.free.next = self.arbiter.free.val();
        for _there in 0..self.voices.count() {
            clock!(self, clock, voices);
            RegisterPort::link(&mut self.registers, &mut self.voices.registers);
            Slots::link(&mut self.slots, &mut self.voices.slots);
            self.arbiter.fetch.next = self.voices.fetch.val();
            self.arbiter.fetch_address.next = self.voices.fetch_address.val();
            self.voices.fetch_data.next = self.arbiter.fetch_data.val();
        }
        for _there in 0..self.no_voices.count() {
            Slots::link(&mut self.slots, &mut self.no_voices.slots);
            self.registers.read_data.next = 0.into();
            self.arbiter.fetch.next = false;
            self.arbiter.fetch_address.next = 0.into();
        }
    }
}
