//! Long transfers, in pieces between which the caller hears of progress and may break off.

use std::ops::ControlFlow;

use crate::{Device, Result};

/// About a tenth of a second on the serial line.
const PIECE_WORDS: usize = 1 << 14;

/// Writes waveform memory. `progress` is told how many words of how many have moved, and its
/// break is handed back.
pub fn write_in_pieces(
    device: &mut dyn Device,
    address: u32,
    words: &[i16],
    progress: &mut dyn FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<ControlFlow<()>> {
    for (done, piece) in (0..).step_by(PIECE_WORDS).zip(words.chunks(PIECE_WORDS)) {
        if progress(done, words.len() as u64).is_break() {
            return Ok(ControlFlow::Break(()));
        }
        device.write_memory(address + done as u32, piece)?;
    }
    Ok(ControlFlow::Continue(()))
}

/// Reads `length` words of waveform memory, as [`write_in_pieces`] writes them.
pub fn read_in_pieces(
    device: &mut dyn Device,
    address: u32,
    length: usize,
    progress: &mut dyn FnMut(u64, u64) -> ControlFlow<()>,
) -> Result<ControlFlow<(), Vec<i16>>> {
    let mut words = vec![0; length];
    for (done, piece) in (0..).step_by(PIECE_WORDS).zip(words.chunks_mut(PIECE_WORDS)) {
        if progress(done, length as u64).is_break() {
            return Ok(ControlFlow::Break(()));
        }
        device.read_memory(address + done as u32, piece)?;
    }
    Ok(ControlFlow::Continue(words))
}
