//! A terminal editor for multitrack songs.
//!
//! With a project it keeps no unsaved work: each key becomes a call to [`ferrotone_song`], which
//! stores the result at once, and each frame is drawn from the project's peak summaries.
//!
//! ```no_run
//! use std::sync::atomic::AtomicBool;
//!
//! let project = ferrotone_song::Project::open("demo.ferro")?;
//! ferrotone_editor::Editor::new(project)?.run(&AtomicBool::new(false))?;
//! # Ok::<(), ferrotone_editor::Error>(())
//! ```

mod action;
mod draw;
mod editor;
mod fades;
mod file;
mod keys;
mod lane;
mod layout;
mod mouse;
mod prompt;
mod session;
mod sound;
mod view;

pub use editor::Editor;
pub use lane::lane;
pub use sound::{Playing, SoundError};

/// Why the editor could not go on. A refused edit is not one: it shows in the status line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Input or output is a file or a pipe.
    #[error("the editor needs a terminal; in a script, use `song cut` and the other commands")]
    NoTerminal,
    /// The terminal failed.
    #[error("cannot use the terminal")]
    Terminal(#[from] std::io::Error),
    /// The project could not be read.
    #[error(transparent)]
    Song(#[from] ferrotone_song::Error),
}

/// What an action did, or the words for why it did not.
type Attempt = Result<(), Box<dyn std::error::Error>>;
