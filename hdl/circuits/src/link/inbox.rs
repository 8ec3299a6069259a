//! Reads a request's header, and acts on it only once its CRC has been checked.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{Fetch, Offset};
use crate::ports::{Byte, Word};

/// The word that comes next. The CRC takes two words, so a packet is whole only in `Enough`.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Expect {
    Tag,
    Offset,
    Acknowledged,
    First,
    Second,
    Enough,
}

#[derive(LogicBlock, Default)]
pub struct Inbox {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub word: Signal<In, Word>,
    pub word_valid: Signal<In, Bit>,
    pub ended: Signal<In, Bit>,
    pub intact: Signal<In, Bit>,
    /// Where the command stream has got to.
    pub received: Signal<In, Offset>,
    /// The payload has not fitted the queue.
    pub overflowed: Signal<In, Bit>,
    /// `word` follows the header.
    pub payload: Signal<Out, Bit>,
    /// With `ended`: the payload is undamaged, and is loose or comes next in the stream.
    pub keep: Signal<Out, Bit>,
    /// Empties both streams.
    pub restart: Signal<Out, Bit>,
    /// High for one cycle after an undamaged request.
    pub asked: Signal<Out, Bit>,
    /// Valid with `asked`.
    pub fetch: Signal<Out, Fetch>,
    /// Of the last undamaged request.
    pub tag: Signal<Out, Byte>,
    pub acknowledged: Signal<Out, Offset>,
    pub attached: Signal<Out, Bit>,
    /// The host asked for loose payloads when it attached.
    pub takes_loose: Signal<Out, Bit>,
    expected: DFF<Expect>,
    unchecked_head: DFF<Word>,
    unchecked_acknowledged: DFF<Offset>,
    in_order: DFF<Bit>,
    unchecked_loose: DFF<Bit>,
    allows_loose: DFF<Bit>,
    last_tag: DFF<Byte>,
    last_acknowledged: DFF<Offset>,
    has_host: DFF<Bit>,
    restarting: DFF<Bit>,
    accepted: DFF<Bit>,
    loose: Signal<Local, Bit>,
    good: Signal<Local, Bit>,
}

impl Logic for Inbox {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, expected, unchecked_head, unchecked_acknowledged, in_order);
        dff_setup!(self, clock, last_tag, last_acknowledged, has_host, restarting, accepted);
        dff_setup!(self, clock, unchecked_loose, allows_loose);
        self.restart.next = self.restarting.q.val();
        self.asked.next = self.accepted.q.val();
        self.fetch.next = self.unchecked_head.q.val().get_bits::<7>(8);
        self.tag.next = self.last_tag.q.val();
        self.acknowledged.next = self.last_acknowledged.q.val();
        self.attached.next = self.has_host.q.val();
        self.takes_loose.next = self.allows_loose.q.val();

        self.payload.next = false;
        if self.word_valid.val() {
            match self.expected.q.val() {
                Expect::Tag => {
                    self.unchecked_head.d.next = self.word.val();
                    self.expected.d.next = Expect::Offset;
                }
                Expect::Offset => {
                    self.in_order.d.next = self.word.val().get_bits::<13>(0) == self.received.val();
                    self.unchecked_loose.d.next = self.word.val().get_bit(15);
                    self.expected.d.next = Expect::Acknowledged;
                }
                Expect::Acknowledged => {
                    self.unchecked_acknowledged.d.next = self.word.val().get_bits::<13>(0);
                    self.expected.d.next = Expect::First;
                }
                Expect::First => {
                    self.payload.next = true;
                    self.expected.d.next = Expect::Second;
                }
                _ => {
                    self.payload.next = true;
                    self.expected.d.next = Expect::Enough;
                }
            }
        }
        if self.ended.val() {
            self.expected.d.next = Expect::Tag;
        }

        self.loose.next = self.unchecked_loose.q.val()
            & self.allows_loose.q.val()
            & !self.unchecked_head.q.val().get_bit(15);
        // Only its tag tells the host that a loose payload was taken.
        self.good.next = self.ended.val()
            & self.intact.val()
            & (self.expected.q.val() == Expect::Enough)
            & !(self.loose.val() & self.overflowed.val());
        self.keep.next =
            self.good.val() & (self.in_order.q.val() | self.loose.val()) & self.has_host.q.val();
        self.accepted.d.next = self.good.val();
        self.restarting.d.next = self.reset.val();
        if self.good.val() {
            self.last_tag.d.next = self.unchecked_head.q.val().get_bits::<8>(0);
            self.last_acknowledged.d.next = self.unchecked_acknowledged.q.val();
            if self.unchecked_head.q.val().get_bit(15) {
                self.restarting.d.next = true;
                self.has_host.d.next = true;
                self.allows_loose.d.next = self.unchecked_loose.q.val();
            }
        }
        if self.reset.val() {
            self.has_host.d.next = false;
            self.allows_loose.d.next = false;
        }
    }
}
