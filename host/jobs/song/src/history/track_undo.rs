//! Undo for some tracks, which leaves later edits on the others.

use std::collections::HashSet;

use crate::error::require;
use crate::song::name_tracks;
use crate::{EditOutcome, Error, Project, Result, Song};

/// A history entry, as the two states that it lies between.
struct Step {
    before: Song,
    after: Song,
    description: String,
}

impl Step {
    fn changed_tracks(&self) -> Vec<usize> {
        let track = |song: &Song, index: usize| song.tracks.get(index).cloned().unwrap_or_default();
        let count = self.before.tracks.len().max(self.after.tracks.len());
        (0..count)
            .filter(|&index| track(&self.before, index) != track(&self.after, index))
            .collect()
    }
}

impl Project {
    /// Takes back the last change to any of `tracks` that still stands, as a new undo step. It
    /// refuses if that change was to other tracks too, as they would fall out of step.
    pub fn undo_tracks(&self, tracks: &[usize]) -> Result<EditOutcome> {
        self.change(|song| {
            let tracks = song.tracks_or_used(tracks)?;
            let Some(step) = self.last_step_on(&tracks, song.entry)? else {
                return Err(Error::Invalid(format!(
                    "there is nothing to undo on {}",
                    name_tracks(&tracks)
                )));
            };
            let Step { before, after, description } = &step;
            let changed = step.changed_tracks();
            let others = Vec::from_iter(changed.iter().copied().filter(|it| !tracks.contains(it)));
            let what = format!("entry {} ({description})", after.entry);
            require!(
                others.is_empty(),
                "the last change to {} is {what}, which spanned {} too; undo {} together",
                name_tracks(&tracks),
                name_tracks(&others),
                name_tracks(&changed)
            );
            if before.markers != after.markers {
                require!(
                    song.markers == after.markers,
                    "{what} moved markers that have changed since; go back with `song history --goto {}`",
                    before.entry
                );
                song.markers.clone_from(&before.markers);
            }
            for &index in &changed {
                *song.track_mut(index)? = before.tracks.get(index).cloned().unwrap_or_default();
            }
            song.takes_back = Some(after.entry);
            Ok(EditOutcome::new(format!("Undo on {}: {description}", name_tracks(&changed))))
        })
    }

    /// Walks back from `entry`, past each undo of tracks and the step that it took back.
    fn last_step_on(&self, tracks: &[usize], entry: u64) -> Result<Option<Step>> {
        let mut taken_back = HashSet::new();
        let mut after = self.load_entry(self.song, entry)?;
        while let (Some(parent), _, description) = self.links(after.entry)? {
            if parent >= after.entry {
                return Err(Error::Damaged("its history runs in a circle".into()));
            }
            taken_back.extend(after.takes_back);
            let stands = after.takes_back.is_none() && !taken_back.contains(&after.entry);
            let step = Step { before: self.load_entry(self.song, parent)?, after, description };
            if stands && step.changed_tracks().iter().any(|index| tracks.contains(index)) {
                return Ok(Some(step));
            }
            after = step.before;
        }
        Ok(None)
    }
}
