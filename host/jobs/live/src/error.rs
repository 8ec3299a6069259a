//! What can go wrong in real-time playing.

use ferrotone_soundcard::Error as Card;

/// Why a song or a core could not be played.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the sound card's errors of the same names are documented")]
pub enum Error {
    #[error("{}", Card::NotBuilt { kind })]
    NotBuilt { kind: &'static str },
    #[error("{}", Card::Unavailable { kind, cause: cause.clone() })]
    Unavailable { kind: &'static str, cause: String },
    #[error("{}", Card::NotFound { kind, name: name.clone(), available: available.clone() })]
    NotFound { kind: &'static str, name: String, available: Vec<String> },
    #[error("{}", Card::TooFewChannels { wanted: *wanted, available: *available })]
    TooFewChannels { wanted: usize, available: usize },
    #[error("{}", Card::Stopped { kind })]
    Stopped { kind: &'static str },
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
            Card::NotBuilt { kind } => Self::NotBuilt { kind },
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
