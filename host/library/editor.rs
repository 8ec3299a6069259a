//! The terminal editor for songs.

pub use ferrotone_editor::{Editor, Error, Playing, SoundError, lane};
