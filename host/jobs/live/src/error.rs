//! What can go wrong in real-time playing.

use ferrotone_soundcard::Error as Card;

/// Why a song or a core could not be played.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the sound card's errors of the same names are documented")]
pub enum Error {
    /// No longer returned: every build has sound.
    #[error("this build cannot use a {kind}")]
    NotBuilt { kind: &'static str },
    #[error("{}", Card::Unavailable { kind, cause: cause.clone() })]
    Unavailable { kind: &'static str, cause: String },
    #[error("{}", Card::NotFound { kind, name: name.clone(), available: available.clone() })]
    NotFound { kind: &'static str, name: String, available: Vec<String> },
    #[error("{}", Card::TooFewChannels { wanted: *wanted, available: *available })]
    TooFewChannels { wanted: usize, available: usize },
    #[error("{}", Card::Stopped { kind })]
    Stopped { kind: &'static str },
    /// Rates are in kB/s. The board has room for `seconds` of such streams.
    #[error(
        "{streams} mono streams need {needed} kB/s, and the link carries {carried} kB/s; use fewer, \
         or a set length of at most {seconds:.2} s at a steady speed, which fits the board's memory"
    )]
    BeyondTheLink { streams: u64, needed: u64, carried: u64, seconds: f64 },
    /// Sizes are in words.
    #[error(
        "the rings need {needed} words of the board's memory, and {free} are free; \
         make room with `ferrotone unload`"
    )]
    NoRoomForRings { needed: u64, free: u64 },
    #[error("the streams need {needed} voices, and this core has {has}; flash one with more")]
    TooFewVoices { needed: usize, has: usize },
    #[error("a bus has two channels, and this sound has {0}; give a mono or stereo one")]
    NotStereo(usize),
    #[error("the core shifts by 12 semitones at most, not {0}; `ferrotone stretch` goes further")]
    Shift(f64),
    #[error(
        "the speed over the pitch's ratio must be from 0.25 to 4; choose a speed or a pitch nearer \
         the original's"
    )]
    SpeedAndShift,
    #[error("this core's last bus is {last}; choose one from 0 to that")]
    NoSuchBus { last: usize },
    #[error("program play keeps the pitch; leave out the transposition")]
    ShiftedProgramme,
    #[error("this core has no recorder, and so no input; flash the sampler core")]
    NoRecorder,
    /// A file could not be read or written.
    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),
    /// The speed could not be changed.
    #[error(transparent)]
    Stretch(#[from] ferrotone_stretch::Error),
    /// The programme could not be played.
    #[error(transparent)]
    Programme(#[from] ferrotone_program::Error),
    /// The song could not be read.
    #[error(transparent)]
    Song(#[from] ferrotone_song::Error),
    /// The core could not be played.
    #[error(transparent)]
    Player(#[from] ferrotone_player::Error),
    /// The core could not be reached.
    #[error(transparent)]
    Core(#[from] ferrotone_device::Error),
    #[error(transparent)]
    Resample(#[from] ferrotone_audio::RatioError),
    /// A fault of the sound card that has no variant of its own here.
    #[error(transparent)]
    Card(Card),
}

impl From<Card> for Error {
    fn from(error: Card) -> Self {
        match error {
            Card::Unavailable { kind, cause } => Self::Unavailable { kind, cause },
            Card::NotFound { kind, name, available } => Self::NotFound { kind, name, available },
            Card::TooFewChannels { wanted, available } => {
                Self::TooFewChannels { wanted, available }
            }
            Card::Stopped { kind } => Self::Stopped { kind },
            Card::Resample(error) => Self::Resample(error),
            other => Self::Card(other),
        }
    }
}
