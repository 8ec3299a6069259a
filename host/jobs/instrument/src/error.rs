//! Errors that name the file, the cause and the remedy.

use std::fmt::Display;

/// A failure to open an instrument or to read one of its waveforms.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An audio file cannot be read.
    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),
    /// An instrument is unreadable, damaged or past a limit.
    #[error("{place}: {message}")]
    Instrument {
        /// The file, with the line if it is text.
        place: String,
        /// The cause and the remedy.
        message: String,
    },
    /// No preset has this name or number, or several have it in their names.
    #[error(
        "{0:?} does not name exactly one preset; `ferrotone info` lists the instrument's presets"
    )]
    NoSuchPreset(String),
}

impl Error {
    pub(crate) fn at(place: impl Display, message: impl Display) -> Self {
        Self::Instrument { place: place.to_string(), message: message.to_string() }
    }
}
