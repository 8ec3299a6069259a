//! Shares a memory that may be late.
//!
//! The recorder and the effects go first, then the voices' bursts. The other clients go only while the voices
//! want nothing and few requests wait, so that they cannot make the memory slow for the voices.

use ferrotone_contract::{CoreSpec, bus};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::fifo::Fifo;
use crate::optional::Optional;
use crate::ports::{Address, BurstLength, BurstPort, MemoryServer, Sink, Word};
use crate::shorthand::{block, constant, several};
use crate::voice::{Burst, Stored};

/// Whose words come back: a client's number, or the one after the last for the voices.
type Owner = Bits<4>;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Request {
    write: Bit,
    address: Address,
    length: BurstLength,
    write_data: Word,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Read {
    owner: Owner,
    length: BurstLength,
}

#[derive(LogicBlock)]
pub struct BurstArbiter {
    pub clock: Signal<In, Clock>,
    /// Forgets what is under way, and grants nothing.
    pub reset: Signal<In, Bit>,
    pub memory: Optional<BurstPort>,
    pub clients: Vec<MemoryServer>,
    pub bursts: Sink<Burst>,
    /// The voices have more bursts to come.
    pub filling: Signal<In, Bit>,
    /// `word` is the next of a burst.
    pub word_valid: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    /// Each write but the effects' and the deck's, a cycle after its grant.
    pub stored: Signal<Out, Stored>,
    /// Only the recorder and the effects may write.
    pub crowded: Signal<In, Bit>,
    /// The memory has had work and not moved for [`bus::PATIENCE`] cycles.
    pub stuck: Signal<Out, Bit>,

    requests: Fifo<Request, 4>,
    reads: Fifo<Read, 5>,
    /// Both queues had room to spare in the cycle before, and `requests` was nearly empty.
    roomy: DFF<Bit>,
    shallow: DFF<Bit>,
    answered: DFF<Bit>,
    answer: DFF<Word>,
    words_answered: DFF<BurstLength>,
    last_stored: DFF<Stored>,
    waited: DFF<Bits<11>>,
    request: Signal<Local, Request>,
    owner: Signal<Local, Owner>,
    eligible: Signal<Local, Bit>,
    taken: Signal<Local, Bit>,
    answering: Signal<Local, Bit>,
    noted: Signal<Local, Bit>,
    urgent: Vec<Constant<Bit>>,
    is_noted: Vec<Constant<Bit>>,
    numbers: Vec<Constant<Owner>>,
    voices: Constant<Owner>,
    address_mask: Constant<Address>,
}

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(bus::PATIENCE == 1 << 10);

impl BurstArbiter {
    /// `recorder` is that client's rank. The effects are the last.
    pub fn new(spec: &CoreSpec, clients: usize, recorder: Option<usize>) -> Self {
        let is_effects = |rank| spec.effects && rank + 1 == clients;
        // The deck writes more blocks in a frame than can be noted, all far ahead of its voices.
        let after_units = usize::from(spec.module) + usize::from(spec.effects);
        let is_deck =
            |rank| spec.live && spec.program_tracks > 0 && rank + 1 + after_units == clients;
        block! {
            is_noted: (0..clients).map(|rank| Constant::new(!is_effects(rank) && !is_deck(rank))).collect(),
            clients: several(clients),
            urgent: (0..clients).map(|rank| Constant::new(Some(rank) == recorder || is_effects(rank))).collect(),
            numbers: (0..clients).map(constant).collect(),
            voices: constant(clients),
            address_mask: constant(spec.memory_words as usize - 1);
            clock reset memory bursts filling word_valid word stored crowded stuck requests reads
            roomy shallow answered answer words_answered last_stored waited request owner eligible
            taken answering noted
        }
    }
}

impl Logic for BurstArbiter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, roomy, shallow, answered, answer, words_answered, last_stored);
        dff_setup!(self, clock, waited);
        clock!(self, clock, requests, reads);
        self.requests.clear.next = self.reset.val();
        self.reads.clear.next = self.reset.val();
        self.roomy.d.next =
            (self.requests.count.val() < 14) & (self.reads.count.val() < 30) & !self.reset.val();
        self.shallow.d.next = self.requests.count.val() < 4;

        self.taken.next = false;
        self.noted.next = false;
        self.owner.next = self.voices.val();
        self.request.next.write = false;
        self.request.next.address = self.bursts.data.val().address;
        self.request.next.length = self.bursts.data.val().length;
        self.request.next.write_data = 0.into();
        self.last_stored.d.next.can_wait = true;
        for rank in 0..self.clients.len() {
            self.eligible.next = self.clients[rank].request.val()
                & !self.taken.val()
                & (self.urgent[rank].val()
                    | (self.shallow.q.val()
                        & !self.filling.val()
                        & !(self.clients[rank].write.val() & self.crowded.val())));
            self.clients[rank].grant.next = self.eligible.val() & self.roomy.q.val();
            if self.eligible.val() {
                self.taken.next = true;
                self.noted.next = self.is_noted[rank].val();
                self.owner.next = self.numbers[rank].val();
                self.request.next.write = self.clients[rank].write.val();
                self.request.next.address =
                    self.clients[rank].address.val() & self.address_mask.val();
                self.request.next.length = 1.into();
                self.request.next.write_data = self.clients[rank].write_data.val();
                self.last_stored.d.next.can_wait = !self.urgent[rank].val();
            }
        }
        self.bursts.ready.next = self.roomy.q.val() & !self.taken.val();
        self.requests.back.data.next = self.request.val();
        self.requests.back.valid.next =
            self.roomy.q.val() & (self.taken.val() | self.bursts.valid.val());
        self.reads.back.data.next.owner = self.owner.val();
        self.reads.back.data.next.length = self.request.val().length;
        self.reads.back.valid.next = self.requests.back.valid.val() & !self.request.val().write;
        self.last_stored.d.next.valid =
            self.roomy.q.val() & self.request.val().write & self.noted.val();
        self.last_stored.d.next.address = self.request.val().address;
        self.stored.next = self.last_stored.q.val();

        self.memory.valid.next = self.requests.front.valid.val();
        self.memory.write.next = self.requests.front.data.val().write;
        self.memory.address.next = self.requests.front.data.val().address;
        self.memory.length.next = self.requests.front.data.val().length;
        self.memory.write_data.next = self.requests.front.data.val().write_data;
        self.requests.front.ready.next = self.memory.ready.val();

        self.answered.d.next = self.memory.read_valid.val();
        self.answer.d.next = self.memory.read_data.val();
        self.answering.next = self.answered.q.val() & self.reads.front.valid.val();
        self.word.next = self.answer.q.val();
        self.word_valid.next =
            self.answering.val() & (self.reads.front.data.val().owner == self.voices.val());
        for rank in 0..self.clients.len() {
            self.clients[rank].read_data.next = self.answer.q.val();
            self.clients[rank].read_valid.next = self.answering.val()
                & (self.reads.front.data.val().owner == self.numbers[rank].val());
        }
        self.reads.front.ready.next = false;
        if self.answering.val() {
            self.words_answered.d.next = self.words_answered.q.val() + 1;
            if self.words_answered.d.val() == self.reads.front.data.val().length {
                self.words_answered.d.next = 0.into();
                self.reads.front.ready.next = true;
            }
        }
        if self.reset.val() {
            self.words_answered.d.next = 0.into();
        }

        self.stuck.next = self.waited.q.val().get_bit(10);
        if self.answered.q.val()
            | (self.requests.front.valid.val() & self.memory.ready.val())
            | !(self.requests.front.valid.val() | self.reads.front.valid.val())
        {
            self.waited.d.next = 0.into();
        } else if !self.waited.q.val().get_bit(10) {
            self.waited.d.next = self.waited.q.val() + 1;
        }
    }
}
