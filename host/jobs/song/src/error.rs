//! Errors that name the cause and the remedy.

use std::io;
use std::path::PathBuf;

use rusqlite::ErrorCode;

use crate::Cluster;

/// The result of an operation on a project.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. The project is then as it was before.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no such file.
    #[error("{}: no such project; make one with `song new`", .0.display())]
    NotFound(PathBuf),
    /// A new project would replace a file.
    #[error("{}: the file already exists; choose another name", .0.display())]
    Exists(PathBuf),
    /// The file is of some other kind.
    #[error("{}: not a ferrotone project; make one with `song new`", .0.display())]
    Foreign(PathBuf),
    /// The file is in a later format.
    #[error("{}: the project has the newer format {version}; update ferrotone", path.display())]
    Newer {
        /// The project.
        path: PathBuf,
        /// Its format.
        version: i64,
    },
    /// The operating system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// Another program kept the project locked.
    #[error("the project is busy; try again when the other command has finished")]
    Busy,
    /// There is no room for the change.
    #[error("the disk is full, and the project is unchanged; free some space and try again")]
    Full,
    /// The database could not be read or written.
    #[error("cannot use the project file: {0}; check its permissions and the disk's free space")]
    Storage(String),
    /// The project's links or tables are damaged.
    #[error("the project is damaged: {0}; `song check` shows how far")]
    Damaged(String),
    /// Some audio does not match its checksum.
    #[error("{0} is damaged; `song export --salvage` writes silence in its place")]
    DamagedCluster(Cluster),
    /// There is nothing to paste.
    #[error("the clipboard is empty; cut or copy something first")]
    EmptyClipboard,
    /// The song is at the start of its history.
    #[error("there is nothing to undo")]
    NothingToUndo,
    /// The song is at the end of a branch of its history.
    #[error("there is nothing to redo")]
    NothingToRedo,
    /// The request does not fit the project, such as a range outside the song.
    #[error("{0}")]
    Invalid(String),
    /// What was given to [`set_progress`](crate::Project::set_progress) asked to stop.
    #[error("interrupted; nothing was changed")]
    Interrupted,
    /// An audio file could not be read or written.
    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),
    /// An area could not be stretched or searched.
    #[error(transparent)]
    Stretch(#[from] ferrotone_stretch::Error),
    /// The area in which to find a loop does not fit in memory.
    #[error("that is too much to search for a loop; give a shorter --range")]
    LoopSearchTooLong,
    /// The area has nothing that repeats.
    #[error(
        "found no steady pitch or texture to loop; give a longer or steadier --range, or give the loop itself as --range and add --exact"
    )]
    NoLoop,
    /// There is no room for what a [`FileEdit`](crate::FileEdit) renders on the way.
    #[error("no room in {} to work on the audio; free some space there", .0.display())]
    NoRoomToWork(PathBuf),
    /// The audio that was being read has been removed from the project meanwhile.
    #[error("the song was changed and `song gc` removed its old audio meanwhile; start again")]
    Collected,
    /// Some text is neither a time or range, nor the name of a marker.
    #[error("{0}")]
    Misspelt(String),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let code = error.sqlite_error().map(|error| error.extended_code.get());
        match error.sqlite_error_code() {
            _ if code == Some(rusqlite::ffi::SQLITE_IOERR_SHORT_READ) => {
                Self::Damaged("its end is missing".into())
            }
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Busy,
            Some(ErrorCode::DiskFull) => Self::Full,
            // The statements are fixed, so one that fails by itself met a table it did not expect.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown)
            | None => Self::Damaged(error.to_string()),
            Some(_) => Self::Storage(error.to_string()),
        }
    }
}

/// Returns [`Error::Invalid`] with a formatted message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)).into());
        }
    };
}
pub(crate) use require;
