//! Carries out the queued writes, in order.

use ferrotone_contract::bus::{MEMORY_ADDRESS, MEMORY_FETCH, MEMORY_STORE, STAMP, STEP};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{Pair, PairAddress, pair_of};
use crate::engine::{FrameClient, RegisterMaster};
use crate::ports::{Address, MemoryClient, Sink, Word};
use crate::shorthand::block;

/// A write of one word of a pair, or of both.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Write {
    pub address: PairAddress,
    pub has_low: Bit,
    pub has_high: Bit,
    pub data: Pair,
}

/// `Aiming` lets each word's address settle, and sends it down one of these paths:
///
/// | Register | Errands |
/// |---|---|
/// | `STAMP` | `Comparing`, and `Framing` until that frame is next |
/// | `STEP` | `Counting`, and `Framing` for each frame |
/// | `MEMORY_STORE` | `Storing` |
/// | `MEMORY_FETCH` | `Fetching`, `Receiving` |
/// | one of the engine's | `Writing` |
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Errand {
    Idle,
    Aiming,
    Writing,
    Comparing,
    Counting,
    Framing,
    Storing,
    Fetching,
    Receiving,
}

#[derive(LogicBlock)]
pub struct Courier {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A write stays on offer until it has been carried out.
    pub writes: Sink<Write>,
    pub registers: RegisterMaster,
    pub memory: MemoryClient,
    pub frames: FrameClient,
    /// The queue waits for a frame.
    pub stamped: Signal<Out, Bit>,
    pub fetched: Signal<Out, Word>,

    errand: DFF<Errand>,
    /// The write in hand, out of the queue's RAM.
    write: DFF<Write>,
    high: DFF<Bit>,
    word: DFF<Word>,
    place: DFF<Address>,
    last_fetched: DFF<Word>,
    data: Signal<Local, Pair>,
    frames_ahead: Signal<Local, Word>,
    word_done: Signal<Local, Bit>,
    stamp: Constant<PairAddress>,
    step: Constant<PairAddress>,
    memory_address: Constant<PairAddress>,
    memory_store: Constant<PairAddress>,
    memory_fetch: Constant<PairAddress>,
}

impl Default for Courier {
    fn default() -> Self {
        block! {
            stamp: pair_of(STAMP),
            step: pair_of(STEP),
            memory_address: pair_of(MEMORY_ADDRESS),
            memory_store: pair_of(MEMORY_STORE),
            memory_fetch: pair_of(MEMORY_FETCH);
            clock reset writes registers memory frames stamped fetched errand write high word place
            last_fetched data frames_ahead word_done
        }
    }
}

impl Logic for Courier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, errand, write, high, word, place, last_fetched);
        self.data.next = self.write.q.val().data;
        self.registers.address.next = bit_cast::<16, 15>(self.write.q.val().address) << 1;
        if self.high.q.val() {
            self.registers.address.next = self.registers.address.val() | 1;
        }
        self.registers.write.next = true;
        self.registers.write_data.next = self.word.q.val();
        self.registers.request.next = self.errand.q.val() == Errand::Writing;
        self.registers.lock.next = self.write.q.val().has_low
            & self.write.q.val().has_high
            & ((self.errand.q.val() == Errand::Writing) | (self.errand.q.val() == Errand::Aiming));
        self.memory.address.next = self.place.q.val();
        self.memory.write_data.next = self.word.q.val();
        self.memory.write.next = self.errand.q.val() == Errand::Storing;
        self.memory.request.next =
            (self.errand.q.val() == Errand::Storing) | (self.errand.q.val() == Errand::Fetching);
        if self.memory.grant.val() {
            self.place.d.next = self.place.q.val() + 1;
        }
        self.fetched.next = self.last_fetched.q.val();
        self.frames.wanted.next = self.errand.q.val() == Errand::Framing;
        self.stamped.next = self.errand.q.val() == Errand::Framing;
        self.frames_ahead.next = self.word.q.val() - self.frames.upcoming.val();
        self.frames.late.next = false;
        self.word_done.next = false;

        match self.errand.q.val() {
            Errand::Aiming => {
                self.word.d.next = self.data.val().get_bits::<16>(0);
                if self.high.q.val() {
                    self.word.d.next = self.data.val().get_bits::<16>(16);
                }
                self.errand.d.next = Errand::Writing;
                if self.write.q.val().address == self.memory_store.val() {
                    self.errand.d.next = Errand::Storing;
                } else if self.write.q.val().address == self.memory_address.val() {
                    self.word_done.next = true;
                    self.place.d.next =
                        (self.place.q.val() & 0xff_0000) | bit_cast::<24, 16>(self.word.d.val());
                    if self.high.q.val() {
                        self.place.d.next = (bit_cast::<24, 16>(self.word.d.val()) << 16)
                            | (self.place.q.val() & 0xffff);
                    }
                } else if self.high.q.val() {
                    self.errand.d.next = Errand::Writing;
                } else if self.write.q.val().address == self.stamp.val() {
                    self.errand.d.next = Errand::Comparing;
                } else if self.write.q.val().address == self.step.val() {
                    self.errand.d.next = Errand::Counting;
                } else if self.write.q.val().address == self.memory_fetch.val() {
                    self.errand.d.next = Errand::Fetching;
                }
            }
            Errand::Writing => self.word_done.next = self.registers.grant.val(),
            Errand::Comparing => {
                self.frames.late.next = self.frames_ahead.val().get_bit(15);
                self.word_done.next =
                    self.frames_ahead.val().get_bit(15) | !self.frames_ahead.val().any();
                self.errand.d.next = Errand::Framing;
            }
            Errand::Counting => {
                self.word_done.next = !self.word.q.val().any();
                self.word.d.next = self.word.q.val() - 1;
                self.errand.d.next = Errand::Framing;
            }
            Errand::Framing => {
                if self.frames.done.val() {
                    self.errand.d.next = Errand::Comparing;
                    if self.write.q.val().address == self.step.val() {
                        self.errand.d.next = Errand::Counting;
                    }
                }
            }
            Errand::Storing => self.word_done.next = self.memory.grant.val(),
            Errand::Fetching => {
                if self.memory.grant.val() {
                    self.errand.d.next = Errand::Receiving;
                }
            }
            Errand::Receiving => {
                if self.memory.read_valid.val() {
                    self.last_fetched.d.next = self.memory.read_data.val();
                    self.word_done.next = true;
                }
            }
            _ => {
                self.write.d.next = self.writes.data.val();
                self.high.d.next = !self.writes.data.val().has_low;
                if self.writes.valid.val() {
                    self.errand.d.next = Errand::Aiming;
                }
            }
        }

        self.writes.ready.next = false;
        if self.word_done.val() {
            self.high.d.next = true;
            self.errand.d.next = Errand::Aiming;
            if self.high.q.val() | !self.write.q.val().has_high {
                self.writes.ready.next = true;
                self.errand.d.next = Errand::Idle;
            }
        }
        if self.reset.val() {
            self.errand.d.next = Errand::Idle;
            self.place.d.next = 0.into();
        }
    }
}
