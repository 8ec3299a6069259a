//! The voices on a memory that may be late, from which they fill their sample lines.

use rust_hdl_core::prelude::*;

use super::burst_arbiter::BurstArbiter;
use crate::optional::Optional;
use crate::plan::Plan;
use crate::ports::{BurstPort, MemoryServer, RegisterPort, Source};
use crate::shorthand::{block, several};
use crate::voice::{Burst, LinedVoices, NoVoices, SendsOut, Slots};

#[derive(LogicBlock)]
pub struct LinedSweep {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub registers: RegisterPort,
    pub slots: Slots,
    pub clients: Vec<MemoryServer>,
    pub memory: Optional<BurstPort>,
    /// High for one cycle before a sweep.
    pub starting: Signal<In, Bit>,
    /// The core runs free, and a frame is due or under way.
    pub pressed: Signal<In, Bit>,
    pub linear: Signal<In, Bit>,
    pub deep: Signal<In, Bit>,
    pub sends: SendsOut,
    pub refetch: Signal<In, Bit>,
    /// No slot is in a pipeline, so the voices' registers can be read.
    pub resting: Signal<Out, Bit>,
    pub stuck: Signal<Out, Bit>,
    voices: Optional<LinedVoices>,
    no_voices: Optional<NoVoices>,
    arbiter: BurstArbiter,
}

impl LinedSweep {
    /// `recorder` is that client's rank.
    pub fn new(plan: &Plan, clients: usize, recorder: Option<usize>) -> Self {
        let spec = plan.spec();
        let voices = || LinedVoices::new(spec, &plan.voices[0], &plan.voices[1]);
        block! {
            voices: Optional::made(spec.voices > 0, voices),
            no_voices: Optional::when(spec.voices == 0),
            arbiter: BurstArbiter::new(spec, clients, recorder),
            clients: several(clients);
            clock reset registers slots memory starting pressed linear deep sends refetch resting stuck
        }
    }
}

impl Logic for LinedSweep {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, arbiter);
        self.arbiter.reset.next = self.reset.val();
        BurstPort::link(&mut self.memory, &mut self.arbiter.memory);
        for rank in 0..self.clients.len() {
            MemoryServer::link(&mut self.clients[rank], &mut self.arbiter.clients[rank]);
        }
        self.stuck.next = self.arbiter.stuck.val();
        for _there in 0..self.voices.count() {
            clock!(self, clock, voices);
            RegisterPort::link(&mut self.registers, &mut self.voices.registers);
            Slots::link(&mut self.slots, &mut self.voices.slots);
            Source::<Burst>::join(&mut self.voices.bursts, &mut self.arbiter.bursts);
            self.voices.reset.next = self.reset.val();
            self.voices.starting.next = self.starting.val();
            self.voices.linear.next = self.linear.val();
            self.voices.deep.next = self.deep.val();
            SendsOut::link(&mut self.sends, &mut self.voices.sends);
            self.voices.refetch.next = self.refetch.val();
            self.voices.word_valid.next = self.arbiter.word_valid.val();
            self.voices.word.next = self.arbiter.word.val();
            self.voices.stored.next = self.arbiter.stored.val();
            self.arbiter.filling.next = self.voices.filling.val();
            self.arbiter.crowded.next = self.voices.crowded.val() & self.pressed.val();
            self.resting.next = self.voices.resting.val();
        }
        for _there in 0..self.no_voices.count() {
            Slots::link(&mut self.slots, &mut self.no_voices.slots);
            self.registers.read_data.next = 0.into();
            self.arbiter.bursts.data.next.address = 0.into();
            self.arbiter.bursts.data.next.length = 0.into();
            self.arbiter.bursts.valid.next = false;
            self.arbiter.filling.next = false;
            self.arbiter.crowded.next = false;
            self.sends.sounding.next = false;
            self.sends.reverb.next = 0.into();
            self.sends.chorus.next = 0.into();
            self.resting.next = true;
        }
    }
}
