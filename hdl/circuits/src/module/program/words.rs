//! The words in which the program keeps its state.

use ferrotone_contract::module::{TOGETHER, bank};

use super::assembler::Operand;
use crate::module::instruction::{CHANNEL_WORDS, GLOBAL_WORDS, Place, VOICE_WORDS};

macro_rules! words {
    ($place:ident from $at:expr, to $end:expr;) => {
        const _: () = assert!(usize::checked_sub($end, $at).is_some());
    };
    ($place:ident from $at:expr, to $end:expr; $(#[doc = $doc:literal])* $name:ident, $($rest:tt)*) => {
        $(#[doc = $doc])*
        pub const $name: Operand = Operand(Place::$place, $at as u16);
        words!($place from $name.1 as usize + 1, to $end; $($rest)*);
    };
}

/// A word of the zone that was last fetched. The effects' settings pass through the same words.
pub const fn zone(word: usize) -> Operand {
    Operand(Place::Global, word as u16)
}

const _: () = assert!(bank::zone::WORDS <= bank::EFFECTS_WORDS);

/// The voices that are set up and wait to start together.
pub const READY: [Operand; TOGETHER] = [READY_0, READY_1, READY_2, READY_3];

words! {
    Global from bank::EFFECTS_WORDS, to GLOBAL_WORDS;
    A, B, C, D,
    READY_0, READY_1, READY_2, READY_3,
    MASTER,
    /// The voice to visit next.
    CURSOR,
    /// The message in hand.
    KEY, VALUE,
    /// The note's row, its place in that, and the zone that is there.
    ROW, PLACE, NEXT_ZONE,
    CLAIMED,
    /// Why the voice is being brought up to date: zero for a visit, one to set it up, and less
    /// than zero because its delay is over.
    REASON,
    STATUS,
    /// Its modulators' levels, and its gain.
    VIBRATO, LFO, SWEEP, GAIN,
}

pub mod channel {
    use super::*;

    words! {
        Channel from 0, to CHANNEL_WORDS;
        BANK, BANK_FINE,
        /// The bank in force, above the program's seven bits.
        PRESET,
        /// Shares.
        VOLUME, EXPRESSION, WHEEL, PRESSURE, BEND, REVERB, CHORUS,
        PAN,
        /// Pitches.
        BEND_RANGE, FINE_TUNING, COARSE_TUNING,
        /// The registered parameter, and the upper seven bits last given to one.
        PARAMETER, DATA,
    }
}

pub mod voice {
    use super::*;

    words! {
        Voice from 0, to VOICE_WORDS;
        ZONE,
        /// What its key and velocity make of the zone's.
        PITCH, GAIN, CUTOFF,
        /// The ticks of its start and of its last visit.
        STRUCK, VISITED,
        /// For how many it has been gated, and for how many since.
        HELD, FREED,
    }
}
