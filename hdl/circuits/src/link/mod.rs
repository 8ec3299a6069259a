//! The core's end of the link: packets of bytes outside, two reliable streams of words inside.

mod command_queue;
mod crc;
mod deframer;
mod executor;
mod framer;
mod inbox;
mod reply_queue;
mod responder;
#[cfg(test)]
mod tests;
mod uart;

use ferrotone_contract::protocol::{
    DETAIL_BITS, FETCH_UNIT_BITS, LOOSE, OFFSET_BITS, QUEUE_BITS, REPLY_BITS,
};
use rust_hdl_core::prelude::*;

use self::command_queue::CommandQueue;
pub use self::crc::Crc;
use self::deframer::Deframer;
pub use self::executor::Executor;
use self::framer::Framer;
use self::inbox::Inbox;
use self::reply_queue::ReplyQueue;
use self::responder::Responder;
pub use self::uart::{UartReceiver, UartTransmitter};
use crate::optional::Optional;
use crate::ports::{Byte, Sink, Source, Word};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(OFFSET_BITS == 13 && QUEUE_BITS == 10 && REPLY_BITS == 9);
const _: () = assert!(DETAIL_BITS == 7 && FETCH_UNIT_BITS == 3 && LOOSE == 1 << 15);

/// A position in a stream.
type Offset = Bits<OFFSET_BITS>;
/// The units of reply words that a request asks for.
type Fetch = Bits<DETAIL_BITS>;

#[derive(LogicBlock, Default)]
pub struct Link {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Always ready.
    pub rx: Optional<Sink<Byte>>,
    pub tx: Optional<Source<Byte>>,
    pub commands: Source<Word>,
    pub replies: Sink<Word>,
    /// Both streams start again, so a command under way must be dropped.
    pub restart: Signal<Out, Bit>,
    /// A host has attached since the last reset.
    pub attached: Signal<Out, Bit>,
    /// High for one cycle at the end of a damaged packet.
    pub damaged: Signal<Out, Bit>,
    deframer: Deframer,
    inbox: Inbox,
    command_queue: CommandQueue,
    reply_queue: ReplyQueue,
    responder: Responder,
    framer: Framer,
}

impl Logic for Link {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, deframer, inbox, command_queue, reply_queue, responder, framer);
        self.deframer.data.next = self.rx.data.val();
        self.deframer.valid.next = self.rx.valid.val();
        self.rx.ready.next = true;
        self.damaged.next = self.deframer.ended.val() & !self.deframer.intact.val();

        self.inbox.reset.next = self.reset.val();
        self.inbox.word.next = self.deframer.word.val();
        self.inbox.word_valid.next = self.deframer.word_valid.val();
        self.inbox.ended.next = self.deframer.ended.val();
        self.inbox.intact.next = self.deframer.intact.val();
        self.inbox.received.next = self.command_queue.received.val();
        self.inbox.overflowed.next = self.command_queue.drops.val();
        self.restart.next = self.inbox.restart.val();
        self.attached.next = self.inbox.attached.val();

        self.command_queue.clear.next = self.inbox.restart.val();
        self.command_queue.word.next = self.deframer.word.val();
        self.command_queue.write.next = self.inbox.payload.val();
        self.command_queue.ended.next = self.deframer.ended.val();
        self.command_queue.keep.next = self.inbox.keep.val();
        Source::<Word>::link(&mut self.commands, &mut self.command_queue.commands);

        self.reply_queue.clear.next = self.inbox.restart.val();
        self.reply_queue.acknowledged.next = self.inbox.acknowledged.val();
        self.reply_queue.rewind.next = self.responder.rewind.val();
        Sink::<Word>::link(&mut self.replies, &mut self.reply_queue.replies);

        self.responder.asked.next = self.inbox.asked.val();
        self.responder.fetch.next = self.inbox.fetch.val();
        self.responder.tag.next = self.inbox.tag.val();
        self.responder.attached.next = self.inbox.attached.val();
        self.responder.takes_loose.next = self.inbox.takes_loose.val();
        self.responder.received.next = self.command_queue.received.val();
        self.responder.executed.next = self.command_queue.executed.val();
        self.responder.acknowledged.next = self.inbox.acknowledged.val();
        Source::<Word>::join(&mut self.reply_queue.unacknowledged, &mut self.responder.payload);

        Source::<Word>::join(&mut self.responder.words, &mut self.framer.words);
        self.framer.end_mark.next = self.responder.end_mark.val();
        self.tx.data.next = self.framer.bytes.data.val();
        self.tx.valid.next = self.framer.bytes.valid.val();
        self.framer.bytes.ready.next = self.tx.ready.val();
    }
}
