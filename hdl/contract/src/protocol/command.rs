//! The commands in the host's stream.

/// A command's first word is its [`Opcode`] above a count of this many bits.
pub const COUNT_BITS: usize = 13;
/// The most words or frames in one command.
pub const MAX_COUNT: usize = (1 << COUNT_BITS) - 1;

/// In a step's argument: each channel is two words, its fraction and then its output.
pub const DEEP_STEP: u32 = 1 << 15;

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Opcode {
    /// Writes the `count` words that follow to the registers from `argument` on.
    WriteRegisters = 0,
    /// Replies with `count` register words from `argument` on.
    ReadRegisters = 1,
    /// Writes the `count` words that follow to waveform memory from `argument` on.
    WriteMemory = 2,
    /// Replies with `count` words of waveform memory from `argument` on.
    ReadMemory = 3,
    /// Runs `count` frames, replying after each with its first `argument` output channels.
    Step = 4,
    /// Holds later commands until frame `argument` is next, stepping the core if it is not running
    /// free. A frame up to 32767 ahead is in the future; others are past. The count is 1.
    WaitForFrame = 5,
    /// Holds later commands until the register word at `argument` is zero. The count is 1.
    WaitUntilZero = 6,
}

impl Opcode {
    /// Whether the argument takes two words, the low one first.
    pub fn has_long_argument(self) -> bool {
        matches!(self, Self::WriteMemory | Self::ReadMemory)
    }
}

/// A command, without the data that follows a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command {
    /// What to do.
    pub opcode: Opcode,
    /// How often, up to [`MAX_COUNT`].
    pub count: usize,
    /// Where or when.
    pub argument: u32,
}

impl Command {
    /// The command's words in the stream.
    pub fn words(self) -> impl Iterator<Item = u16> {
        assert!(self.count <= MAX_COUNT, "a longer transfer takes several commands");
        let first = (self.opcode as u16) << COUNT_BITS | self.count as u16;
        let length = 2 + usize::from(self.opcode.has_long_argument());
        [first, self.argument as u16, (self.argument >> 16) as u16].into_iter().take(length)
    }
}
