//! The pace of a live unit: blocks of frames, and the pitch of the voice that plays its result.

use ferrotone_contract::{splicer, voice};

#[derive(Default)]
pub struct Pacer {
    /// The words last written to the voice's pitch.
    pitch: [u16; 2],
    /// Of the block so far.
    frames: u32,
    /// By the voice, with its fraction.
    played: u128,
}

impl Pacer {
    pub fn restart(&mut self) {
        (self.frames, self.played) = (0, 0);
    }

    /// Takes any write to a voice.
    pub fn overhear(&mut self, paced_by: u32, address: u16, word: u16) {
        let pitch = voice::PITCH.of_voice(paced_by as usize);
        if let Some(kept) = self.pitch.get_mut(usize::from(address.wrapping_sub(pitch.address))) {
            *kept = word;
        }
    }

    /// The frames until a block of `block` frames ends.
    pub fn block_left(&self, block: u32) -> usize {
        block.wrapping_sub(self.frames + 1) as usize % (1 << splicer::BLOCK.bits) + 1
    }

    /// Follows frames of one block. If they end it, returns all that may have been made by then.
    pub fn pass(&mut self, frames: usize, block: u32) -> Option<u64> {
        let ends = frames == self.block_left(block);
        self.frames = if ends { 0 } else { self.frames + frames as u32 };
        self.played += frames as u128 * u128::from(voice::PITCH.join(&self.pitch));
        ends.then_some((self.played >> voice::FRACTION_BITS) as u64)
    }
}
