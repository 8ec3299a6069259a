//! The note engine's instructions. They work on one signed word, the accumulator.

use rust_hdl_core::prelude::*;

use crate::ports::Word;

/// A program has at most `2^ADDRESS_BITS` instructions.
pub const ADDRESS_BITS: usize = 10;
/// Words that all of the program shares, that each channel has, and that each voice has.
pub const GLOBAL_WORDS: usize = 128;
pub const CHANNEL_WORDS: usize = 16;
pub const VOICE_WORDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Op {
    Pass,
    Load,
    Store,
    Add,
    Subtract,
    And,
    Or,
    Xor,
    /// Mends the overflow of the last sum or difference.
    Saturate,
    /// Zero if it is negative.
    Floor,
    /// Minus a power of two, from 1 to 32768 as its top four bits rise from -8 to 7.
    Power,
    /// These four multiply. They give the product's low word, its high word, its 32768th, or its
    /// eighth within 0 to 32767.
    Times,
    Upper,
    Scale,
    Ramp,
    /// These four go forwards only.
    Jump,
    IfZero,
    UnlessZero,
    IfNegative,
    /// Jumps back, but at most 15 times after a `Listen`.
    Repeat,
    /// Ends the job, and jumps when the next begins: forwards, or to the `Listen`.
    Wait,
    /// Takes a token, and gives the status of the message that it ends, or zero.
    Listen,
    /// Gives the [`Port`] whose bit is set in the field.
    Input,
    /// Selects the voice, or the channel, whose words and registers are meant from now on.
    Voice,
    Channel,
    /// Has the roster run the field's errand, and gives its answer.
    Roster,
    /// Aims at a table of the bank, whose pointer is the operand, and at that word of it.
    Point,
    /// Copies words from there to the global ones. The field's upper byte is their number less
    /// one, and its lower one the first's place. Gives the last.
    Fetch,
    /// These wait for the sweep to end. A voice's register is that of the selected voice.
    Read,
    Write,
}

/// Where an operand is.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Place {
    Field,
    Global,
    Channel,
    Voice,
}

/// What `Input` can give.
#[derive(Clone, Copy)]
pub enum Port {
    Number,
    Value,
    /// Ticks since the engine started. It wraps.
    Ticks,
    /// How often `Repeat` may still jump.
    Round,
    /// One if the loader started the engine.
    Alone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Instruction {
    /// A number, a word's place, a register or a jump's target.
    pub field: Word,
    pub place: Place,
    pub op: Op,
}
