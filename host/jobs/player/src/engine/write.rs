//! What the engine asks of a core.

use ferrotone_contract::voice::{Image, extra};
use ferrotone_contract::{Register, effects};
use ferrotone_device::{Device, Result};

/// The most words in one change: the filter's coefficients.
const MOST_WORDS: usize = 3;
/// More than a sound card's block has, with every voice in motion.
const USUAL_WRITES: usize = 1 << 13;

pub enum Write {
    /// Readies a stopped voice. It may be sent up to [`LEAD`](super::LEAD) frames early.
    Setup { voice: usize, image: Image, extras: Option<[u16; 3]> },
    /// Fills one of the effects' tables. It may be as early.
    Table { address: u16, words: [u16; effects::STEPS] },
    /// Changes consecutive words.
    Words { address: u16, length: usize, words: [u16; MOST_WORDS] },
}

impl Write {
    /// Gives values to registers that follow each other.
    pub fn of(changes: &[(Register, u32)]) -> Self {
        let (address, mut words, mut length) = (changes[0].0.address, [0; MOST_WORDS], 0);
        for &(register, value) in changes {
            debug_assert_eq!(register.address, address + length as u16);
            for word in register.split(value) {
                words[length] = word;
                length += 1;
            }
        }
        Self::Words { address, length, words }
    }

    pub fn send(&self, device: &mut dyn Device) -> Result<()> {
        match self {
            Self::Setup { voice, image, extras } => {
                device.write_voice(*voice, image)?;
                let address = extra::REVERB_SEND.of_voice(*voice).address;
                extras.map_or(Ok(()), |words| device.write_registers(address, &words))
            }
            _ => self
                .words()
                .map_or(Ok(()), |(address, words)| device.write_registers(address, words)),
        }
    }

    /// Its first address and its words, unless it sets a voice up.
    pub fn words(&self) -> Option<(u16, &[u16])> {
        match self {
            Self::Setup { .. } => None,
            Self::Table { address, words } => Some((*address, words)),
            Self::Words { address, length, words } => Some((*address, &words[..*length])),
        }
    }
}

/// The engine's clock, and the writes that it has stamped.
pub struct Timeline {
    pub now: u64,
    pub writes: Vec<(u64, Write)>,
}

impl Timeline {
    pub fn with_room() -> Self {
        Self { now: 0, writes: Vec::with_capacity(USUAL_WRITES) }
    }

    pub fn push(&mut self, write: Write) {
        self.writes.push((self.now, write));
    }

    pub fn set<const N: usize>(&mut self, voice: usize, changes: [(Register, u32); N]) {
        self.push(Write::of(&changes.map(|(register, value)| (register.of_voice(voice), value))));
    }
}
