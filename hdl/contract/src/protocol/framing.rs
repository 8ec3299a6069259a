//! Words to bytes and back: little-endian, a CRC-32, and a flag byte that only ever ends a packet.

/// Ends a packet, so that a receiver finds its place again after any noise.
pub const FLAG: u8 = 0x7e;
/// Stands before a [`FLAG`] or `ESCAPE` in a packet, which then has [`ESCAPE_FLIP`] inverted.
pub const ESCAPE: u8 = 0x7d;
/// The bit that an escaped byte has inverted.
pub const ESCAPE_FLIP: u8 = 0x20;
/// The CRC-32 of Ethernet, lowest bit first. The register starts as ones and is sent inverted.
pub const CRC_POLYNOMIAL: u32 = 0xedb8_8320;
/// What the CRC register holds after a whole, undamaged packet.
pub const CRC_RESIDUE: u32 = 0xdebb_20e3;
/// Words that the CRC takes.
pub const CRC_WORDS: usize = 2;

/// Longer than any packet; what runs on past this is noise.
const MAX_BYTES: usize = 4 << super::QUEUE_BITS;

/// Appends `words` to `line` as one packet.
pub fn frame(words: impl IntoIterator<Item = u16>, line: &mut Vec<u8>) {
    let mut bytes: Vec<u8> = words.into_iter().flat_map(u16::to_le_bytes).collect();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    for byte in bytes {
        match byte {
            FLAG | ESCAPE => line.extend([ESCAPE, byte ^ ESCAPE_FLIP]),
            _ => line.push(byte),
        }
    }
    line.push(FLAG);
}

/// Finds packets in a stream of bytes.
#[derive(Debug, Default)]
pub struct Deframer {
    bytes: Vec<u8>,
    escaped: bool,
    damaged: u64,
}

impl Deframer {
    /// Takes the next byte, and returns the words of an undamaged packet that it ends.
    pub fn push(&mut self, byte: u8) -> Option<Vec<u16>> {
        let escaped = std::mem::replace(&mut self.escaped, byte == ESCAPE);
        match byte {
            FLAG => return self.finish(),
            ESCAPE => {}
            _ if self.bytes.len() > MAX_BYTES => {}
            _ => self.bytes.push(if escaped { byte ^ ESCAPE_FLIP } else { byte }),
        }
        None
    }

    /// The number of damaged packets so far.
    pub fn damaged(&self) -> u64 {
        self.damaged
    }

    fn finish(&mut self) -> Option<Vec<u16>> {
        let bytes = std::mem::take(&mut self.bytes);
        if let Some((body, crc)) = bytes.split_last_chunk()
            && let (words, []) = body.as_chunks()
            && crc32fast::hash(body) == u32::from_le_bytes(*crc)
        {
            return Some(words.iter().copied().map(u16::from_le_bytes).collect());
        }
        self.damaged += u64::from(!bytes.is_empty());
        None
    }
}
