//! A bank, as it lies in the flash and in waveform memory from word zero: a header, tables, samples
//! and a CRC-32 of all those. Words are little-endian, and the low one of a pair comes first.
//!
//! A *pointer* is a table's address over [`ALIGNMENT`]. A note finds its voices so:
//!
//! | Table | Indexed by | Gives |
//! |---|---|---|
//! | the [`DIRECTORY`] | the bank's number, or [`DRUMS`] | a pointer to programs |
//! | programs | the program | a pointer to keys |
//! | keys | the key | a pointer to a row, or zero |
//! | a row | zero | a pointer to velocities |
//! | velocities | the velocity | a place in the row |
//! | the row, from that place | | the group that the note chokes, or zero; a pointer to each layer's [`zone`]; zero |
//!
//! A *share* is a signed word in which 32768 would be one.

use crate::CoreSpec;

/// The first two words: `FTbk`.
pub const MAGIC: [u16; 2] = [u16::from_le_bytes(*b"FT"), u16::from_le_bytes(*b"bk")];
/// The third word.
pub const VERSION: u16 = 1;
/// Words at the start that must be those of [`signature`].
pub const SIGNATURE_WORDS: usize = 6;
/// The two words that hold the address of the bank's last.
pub const LAST: usize = SIGNATURE_WORDS;
/// The word that holds the key which the button plays.
pub const HOME_KEY: usize = 8;
/// The word that points at the contents of the effects' page of registers.
pub const EFFECTS: usize = 9;
/// Words in that page.
pub const EFFECTS_WORDS: usize = 64;
/// Words from one pointer to the next.
pub const ALIGNMENT: usize = 16;
/// The pointer to the directory.
pub const DIRECTORY: u16 = 1;
/// The directory's last entry, which has the drum kits.
pub const DRUMS: usize = 128;

/// Steps of pitch, and of a tremolo's level, in a doubling.
pub const OCTAVE: i32 = 1 << 12;
/// Octaves by which a pitch of zero lies below one sample a frame.
pub const LOWERED_OCTAVES: i32 = 2;
/// The engine takes `2^x` for `x` from 0 to 1 as minus this polynomial, over 16384. The highest
/// power comes first.
pub const DOUBLING: [i16; 4] = [-1291, -3700, -11393, -16384];
/// A ramp rises by `slope >> RAMP_BITS` of 32767 in a tick.
pub const RAMP_BITS: u32 = 3;
/// Steps of cutoff in an octave. 32767 is [`HIGHEST_CUTOFF`].
pub const CUTOFF_OCTAVE: i32 = 1 << 11;
/// As a share of the sample rate.
pub const HIGHEST_CUTOFF: f64 = 0.46;
/// A filter's table has this many even steps of cutoff. Each is the three registers from
/// `FILTER_DAMPING` on.
pub const CUTOFFS: usize = 1024;

/// The header's first words in a bank for this core: the magic, the version, the sample rate, and
/// a word whose bits say that it uses the filter and the effects.
pub fn signature(spec: &CoreSpec) -> [u16; SIGNATURE_WORDS] {
    let (rate, uses) = (spec.sample_rate, u16::from(spec.filter) | u16::from(spec.effects) << 1);
    [MAGIC[0], MAGIC[1], VERSION, rate as u16, (rate >> 16) as u16, uses]
}

/// The words of a zone: what one voice plays. Times are ticks from the key's going down.
pub mod zone {
    macro_rules! words {
        ($at:expr;) => {
            /// Words in a zone.
            pub const WORDS: usize = $at;
        };
        ($at:expr; $(#[doc = $doc:literal])+ $name:ident: $words:literal; $($rest:tt)*) => {
            $(#[doc = $doc])+
            pub const $name: usize = $at;
            words!($name + $words; $($rest)*);
        };
    }

    words! { 0;
        /// When the voice starts.
        DELAY: 1;
        /// Its key counts as down until after this.
        SHORTEST: 1;
        /// When its decay may begin.
        HOLD: 1;
        /// `SUSTAIN` from then on.
        SUSTAIN: 1;
        /// A triangle wave from -1/2 to 1/2: its start, the slope of its fade, and its 65536ths
        /// of a cycle in a tick.
        VIBRATO: 3;
        /// A second one.
        LFO: 3;
        /// When the sweep, an envelope from 0 to 1, starts to rise.
        SWEEP_DELAY: 1;
        /// The slope of that.
        SWEEP_ATTACK: 1;
        /// A pointer to the 128 shares that it rises through, or zero for no sweep.
        SWEEP_CURVE: 1;
        /// When it starts to fall.
        SWEEP_HOLD: 1;
        /// The slope of that.
        SWEEP_DECAY: 1;
        /// The share at which it stops.
        SWEEP_SUSTAIN: 1;
        /// The slope of its fall once the key is up.
        SWEEP_RELEASE: 1;
        /// What the vibrato is multiplied by and added to the pitch.
        VIBRATO_PITCH: 1;
        /// Half of this is added to that by a full wheel, and half by full pressure.
        WHEEL_PITCH: 1;
        /// The same for the LFO.
        LFO_PITCH: 1;
        /// The same for the sweep.
        SWEEP_PITCH: 1;
        /// The share of the channel's bend range that counts.
        BEND_SHARE: 1;
        /// What is added to that range.
        OWN_BEND: 1;
        /// What the LFO is multiplied by and added to [`LFO_CENTRE`].
        LFO_LEVEL: 1;
        /// The tremolo's middle, in a scale where 32768 is the full gain.
        LFO_CENTRE: 1;
        /// A pointer to pairs of shares for the left and the right.
        PAN_TABLE: 1;
        /// What is added to controller 10 to choose the pair.
        PAN: 1;
        /// Further shares for the left and the right.
        SIDES: 2;
        /// A pointer to the filter's table, or zero.
        FILTER_TABLE: 1;
        /// What the LFO is multiplied by and added to the cutoff.
        LFO_CUTOFF: 1;
        /// The same for the sweep.
        SWEEP_CUTOFF: 1;
        /// The share that goes to the reverb, and what a full controller adds to it.
        REVERB: 2;
        /// The same for the chorus.
        CHORUS: 2;
        /// The pitch of key 64. A visit reads only the words before this one.
        PITCH: 1;
        /// 64 times the pitch from one key to the next.
        PITCH_STEP: 1;
        /// `LEFT` with every share at one.
        GAIN: 1;
        /// A pointer to a share of it for each velocity.
        GAIN_CURVE: 1;
        /// The cutoff.
        CUTOFF: 1;
        /// A pointer to what each velocity adds to it.
        CUTOFF_CURVE: 1;
        /// The group that chokes it, or zero.
        GROUP: 1;
        /// The values of [`COPIED`], one after another.
        REGISTERS: 17;
    }

    use crate::Register;
    use crate::voice::{
        ADDRESS, ATTACK, CONTROL, DECAY, END, FILTER_INPUT, LEVEL, LOOP_END, LOOP_START, RELEASE,
        START,
    };

    /// The voice's registers that a zone sets once.
    pub const COPIED: [Register; 11] = [
        FILTER_INPUT,
        ADDRESS,
        START,
        END,
        LOOP_START,
        LOOP_END,
        LEVEL,
        ATTACK,
        DECAY,
        RELEASE,
        CONTROL,
    ];

    /// Each word of a voice that [`REGISTERS`] has, with its register.
    pub fn copied_words() -> impl Iterator<Item = (Register, u16)> {
        COPIED.into_iter().flat_map(|it| (0..it.words() as u16).map(move |word| (it, word)))
    }
}
