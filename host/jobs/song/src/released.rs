//! Items of version 0.1 that have successors.

use std::ops::ControlFlow;

pub use crate::EditOutcome as Outcome;
use crate::{Error, Playback, Project, Result, Selection, Song};

impl Project {
    /// As [`set_progress`](Self::set_progress), for a closure.
    pub fn on_progress(&mut self, monitor: impl Fn(u64, u64) -> ControlFlow<()> + Send + 'static) {
        self.set_progress(monitor);
    }

    /// As [`start_playback`](Self::start_playback), but it first builds every missing bridge.
    pub fn play(&self, song: &Song, selection: &Selection) -> Result<Playback> {
        // Bridges are a cache: a song on a full or read-only disk plays without them.
        if selection.bridges && matches!(self.build_bridges(), Err(Error::Interrupted)) {
            return Err(Error::Interrupted);
        }
        self.start_playback(song, selection)
    }
}
