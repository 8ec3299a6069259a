//! Audio and bytes as the 16-bit words of waveform memory, and long transfers of those.

use ferrotone_audio::Audio;
use ferrotone_device::{Device, read_in_pieces, write_in_pieces};
use ferrotone_progress::Progress;

use crate::{Error, Result};

/// Writes words from `address` on, in pieces between which `progress` may break off.
pub fn write(
    device: &mut dyn Device,
    address: u32,
    words: &[i16],
    progress: &mut dyn Progress,
) -> Result<()> {
    let flow =
        write_in_pieces(device, address, words, &mut |done, all| progress.advance(done, all));
    flow?.continue_value().ok_or(Error::Interrupted)
}

/// Reads `length` words from `address` on, in pieces between which `progress` may break off.
pub fn read(
    device: &mut dyn Device,
    address: u32,
    length: usize,
    progress: &mut dyn Progress,
) -> Result<Vec<i16>> {
    let flow =
        read_in_pieces(device, address, length, &mut |done, all| progress.advance(done, all));
    flow?.continue_value().ok_or(Error::Interrupted)
}

/// A sound's channels one after another, as voices need them.
pub fn planar(audio: &Audio<i16>) -> Vec<i16> {
    let channels = audio.info.channels;
    let mut words = Vec::with_capacity(audio.samples.len());
    for first in 0..channels {
        words.extend(audio.samples.iter().skip(first).step_by(channels));
    }
    words
}

/// Bytes as words, the low byte first.
pub fn pack(bytes: &[u8]) -> Vec<i16> {
    let word = |pair: &[u8]| i16::from_le_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]);
    bytes.chunks(2).map(word).collect()
}

/// Words as bytes, the low byte first.
pub fn unpack(words: &[i16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The CRC-32 of `words`, continued from `seed`.
pub(crate) fn checksum(seed: u32, words: &[i16]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(seed);
    words.chunks(1 << 12).for_each(|chunk| hasher.update(&unpack(chunk)));
    hasher.finalize()
}
