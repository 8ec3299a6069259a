//! What can go wrong with a recording.

use ferrotone_contract::recorder::UnreachableRate;

use crate::Level;

/// The result of recording.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a recording did not start, or ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("`{0}` is not a level; write decibels below full scale, such as -30")]
    NotALevel(String),

    #[error("this core has no recorder; build it with `recorder = true`")]
    NoRecorder,

    #[error("{path} has {channels} channels and the recorder has two; mix it down first")]
    TooManyChannels { path: String, channels: usize },

    #[error(
        "the length ({length} frames) includes the pre-roll ({pre_roll} frames); \
         make it longer, or the pre-roll shorter"
    )]
    OnlyPreRoll { length: u64, pre_roll: u64 },

    #[error(
        "the device's memory has room for {seconds:.2} s of this take, which needs {needed:.2} s; \
         unload a sound, or record less or at a lower rate"
    )]
    NoRoom { seconds: f64, needed: f64 },

    #[error(
        "the trigger never came: the input peaked at {peak}, and the threshold is {threshold}; \
         lower the threshold or turn the input up"
    )]
    TooQuiet { peak: Level, threshold: Level },

    #[error("the trigger never came; the input peaked at {peak}")]
    NoTrigger { peak: Level },

    #[error("the length is under one frame; give a longer one")]
    NoLength,

    #[error("nothing was recorded: the input ended, or was stopped, before its first frame")]
    Empty,

    #[error(
        "the recorder overtook the link; record one channel or at a lower rate, \
         or unload a sound to give it more room"
    )]
    Overrun,

    #[error("the recorder left the memory that it was given; reset the board and try again")]
    Disturbed,

    #[error(
        "{tracks} tracks cannot share the input's {channels} channel(s) equally; \
         name one track, or one for each channel or pair"
    )]
    UnevenTracks { channels: usize, tracks: usize },

    #[error("track {0} is named twice; name each once")]
    RepeatedTrack(usize),

    #[error("{0}; the next command that opens the project recovers the take up to here")]
    Uncommitted(ferrotone_song::Error),

    #[error(transparent)]
    Song(#[from] ferrotone_song::Error),
    #[error(transparent)]
    Ratio(#[from] ferrotone_audio::RatioError),
    #[error(transparent)]
    Rate(#[from] UnreachableRate),
    #[error(transparent)]
    Saving(ferrotone_audio::Error),
    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),
    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),
    #[error(transparent)]
    Player(#[from] ferrotone_player::Error),
    #[error(transparent)]
    Live(#[from] ferrotone_live::Error),
    #[error(transparent)]
    Misspelt(ferrotone_audio::ParseError),
}

// Callers match on these as the player's and the live crate's errors.
impl From<ferrotone_handle::Error> for Error {
    fn from(error: ferrotone_handle::Error) -> Self {
        Self::Player(error.into())
    }
}

impl From<ferrotone_soundcard::Error> for Error {
    fn from(error: ferrotone_soundcard::Error) -> Self {
        Self::Live(error.into())
    }
}
