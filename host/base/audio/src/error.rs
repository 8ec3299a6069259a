//! Errors that name the file, the cause and the remedy.

use std::io;
use std::path::{Path, PathBuf};

/// A failure to read or write an audio file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {kind}", path.display())]
#[non_exhaustive]
pub struct Error {
    /// The file, or the words "standard input" or "standard output".
    pub path: PathBuf,
    /// What went wrong.
    pub kind: ErrorKind,
}

impl Error {
    pub(crate) fn new(path: &Path, kind: impl Into<ErrorKind>) -> Self {
        Self { path: path.to_owned(), kind: kind.into() }
    }

    /// Whether the program reading our output has gone, which is usually not worth a message.
    pub fn is_broken_pipe(&self) -> bool {
        matches!(&self.kind, ErrorKind::Io(cause) if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error(transparent)]
    Io(io::Error),
    /// There are no bytes at all.
    #[error("the file is empty; check the program that made it")]
    Empty,
    /// The file is of some other kind.
    #[error(
        "not a WAV, AIFF, FLAC, Ogg, MP3, M4A, WebM, CAF, W64 or AU file; if it is audio, convert it to one"
    )]
    Foreign,
    /// The file ends early.
    #[error("the file is truncated: {0}; copy or export it again")]
    Truncated(String),
    /// The file contradicts its own format.
    #[error("the file is damaged: {0}; copy or export it again")]
    Damaged(String),
    /// The file is valid, but in an encoding that is not read.
    #[error("{0} is not supported; convert the file to plain WAV or FLAC")]
    Unsupported(String),
    /// A size is out of range.
    #[error("the audio has {0}")]
    Limit(String),
    /// The chosen kind of file cannot be written, or cannot hold this audio.
    #[error("{0}; name the output .wav instead")]
    Unwritable(String),
    /// A pipe was given another length than its header announced.
    #[error("the header announced {announced} frames, but {written} were written")]
    WrongLength {
        /// The length in the header.
        announced: u64,
        /// The length that followed.
        written: u64,
    },
    /// The codec is left to `ffmpeg`, which is not installed.
    #[error("{0} needs the program ffmpeg, which is not on the PATH; install it")]
    NeedsFfmpeg(String),
    /// `ffmpeg` ran, and said this.
    #[error("ffmpeg failed: {0}")]
    Ffmpeg(String),
    /// A lossy codec cannot take this audio, or this setting.
    #[error("{0}")]
    Unencodable(String),
}

impl ErrorKind {
    pub(crate) fn damaged(what: impl Into<String>) -> Self {
        Self::Damaged(what.into())
    }

    pub(crate) fn short(present: u64, announced: u64) -> Self {
        Self::Truncated(format!("it holds {present} of its {announced} frames"))
    }
}

impl From<io::Error> for ErrorKind {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated("it ends inside a header".into()),
            _ => Self::Io(error),
        }
    }
}

/// A time, range or note that is misspelt.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text:?} is not {expected}")]
pub struct ParseError {
    text: String,
    expected: &'static str,
}

impl ParseError {
    pub(crate) fn new(text: &str, expected: &'static str) -> Self {
        Self { text: text.to_owned(), expected }
    }
}
