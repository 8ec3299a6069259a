//! The loader, which takes no time here.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::{self, State, bank};

use crate::memory::Memory;

/// Copies the bank from a `flash` that is erased beyond its end, and says what it is worth.
pub fn load(spec: &CoreSpec, flash: &[u8], memory: &mut Memory) -> State {
    let signature = bank::signature(spec);
    for place in module::flash_places(spec) {
        let byte = |at: usize| flash.get(place + at).copied().unwrap_or(0xff);
        let word = |at: usize| u16::from_le_bytes([byte(2 * at), byte(2 * at + 1)]);
        match (0..signature.len()).find(|&at| word(at) != signature[at]) {
            Some(at) if at < bank::MAGIC.len() => continue,
            Some(_) => return State::Foreign,
            None => {}
        }
        let last = usize::from(word(bank::LAST)) | usize::from(word(bank::LAST + 1)) << 16;
        let words = 1 + (last % spec.memory_words as usize).max(bank::LAST + 1);
        memory.write(0, &Vec::from_iter((0..words).map(|at| word(at).cast_signed())));
        let bytes = Vec::from_iter((0..2 * words).map(byte));
        let (body, checksum) = bytes.split_last_chunk().expect("there is a header");
        let is_whole = crc32fast::hash(body) == u32::from_le_bytes(*checksum);
        return if is_whole { State::Playing } else { State::Damaged };
    }
    State::Empty
}
