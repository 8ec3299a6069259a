//! Serves a bus: writes go into a queue at once, and a read waits for the writes before it.
//!
//! It never holds the bus for long. If the queue waits for a frame, or for a memory that stands
//! still, a read goes ahead of it, and a write that finds it full is refused.

use ferrotone_contract::bus::{MEMORY_FETCH, QUEUE_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::courier::{Courier, Write};
use super::interrupts::{Alerts, Interrupts};
use super::{AccessSocket, PairAddress, pair_of};
use crate::engine::{Activity, FrameClient, Host, RegisterArbiter, RegisterMaster};
use crate::fifo::Fifo;
use crate::ports::{MemoryClient, Source, Word};
use crate::shorthand::block;

/// Each word of a read goes through `Aiming`, `Asking` and `Taking`. Every access ends in `Done`.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Serving {
    Idle,
    Aiming,
    Asking,
    Taking,
    Done,
}

#[derive(LogicBlock)]
pub struct Mailbox {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub access: AccessSocket,
    pub host: Host,
    pub activity: Signal<In, Activity>,
    pub alerts: Signal<In, Alerts>,
    pub irq: Signal<Out, Bit>,

    queue: Fifo<Write, QUEUE_BITS>,
    courier: Courier,
    /// The courier and the reads take turns at the registers.
    turns: RegisterArbiter,
    /// The cycles that a read has had of its turn.
    asked: DFF<Bits<4>>,
    interrupts: Interrupts,
    serving: DFF<Serving>,
    address: DFF<Word>,
    low: DFF<Word>,
    high: DFF<Word>,
    refused: DFF<Bit>,
    has_low: Signal<Local, Bit>,
    has_high: Signal<Local, Bit>,
    whole_words: Signal<Local, Bit>,
    standing: Signal<Local, Bit>,
    memory_fetch: Constant<PairAddress>,
}

impl Default for Mailbox {
    fn default() -> Self {
        block! {
            turns: RegisterArbiter::new(2),
            memory_fetch: pair_of(MEMORY_FETCH);
            clock reset access host activity alerts irq queue courier interrupts serving
            address low high refused has_low has_high whole_words standing asked
        }
    }
}

impl Logic for Mailbox {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, serving, address, low, high, refused);
        clock!(self, clock, queue, courier, turns, interrupts);
        self.queue.clear.next = self.reset.val();
        self.courier.reset.next = self.reset.val();
        Source::<Write>::join(&mut self.queue.front, &mut self.courier.writes);
        RegisterMaster::join(&mut self.courier.registers, &mut self.turns.masters[0]);
        RegisterMaster::link(&mut self.host.registers, &mut self.turns.bus);
        // A read can take two cycles running, so its turn outlasts a round of the engine's masters.
        dff_setup!(self, clock, asked);
        self.asked.d.next = 0.into();
        if self.host.registers.request.val()
            & !self.host.registers.write.val()
            & !self.host.registers.grant.val()
        {
            self.asked.d.next = self.asked.q.val() + 1;
        }
        self.turns.hold.next = self.asked.d.val().any();
        MemoryClient::link(&mut self.host.memory, &mut self.courier.memory);
        FrameClient::link(&mut self.host.frames, &mut self.courier.frames);
        self.standing.next = self.courier.stamped.val() | self.activity.val().stuck;

        self.interrupts.reset.next = self.reset.val();
        self.interrupts.address.next = self.access.address.val();
        self.interrupts.write_data.next = self.access.write_data.val().get_bits::<16>(0);
        self.interrupts.activity.next = self.activity.val();
        self.interrupts.alerts.next = self.alerts.val();
        self.interrupts.next_frame.next = self.host.frames.upcoming.val();
        self.interrupts.queued.next = self.queue.count.val();
        self.interrupts.refusing.next = self.refused.q.val();
        self.irq.next = self.interrupts.irq.val();

        self.has_low.next = self.access.select.val().get_bit(0);
        self.has_high.next = self.access.select.val().get_bit(2);
        self.whole_words.next = (self.has_low.val() == self.access.select.val().get_bit(1))
            & (self.has_high.val() == self.access.select.val().get_bit(3));
        self.queue.back.data.next.address = self.access.address.val();
        self.queue.back.data.next.has_low = self.has_low.val();
        self.queue.back.data.next.has_high = self.has_high.val();
        self.queue.back.data.next.data = self.access.write_data.val();

        self.turns.masters[1].address.next = self.address.q.val();
        self.turns.masters[1].write.next = false;
        self.turns.masters[1].write_data.next = 0.into();
        self.turns.masters[1].request.next = self.serving.q.val() == Serving::Asking;
        self.turns.masters[1].lock.next =
            (self.serving.q.val() != Serving::Idle) & (self.serving.q.val() != Serving::Done);
        self.access.done.next = self.serving.q.val() == Serving::Done;
        self.access.refused.next = self.refused.q.val();
        self.access.read_data.next =
            (bit_cast::<32, 16>(self.high.q.val()) << 16) | bit_cast::<32, 16>(self.low.q.val());

        self.queue.back.valid.next = false;
        self.interrupts.write.next = false;
        self.refused.d.next = false;
        match self.serving.q.val() {
            Serving::Aiming => self.serving.d.next = Serving::Asking,
            Serving::Asking => {
                if self.turns.masters[1].grant.val() {
                    self.serving.d.next = Serving::Taking;
                }
            }
            Serving::Taking => {
                self.address.d.next = self.address.q.val() | 1;
                if self.address.q.val().get_bit(0) {
                    self.high.d.next = self.turns.masters[1].read_data.val();
                    self.serving.d.next = Serving::Done;
                } else {
                    self.low.d.next = self.turns.masters[1].read_data.val();
                    self.serving.d.next = Serving::Aiming;
                    if self.access.address.val() == self.memory_fetch.val() {
                        self.low.d.next = self.courier.fetched.val();
                    }
                }
            }
            Serving::Done => self.serving.d.next = Serving::Idle,
            _ => {
                self.address.d.next = bit_cast::<16, 15>(self.access.address.val()) << 1;
                if self.access.valid.val() & self.access.write.val() {
                    self.serving.d.next = Serving::Done;
                    if !self.whole_words.val() {
                        self.refused.d.next = true;
                    } else if self.interrupts.addressed.val() {
                        self.interrupts.write.next = self.has_low.val();
                    } else if self.queue.back.ready.val() {
                        self.queue.back.valid.next = self.has_low.val() | self.has_high.val();
                    } else if self.standing.val() {
                        self.refused.d.next = true;
                    } else {
                        self.serving.d.next = Serving::Idle;
                    }
                } else if self.access.valid.val() & self.interrupts.addressed.val() {
                    self.low.d.next = self.interrupts.word.val();
                    self.high.d.next = 0.into();
                    self.serving.d.next = Serving::Done;
                } else if self.access.valid.val()
                    & (self.standing.val() | !self.queue.count.val().any())
                {
                    self.serving.d.next = Serving::Aiming;
                }
            }
        }
        if self.reset.val() | !self.access.valid.val() {
            self.serving.d.next = Serving::Idle;
        }
    }
}
