//! The wire protocol: two reliable streams of 16-bit words, carried in packets.
//!
//! The host sends a stream of [`Command`]s, and the core answers reads with a stream of words. A
//! packet's sequence number is the offset of its payload in its stream, so a repeated packet is
//! recognised and does nothing. The core speaks only when spoken to.

mod command;
mod framing;
mod packet;

pub use command::{COUNT_BITS, Command, DEEP_STEP, MAX_COUNT, Opcode};
pub use framing::{
    CRC_POLYNOMIAL, CRC_RESIDUE, CRC_WORDS, Deframer, ESCAPE, ESCAPE_FLIP, FLAG, frame,
};
pub use packet::{LOOSE, Reply, Request};

/// The protocol's version. Every version keeps it in the same bits of a [`Reply`].
pub const VERSION: u8 = 1;
/// Bits a second on the serial line, in 8N1.
pub const BAUD: u32 = 3_000_000;
/// Stream offsets count words modulo `2^OFFSET_BITS`.
pub const OFFSET_BITS: usize = 13;
/// The core queues `2^QUEUE_BITS` command words.
pub const QUEUE_BITS: usize = 10;
/// The core holds `2^REPLY_BITS` reply words until the host acknowledges them.
pub const REPLY_BITS: usize = 9;
/// A request asks for reply words in units of `2^FETCH_UNIT_BITS`.
pub const FETCH_UNIT_BITS: usize = 3;
/// A packet's first word holds the tag in its low byte, then this many bits, then one flag.
pub const DETAIL_BITS: usize = 7;
