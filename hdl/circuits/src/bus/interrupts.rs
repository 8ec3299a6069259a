//! The registers that bypass the queue, and the interrupt that they make.

use ferrotone_contract::bus::{self, ALARM_FRAME, ENABLED, PENDING, QUEUED};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{PairAddress, pair_of};
use crate::engine::Activity;
use crate::fifo::Count;
use crate::ports::Word;
use crate::shorthand::{block, constant};

const SOURCES: usize = PENDING.bits as usize;

/// What the rest of the core has to tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Alerts {
    /// These two are high for one cycle.
    pub underrun: Bit,
    pub memory_error: Bit,
    pub resetting: Bit,
}

#[derive(LogicBlock)]
pub struct Interrupts {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub address: Signal<In, PairAddress>,
    /// The address is one of these registers, and `word` is its value.
    pub addressed: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, Word>,

    pub activity: Signal<In, Activity>,
    pub alerts: Signal<In, Alerts>,
    pub next_frame: Signal<In, Word>,
    pub queued: Signal<In, Count>,
    pub refusing: Signal<In, Bit>,
    pub irq: Signal<Out, Bit>,

    pending: DFF<Bits<SOURCES>>,
    enabled: DFF<Bits<SOURCES>>,
    alarm_frame: DFF<Word>,
    was: DFF<Activity>,
    was_at_alarm: DFF<Bit>,
    was_queued: DFF<Bit>,
    raised: DFF<Bit>,
    /// In the order of `masks`.
    happens: [Signal<Local, Bit>; SOURCES],
    masks: [Constant<Bits<SOURCES>>; SOURCES],
    queued_address: Constant<PairAddress>,
    pending_address: Constant<PairAddress>,
    enabled_address: Constant<PairAddress>,
    alarm_address: Constant<PairAddress>,
}

impl Default for Interrupts {
    fn default() -> Self {
        let sources = [
            bus::ALARM,
            bus::VOICE_ENDED,
            bus::SEARCHED,
            bus::SPLICED,
            bus::RECORDED,
            bus::UNDERRUN,
            bus::MEMORY_ERROR,
            bus::REFUSED,
            bus::DRAINED,
        ];
        block! {
            masks: sources.map(|flag| constant(flag.mask() as usize)),
            queued_address: pair_of(QUEUED),
            pending_address: pair_of(PENDING),
            enabled_address: pair_of(ENABLED),
            alarm_address: pair_of(ALARM_FRAME);
            clock reset address addressed word write write_data activity alerts next_frame queued
            refusing irq pending enabled alarm_frame was was_at_alarm was_queued raised happens
        }
    }
}

impl Logic for Interrupts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pending, enabled, alarm_frame, was, was_at_alarm, was_queued);
        dff_setup!(self, clock, raised);
        self.addressed.next = true;
        self.word.next = 0.into();
        if self.address.val() == self.queued_address.val() {
            self.word.next = bit_cast::<16, 9>(self.queued.val());
        } else if self.address.val() == self.pending_address.val() {
            self.word.next = bit_cast::<16, SOURCES>(self.pending.q.val());
            if self.write.val() {
                self.pending.d.next =
                    self.pending.q.val() & !self.write_data.val().get_bits::<SOURCES>(0);
            }
        } else if self.address.val() == self.enabled_address.val() {
            self.word.next = bit_cast::<16, SOURCES>(self.enabled.q.val());
            if self.write.val() {
                self.enabled.d.next = self.write_data.val().get_bits::<SOURCES>(0);
            }
        } else if self.address.val() == self.alarm_address.val() {
            self.word.next = self.alarm_frame.q.val();
            if self.write.val() {
                self.alarm_frame.d.next = self.write_data.val();
            }
        } else {
            self.addressed.next = false;
        }

        self.was.d.next = self.activity.val();
        self.was_at_alarm.d.next = self.next_frame.val() == self.alarm_frame.q.val();
        self.was_queued.d.next = self.queued.val().any();
        self.happens[0].next = self.was_at_alarm.d.val() & !self.was_at_alarm.q.val();
        self.happens[1].next = self.activity.val().voice_ended;
        self.happens[2].next = self.was.q.val().searching & !self.activity.val().searching;
        self.happens[3].next = self.was.q.val().splicing & !self.activity.val().splicing;
        self.happens[4].next = self.was.q.val().recording & !self.activity.val().recording;
        self.happens[5].next = self.alerts.val().underrun;
        self.happens[6].next = self.alerts.val().memory_error;
        self.happens[7].next = self.refusing.val();
        self.happens[8].next = self.was_queued.q.val() & !self.was_queued.d.val();
        // What a reset stops is no news.
        for i in 0..self.happens.len() {
            if self.happens[i].val() & !self.alerts.val().resetting {
                self.pending.d.next = self.pending.d.val() | self.masks[i].val();
            }
        }

        self.raised.d.next = (self.pending.q.val() & self.enabled.q.val()).any();
        self.irq.next = self.raised.q.val();
        if self.reset.val() {
            self.pending.d.next = 0.into();
            self.enabled.d.next = 0.into();
            self.alarm_frame.d.next = 0.into();
            self.was_at_alarm.d.next = true;
        }
    }
}
