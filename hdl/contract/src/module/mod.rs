//! What lets a core play by itself: a MIDI input, a note engine, and a loader for its [`bank`].
//!
//! The engine does one *job* after each frame's sweep, and the next frame waits for it. So what it
//! plays depends on the frames in which its bytes arrive, and never on the memory's timing. A job
//! takes one token of [`midi`], and either acts on the message that this ends, or *visits* the next
//! voice to bring its pitch, level and filter up to date. A note takes two more jobs for each layer.

pub mod bank;
pub mod midi;

use crate::register::registers;
use crate::{Board, CoreSpec, SpecError, spec};

/// A tick, the engine's unit of time, is `2^TICK_BITS` frames.
pub const TICK_BITS: u32 = 5;
/// The most voices that one note starts.
pub const MOST_LAYERS: usize = 8;
/// A note's voices start in the same frame, this many at a time.
pub const TOGETHER: usize = 4;
/// Choke groups are numbered from one to below `2^GROUP_BITS`.
pub const GROUP_BITS: usize = 4;
/// A voice's loudness, by which the quietest is stolen, has this many bits.
pub const LOUDNESS_BITS: usize = 12;
/// `2^QUEUE_BITS` tokens can wait for the engine.
pub const QUEUE_BITS: usize = 8;
/// Words from [`FLASH_DATA`] on that all do the same.
pub const FLASH_WINDOW: usize = 128;

registers! {
    "Module" at 0x0800;
    /// Stops the note engine and the loader, and then does what its bits say. It waits for the
    /// engine's job to end.
    ORDER: 0, 2, WriteOnly {
        /// Starts the engine afresh on the bank in memory, which nothing checks.
        PLAY: 0, 1;
        /// Copies the bank from the flash and, if it is whole, plays it and runs free. A reset
        /// does the same.
        LOAD: 1, 1;
    };
    /// 0 loading, 1 playing, 2 stopped; or the flash has 3 no bank, 4 a damaged one, 5 one for
    /// another core.
    STATE: 1, 3, ReadOnly;
    /// A byte for the engine, as if from the MIDI pin, which is heard only while the core runs
    /// free. 256 is a broken byte; 257 presses the button, and 258 lets it go.
    MIDI: 2, 9, WriteOnly;
    /// Set if a MIDI byte has been lost since the engine started.
    DROPPED: 3, 1, ReadOnly;
    /// Set to select the flash. Stop the loader first. This register and those below wait until
    /// the last transfer is over.
    FLASH_SELECT: 4, 1, WriteOnly;
    /// A write sends this byte. It reads as the last byte received.
    FLASH_BYTE: 5, 8, ReadWrite;
    /// Any write reads bytes until one is even, as a flash's status is once it is idle.
    FLASH_WAIT: 6, 1, WriteOnly;
    /// The first of 128 words. A write to any of them sends it, the low byte first.
    FLASH_DATA: FLASH_WINDOW as u16, 16, WriteOnly;
}

/// What [`STATE`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// The loader is at work.
    Loading,
    /// The engine runs.
    Playing,
    /// A host has stopped it.
    Stopped,
    /// The flash has no bank.
    Empty,
    /// Its bank's checksum is wrong.
    Damaged,
    /// Its bank is of another format, rate or kind of core.
    Foreign,
}

impl State {
    /// The state that the register's `value` stands for. One of a later release counts as stopped.
    pub fn of(value: u32) -> Self {
        let all = [Self::Loading, Self::Playing, Self::Empty, Self::Damaged, Self::Foreign];
        all.into_iter().find(|&state| state as u32 == value).unwrap_or(Self::Stopped)
    }
}

/// The voices that hold notes. One in nine is spare, so that a stolen one has time to fade.
pub fn polyphony(spec: &CoreSpec) -> usize {
    spec.voices - spec.voices / 9
}

/// Whether a frame is so short that a visit takes two jobs.
pub fn is_paced(spec: &CoreSpec) -> bool {
    spec.frame_cycles() < 1024
}

/// The byte addresses in the flash at which the loader looks for a bank, in its order. The second
/// lies behind a bootloader and a bitstream.
pub fn flash_places(spec: &CoreSpec) -> [usize; 2] {
    let first = if spec.hardware() == &Board::ICEBREAKER { 1 << 17 } else { 1 << 21 };
    [first, 2 * first]
}

pub(crate) fn validate(spec: &CoreSpec) -> Result<(), SpecError> {
    let limits = [
        ("voices", spec.voices as u64, 18, 208),
        // A byte must not arrive while the one before still waits behind the output queue.
        ("sample_rate", spec.sample_rate.into(), 41_000, 96_000),
        // The flash gets half of it.
        ("clock_hz", spec.clock_hz.into(), 1_000_000, 100_000_000),
        ("memory_words", spec.memory_words.into(), 1 << 13, 1 << 24),
    ];
    let in_module = |error: SpecError| SpecError::new(format!("in a module, {error}"));
    for (key, value, least, most) in limits {
        spec::within(key, value, least, most).map_err(in_module)?;
    }
    let refuse = |message: &str| Err(SpecError::new(message));
    if spec.sinc {
        refuse("a module has no sinc; try interpolation = \"cubic\"")
    } else if spec.bus.len() > 2 {
        refuse("a module's engine is a master too; leave one of the three buses out")
    } else {
        Ok(())
    }
}
