//! An open device, with the directory of its waveform memory.
//!
//! Jobs take a [`Handle`], and get their memory from its [`Directory`], so that none overwrites a
//! sound that another has stored.

mod directory;
mod entry;
mod error;
mod handle;
mod size;
pub mod words;

pub use directory::Directory;
pub use entry::{Contents, Entry, MAX_NAME_BYTES};
pub use error::{Error, Result};
pub use handle::Handle;
pub use size::Size;
