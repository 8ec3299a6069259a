//! The edit commands.

mod apply;
mod clipboard;
mod fit;
pub(crate) mod joins;
mod jumps;
pub(crate) mod outcome;
mod pauses;
mod rewrite;
mod snap;
pub(crate) mod stretch;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use ferrotone_audio::Time;

pub use clipboard::Clipboard;
pub use jumps::Jump;
pub use outcome::EditOutcome;
pub use pauses::{PauseSearch, PausesChanged};

use crate::error::require;
use crate::{Curve, Project, Result, Song};

/// Where the clipboard goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// At a frame.
    Caret(u64),
    /// On, before or after an area.
    Area(Range<u64>),
}

/// An edit, in frames. Each but `Copy` is one undo step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// Removes an area to the clipboard and closes the gap.
    Cut(Range<u64>),
    /// Puts an area on the clipboard.
    Copy(Range<u64>),
    /// Overwrites with the clipboard.
    Paste(Place),
    /// Opens a gap for the clipboard.
    Insert(Place),
    /// Adds the clipboard to what is there.
    Mix(Place),
    /// Silences an area.
    Clear(Range<u64>),
    /// Clears an area and pastes its audio elsewhere. The clipboard is not involved.
    Move {
        /// What moves.
        area: Range<u64>,
        /// Where it then starts, which may be past the end.
        to: u64,
        /// Where the first of the tracks goes, if not to itself. The others keep their distance.
        to_track: Option<usize>,
    },
    /// Changes an area's level by some decibels.
    Gain(Range<u64>, f64),
    /// Brings an area's highest sample to some decibels of full scale, with one gain for all tracks.
    Normalise(Range<u64>, f64),
    /// Rises from silence over an area.
    FadeIn(Range<u64>),
    /// Falls to silence over an area.
    FadeOut(Range<u64>),
    /// Plays an area backwards.
    Reverse(Range<u64>),
    /// Removes everything outside an area.
    Trim(Range<u64>),
    /// Fades the end of a loop into the audio that leads up to its start, so that it repeats
    /// without a click.
    Seam(Range<u64>),
}

/// How an edit is made. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EditOptions {
    /// The tracks to edit. If empty, all that have audio; clips then return to their own tracks.
    pub tracks: Vec<usize>,
    /// The length of the cross-fade at each new join: 10 ms by default.
    pub fade: Time,
    /// The shape of the fades.
    pub curve: Curve,
    /// Whether cut and insert change the length by exactly the area or the clip.
    pub keep_time: bool,
    /// Whether the caret or the area's edges first move to the nearest rising zero crossing.
    pub snap: bool,
    /// Whether paste and mix use the last part of a clip that is longer than the area.
    pub align_end: bool,
    /// Whether insert goes after the area.
    pub after: bool,
    /// An audio file for paste, insert and mix to use instead of the clipboard.
    pub from: Option<PathBuf>,
}

impl Default for EditOptions {
    fn default() -> Self {
        Self {
            tracks: Vec::new(),
            fade: Time::Clock(Duration::from_millis(10)),
            curve: Curve::Linear,
            keep_time: false,
            snap: false,
            align_end: false,
            after: false,
            from: None,
        }
    }
}

impl Project {
    /// Makes an edit to the selected song. If it fails, nothing changes.
    pub fn edit(&self, edit: &Edit, options: &EditOptions) -> Result<EditOutcome> {
        self.change(|song| {
            let lays = matches!(edit, Edit::Paste(_) | Edit::Insert(_) | Edit::Mix(_));
            let file = options.from.as_ref().filter(|_| lays);
            let (lane, imported) = file.map(|file| self.import_take(file)).transpose()?.unzip();
            song.rate = self.rate()?.unwrap_or(song.rate);
            let mut editor = apply::Editor::new(&self.store, song, options)?;
            editor.file = lane;
            Ok(editor.apply(edit)?.importing(imported.into_iter().collect()))
        })
    }

    /// Shows `look` what an edit would make of `song`. Nothing changes, and the song that `look`
    /// gets can be read and drawn only until it returns.
    pub fn preview<T>(
        &self,
        song: &Song,
        edit: &Edit,
        options: &EditOptions,
        look: impl FnOnce(&Song, &EditOutcome) -> Result<T>,
    ) -> Result<T> {
        require!(options.from.is_none(), "copy the file to the clipboard to preview it");
        let seen = self.store.read(|| {
            let mut song = song.clone();
            let outcome = song.undergo(|song| {
                let mut editor = apply::Editor::new(&self.store, song, options)?;
                editor.is_trial = true;
                editor.apply(edit)
            })?;
            look(&song, &outcome.reaching(&song))
        });
        self.store.drop_drafts();
        seen
    }
}
