//! The headers of the two kinds of packet.

use super::{DETAIL_BITS, FETCH_UNIT_BITS, OFFSET_BITS};

const OFFSET_MASK: u16 = (1 << OFFSET_BITS) - 1;
const DETAIL_MASK: u8 = (1 << DETAIL_BITS) - 1;

/// In a request's second word: the core takes the payload whatever its offset, or else ignores the
/// whole request. It counts only if the attaching request had it too, and every reply then has it
/// in [`Reply::received`].
pub const LOOSE: u16 = 1 << 15;

/// The header of a packet from the host. Command words follow it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// Comes back in the reply, which so says which packets the core has seen.
    pub tag: u8,
    /// The most reply words to send; rounded up to the protocol's unit.
    pub fetch: usize,
    /// Empties both streams and restarts their offsets at zero. Voices and memory are untouched.
    pub attach: bool,
    /// Where the payload lies in the command stream. The core takes it only if it comes next.
    pub offset: u16,
    /// Reply words that the host has, and that the core may forget.
    pub acknowledged: u16,
}

impl Request {
    /// Words in the header.
    pub const WORDS: usize = 3;

    /// The header as it is sent.
    pub fn words(self) -> [u16; Self::WORDS] {
        let units = self.fetch.div_ceil(1 << FETCH_UNIT_BITS).min(DETAIL_MASK.into()) as u8;
        let first = u16::from_le_bytes([self.tag, units | u8::from(self.attach) << DETAIL_BITS]);
        [first, self.offset & OFFSET_MASK, self.acknowledged & OFFSET_MASK]
    }
}

/// The header of a packet from the core. Reply words follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The tag of the last undamaged request.
    pub tag: u8,
    /// The core's protocol version.
    pub version: u8,
    /// Clear from a reset until a request attaches.
    pub attached: bool,
    /// Command words received.
    pub received: u16,
    /// Command words taken from the queue: the host's credit runs from here.
    pub executed: u16,
    /// Where the payload lies in the reply stream.
    pub offset: u16,
}

impl Reply {
    /// Words in the header.
    pub const WORDS: usize = 4;

    /// The protocol version of the core that sent `packet`, however the rest is laid out.
    pub fn version_of(packet: &[u16]) -> Option<u8> {
        packet.first().map(|first| first.to_le_bytes()[1] & DETAIL_MASK)
    }

    /// Splits a packet into its header and payload.
    pub fn parse(packet: &[u16]) -> Option<(Self, &[u16])> {
        let (&[first, received, executed, offset], payload) = packet.split_first_chunk()?;
        let [tag, detail] = first.to_le_bytes();
        let (version, attached) = (Self::version_of(packet)?, detail >> DETAIL_BITS == 1);
        Some((Self { tag, version, attached, received, executed, offset }, payload))
    }
}
