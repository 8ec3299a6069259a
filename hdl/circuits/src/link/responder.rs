//! Puts a reply together. Requests that come meanwhile share the next one.

use ferrotone_contract::protocol::{DETAIL_BITS, FETCH_UNIT_BITS, VERSION};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{Fetch, Offset};
use crate::ports::{Byte, Sink, Source, Word};
use crate::shorthand::block;

/// The word of a reply that is sent next: those of its header, in order, then the payload.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    Tag,
    Received,
    Executed,
    Offset,
    Payload,
}

#[derive(LogicBlock)]
pub struct Responder {
    pub clock: Signal<In, Clock>,
    /// High for one cycle when a reply is owed.
    pub asked: Signal<In, Bit>,
    /// Valid with `asked`.
    pub fetch: Signal<In, Fetch>,
    pub tag: Signal<In, Byte>,
    pub attached: Signal<In, Bit>,
    pub takes_loose: Signal<In, Bit>,
    pub received: Signal<In, Offset>,
    pub executed: Signal<In, Offset>,
    pub acknowledged: Signal<In, Offset>,
    /// The payload is to start at `acknowledged`.
    pub rewind: Signal<Out, Bit>,
    /// The reply ends at the first word that is not there when `words` is ready.
    pub payload: Sink<Word>,
    pub words: Source<Word>,
    /// The item in `words` is no word, but the packet's end.
    pub end_mark: Signal<Out, Bit>,
    part: DFF<Part>,
    owed: DFF<Bit>,
    allowance: DFF<Bits<{ DETAIL_BITS + FETCH_UNIT_BITS }>>,
    more: Signal<Local, Bit>,
    version: Constant<Word>,
}

impl Default for Responder {
    fn default() -> Self {
        block! {
            version: Constant::new(u16::from_le_bytes([0, VERSION]).to_bits());
            clock asked fetch tag attached received executed acknowledged rewind payload words
            end_mark takes_loose part owed allowance more
        }
    }
}

impl Logic for Responder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, owed, allowance);
        self.more.next = self.payload.valid.val() & self.allowance.q.val().any();
        self.words.valid.next = self.owed.q.val() | (self.part.q.val() != Part::Tag);
        self.end_mark.next = (self.part.q.val() == Part::Payload) & !self.more.val();
        match self.part.q.val() {
            Part::Tag => {
                self.words.data.next = self.version.val() | bit_cast::<16, 8>(self.tag.val());
                if self.attached.val() {
                    self.words.data.next =
                        (self.version.val() | bit_cast::<16, 8>(self.tag.val())) | 0x8000;
                }
            }
            Part::Received => {
                self.words.data.next = bit_cast::<16, 13>(self.received.val())
                    | (bit_cast::<16, 1>(self.takes_loose.val().into()) << 15);
            }
            Part::Executed => self.words.data.next = bit_cast::<16, 13>(self.executed.val()),
            Part::Offset => self.words.data.next = bit_cast::<16, 13>(self.acknowledged.val()),
            _ => self.words.data.next = self.payload.data.val(),
        }

        self.rewind.next = false;
        self.payload.ready.next = false;
        if self.words.ready.val() {
            match self.part.q.val() {
                Part::Tag => {
                    if self.owed.q.val() {
                        self.owed.d.next = false;
                        self.part.d.next = Part::Received;
                    }
                }
                Part::Received => self.part.d.next = Part::Executed,
                Part::Executed => self.part.d.next = Part::Offset,
                Part::Offset => {
                    self.rewind.next = true;
                    self.part.d.next = Part::Payload;
                }
                _ => {
                    if self.more.val() {
                        self.payload.ready.next = true;
                        self.allowance.d.next = self.allowance.q.val() - 1;
                    } else {
                        self.allowance.d.next = 0.into();
                        self.part.d.next = Part::Tag;
                    }
                }
            }
        }
        if self.asked.val() {
            self.owed.d.next = true;
            if self.fetch.val().any() {
                self.allowance.d.next = bit_cast::<10, 7>(self.fetch.val()) << 3;
            }
        }
    }
}
