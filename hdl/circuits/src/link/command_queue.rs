//! A FIFO whose writes count only when their packet turns out to be good.
//!
//! The payload goes straight into the ring, ahead of `received`, so no packet buffer is needed.

use ferrotone_contract::protocol::{CRC_WORDS, QUEUE_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::Offset;
use crate::ports::{Source, Word};

const _: () = assert!(CRC_WORDS == 2);

#[derive(LogicBlock, Default)]
pub struct CommandQueue {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub word: Signal<In, Word>,
    pub write: Signal<In, Bit>,
    /// The packet is over. No word may come in this cycle or the next.
    pub ended: Signal<In, Bit>,
    /// With `ended`: queues its words, less the two of the CRC, if there was room for all.
    pub keep: Signal<In, Bit>,
    /// Gives a word every other cycle at most.
    pub commands: Source<Word>,
    pub received: Signal<Out, Offset>,
    pub executed: Signal<Out, Offset>,
    /// The packet so far has not fitted.
    pub drops: Signal<Out, Bit>,
    ring: RAM<Word, QUEUE_BITS>,
    written: DFF<Offset>,
    kept: DFF<Offset>,
    taken: DFF<Offset>,
    overflowed: DFF<Bit>,
    rewinding: DFF<Bit>,
    has_word: DFF<Bit>,
    full: Signal<Local, Bit>,
}

impl Logic for CommandQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, written, kept, taken, overflowed, rewinding, has_word);
        self.received.next = self.kept.q.val();
        self.executed.next = self.taken.q.val();
        self.drops.next = self.overflowed.q.val();

        self.full.next = ((self.written.q.val() ^ self.taken.q.val()) & 0x7ff) == 0x400;
        self.ring.write_clock.next = self.clock.val();
        self.ring.write_address.next = self.written.q.val().get_bits::<10>(0);
        self.ring.write_data.next = self.word.val();
        self.ring.write_enable.next = self.write.val() & !self.full.val();
        if self.write.val() {
            if self.full.val() {
                self.overflowed.d.next = true;
            } else {
                self.written.d.next = self.written.q.val() + 1;
            }
        }
        if self.ended.val() & self.keep.val() & !self.overflowed.q.val() {
            self.kept.d.next = self.written.q.val() - 2;
        }
        self.rewinding.d.next = self.ended.val() | self.clear.val();
        if self.rewinding.q.val() {
            self.written.d.next = self.kept.q.val();
            self.overflowed.d.next = false;
        }

        self.ring.read_clock.next = self.clock.val();
        self.ring.read_address.next = self.taken.q.val().get_bits::<10>(0);
        self.commands.data.next = self.ring.read_data.val();
        self.commands.valid.next = self.has_word.q.val();
        self.has_word.d.next = self.taken.q.val() != self.kept.q.val();
        if self.has_word.q.val() & self.commands.ready.val() {
            self.taken.d.next = self.taken.q.val() + 1;
            self.has_word.d.next = false;
        }

        if self.clear.val() {
            self.kept.d.next = 0.into();
            self.taken.d.next = 0.into();
            self.has_word.d.next = false;
        }
    }
}
