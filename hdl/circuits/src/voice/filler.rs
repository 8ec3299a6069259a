//! Fills sample lines: walks each job's places, joins neighbours into bursts, and stores the words.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::VoiceIndex;
use super::line::{SAMPLES, SLOT_BITS};
use crate::fifo::Fifo;
use crate::ports::{Address, BurstLength, LONGEST_BURST, Sink, Source, Word};
use crate::shorthand::{block, constant};

/// A slot of a line, or a number of its samples less one.
pub type Slot = Bits<{ SLOT_BITS as usize }>;

// `hdl_gen` shifts only by literals.
const _: () = assert!(SLOT_BITS == 4 && SAMPLES <= LONGEST_BURST);

/// Samples for one line, in the order of play.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Job {
    pub index: VoiceIndex,
    pub first_slot: Slot,
    /// The number of samples, less one.
    pub last_word: Slot,
    /// The first is at `lead_place`, and the second at `first_place`.
    pub leads: Bit,
    pub lead_place: Address,
    pub first_place: Address,
    pub loop_start: Address,
    pub loop_end: Address,
    pub waveform_end: Address,
    pub loops: Bit,
    pub reverses: Bit,
}

/// A read of `length` words upwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Burst {
    pub address: Address,
    pub length: BurstLength,
}

/// Where a burst's words go. Those of a reversed voice go to falling slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Delivery {
    index: VoiceIndex,
    first_slot: Slot,
    last_word: Slot,
    falling: Bit,
    ends_job: Bit,
}

#[derive(LogicBlock)]
pub struct Filler {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A job stays on offer until all its bursts have been asked for.
    pub jobs: Sink<Job>,
    pub bursts: Source<Burst>,
    pub word_valid: Signal<In, Bit>,
    /// The address in the lines' RAM of the word that has come.
    pub line_address: Signal<Out, Word>,
    /// That word completes the oldest job.
    pub filled: Signal<Out, Bit>,

    deliveries: Fifo<Delivery, 5>,
    walking: DFF<Bit>,
    leading: DFF<Bit>,
    place: DFF<Address>,
    slot: DFF<Slot>,
    /// Places of the job after this one.
    left: DFF<Slot>,
    /// Places of the burst before this one.
    run: DFF<Slot>,
    /// Keeps the arbiter's choice, which comes late in a cycle, away from the jobs.
    asked: Fifo<Burst, 2>,
    /// Words that have come of the oldest burst.
    delivered: DFF<Slot>,
    at_seam: Signal<Local, Bit>,
    at_end: Signal<Local, Bit>,
    ends_burst: Signal<Local, Bit>,
    first_of_run: Signal<Local, Bits<8>>,
    target: Signal<Local, Slot>,
    address_mask: Constant<Address>,
}

impl Filler {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            address_mask: constant(spec.memory_words as usize - 1);
            clock reset jobs bursts word_valid line_address filled deliveries walking leading place
            slot left run asked delivered at_seam at_end ends_burst first_of_run target
        }
    }
}

impl Logic for Filler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, walking, leading, place, slot, left, run, delivered);
        clock!(self, clock, deliveries, asked);
        self.deliveries.clear.next = self.reset.val();
        self.asked.clear.next = self.reset.val();
        Source::<Burst>::link(&mut self.bursts, &mut self.asked.front);

        self.at_seam.next =
            self.jobs.data.val().loops & (self.place.q.val() == self.jobs.data.val().loop_end);
        self.at_end.next = self.place.q.val() == self.jobs.data.val().waveform_end;
        self.ends_burst.next = self.at_seam.val()
            | self.at_end.val()
            | self.leading.q.val()
            | !self.left.q.val().any()
            | self.place.q.val().get_bits::<8>(0).all();
        self.first_of_run.next =
            self.place.q.val().get_bits::<8>(0) - bit_cast::<8, 4>(self.run.q.val());
        self.deliveries.back.data.next.index = self.jobs.data.val().index;
        self.deliveries.back.data.next.first_slot = self.slot.q.val() - self.run.q.val();
        if self.jobs.data.val().reverses {
            self.deliveries.back.data.next.first_slot = self.slot.q.val();
        }
        self.deliveries.back.data.next.last_word = self.run.q.val();
        self.deliveries.back.data.next.falling = self.jobs.data.val().reverses;
        self.deliveries.back.data.next.ends_job = !self.left.q.val().any();
        self.deliveries.back.valid.next = false;
        self.asked.back.data.next.length = bit_cast::<5, 4>(self.run.q.val()) + 1;
        self.asked.back.data.next.address =
            (self.place.q.val() & 0xff_ff00) | bit_cast::<24, 8>(self.first_of_run.val());
        if self.jobs.data.val().reverses {
            self.asked.back.data.next.address = self.place.q.val() ^ self.address_mask.val();
        }
        self.asked.back.valid.next = false;
        self.jobs.ready.next = false;

        if !self.walking.q.val() {
            self.walking.d.next = self.jobs.valid.val();
            self.leading.d.next = self.jobs.data.val().leads;
            self.place.d.next = self.jobs.data.val().first_place;
            if self.jobs.data.val().leads {
                self.place.d.next = self.jobs.data.val().lead_place;
            }
            self.slot.d.next = self.jobs.data.val().first_slot;
            self.left.d.next = self.jobs.data.val().last_word;
            self.run.d.next = 0.into();
        } else if self.deliveries.back.ready.val() & self.asked.back.ready.val() {
            self.leading.d.next = false;
            self.slot.d.next = self.slot.q.val() + 1;
            self.left.d.next = self.left.q.val() - 1;
            self.run.d.next = self.run.q.val() + 1;
            if self.leading.q.val() {
                self.place.d.next = self.jobs.data.val().first_place;
            } else if self.at_seam.val() {
                self.place.d.next = self.jobs.data.val().loop_start;
            } else if !self.at_end.val() {
                self.place.d.next = (self.place.q.val() + 1) & self.address_mask.val();
            }

            if self.ends_burst.val() {
                self.asked.back.valid.next = true;
                self.deliveries.back.valid.next = true;
                self.run.d.next = 0.into();
            }
            if !self.left.q.val().any() {
                self.walking.d.next = false;
                self.jobs.ready.next = true;
            }
        }

        self.target.next = self.deliveries.front.data.val().first_slot + self.delivered.q.val();
        if self.deliveries.front.data.val().falling {
            self.target.next = self.deliveries.front.data.val().first_slot - self.delivered.q.val();
        }
        self.line_address.next = (bit_cast::<16, 8>(self.deliveries.front.data.val().index) << 4)
            | bit_cast::<16, 4>(self.target.val());
        self.deliveries.front.ready.next = self.word_valid.val()
            & (self.delivered.q.val() == self.deliveries.front.data.val().last_word);
        self.filled.next =
            self.deliveries.front.ready.val() & self.deliveries.front.data.val().ends_job;
        if self.word_valid.val() {
            self.delivered.d.next = self.delivered.q.val() + 1;
        }
        if self.deliveries.front.ready.val() | self.reset.val() {
            self.delivered.d.next = 0.into();
        }
        if self.reset.val() {
            self.walking.d.next = false;
        }
    }
}
