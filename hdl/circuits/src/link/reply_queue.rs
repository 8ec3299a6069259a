//! A FIFO that forgets a word only when the host has acknowledged it.

use ferrotone_contract::protocol::REPLY_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::Offset;
use crate::ports::{Sink, Source, Word};

/// A place in the ring, and a bit that tells full from empty.
type Pointer = Bits<{ REPLY_BITS + 1 }>;

#[derive(LogicBlock, Default)]
pub struct ReplyQueue {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// Once ready, it stays so until it takes a word.
    pub replies: Sink<Word>,
    pub acknowledged: Signal<In, Offset>,
    /// Takes `unacknowledged` back to the word at `acknowledged`.
    pub rewind: Signal<In, Bit>,
    /// It needs a cycle to offer the next word.
    pub unacknowledged: Source<Word>,
    ring: RAM<Word, REPLY_BITS>,
    written: DFF<Pointer>,
    sent: DFF<Pointer>,
    has_word: DFF<Bit>,
    has_room: Signal<Local, Bit>,
}

impl Logic for ReplyQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, written, sent, has_word);
        self.has_room.next =
            (self.written.q.val() ^ self.acknowledged.val().get_bits::<10>(0)) != 0x200;
        self.replies.ready.next = self.has_room.val();
        self.ring.write_clock.next = self.clock.val();
        self.ring.write_address.next = self.written.q.val().get_bits::<9>(0);
        self.ring.write_data.next = self.replies.data.val();
        self.ring.write_enable.next = self.replies.valid.val() & self.has_room.val();
        if self.replies.valid.val() & self.has_room.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.clear.val() {
            self.written.d.next = 0.into();
        }

        self.ring.read_clock.next = self.clock.val();
        self.ring.read_address.next = self.sent.q.val().get_bits::<9>(0);
        self.unacknowledged.data.next = self.ring.read_data.val();
        self.unacknowledged.valid.next = self.has_word.q.val();
        self.has_word.d.next = self.sent.q.val() != self.written.q.val();
        if self.has_word.q.val() & self.unacknowledged.ready.val() {
            self.sent.d.next = self.sent.q.val() + 1;
            self.has_word.d.next = false;
        }
        if self.rewind.val() {
            self.sent.d.next = self.acknowledged.val().get_bits::<10>(0);
            self.has_word.d.next = false;
        }
    }
}
