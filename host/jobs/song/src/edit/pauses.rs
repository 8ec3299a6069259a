//! Making pauses shorter or longer, on all tracks at once.

use std::ops::Range;
use std::time::Duration;

use ferrotone_audio::Time;
use serde::Serialize;

use super::jumps::follow;
use crate::error::require;
use crate::run::length;
use crate::{EditOutcome, Jump, Project, Result, Selection, Song};

const FADE: Time = Time::Clock(Duration::from_millis(10));
/// Shorter gaps lie inside words.
const SHORTEST_PAUSE: Time = Time::Clock(Duration::from_millis(50));

/// What counts as a pause. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PauseSearch {
    /// The tracks that must all be quiet, and that are edited. If empty, those that are heard must
    /// be quiet, and all are edited.
    pub tracks: Vec<usize>,
    /// The level in dBFS under which a track is quiet. By default it is found for each track.
    pub threshold: Option<f64>,
}

/// What an edit did to pauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PausesChanged {
    /// How many it changed.
    pub count: usize,
    /// The frames that they gained in all, which are negative if they became shorter.
    pub frames: i64,
}

/// A pause, and the frames that it is to gain or lose in its middle.
pub(super) struct Change {
    pub pause: Range<u64>,
    pub frames: i64,
}

impl Project {
    /// The pauses of `song` that are longer than `longest`, to within 10 ms.
    pub fn pauses(
        &self,
        song: &Song,
        longest: Time,
        search: &PauseSearch,
    ) -> Result<Vec<Range<u64>>> {
        let longest = longest.frames(song.rate);
        require!(
            longest >= SHORTEST_PAUSE.frames(song.rate).max(1),
            "gaps under 50ms lie inside words; give a longer pause"
        );
        let heard =
            Selection { tracks: search.tracks.clone(), ..Selection::default() }.heard(song)?;
        require!(!heard.is_empty(), "no track is heard; unmute one, or name the tracks");
        let end = song.area(&search.tracks, None).end;
        let mut pauses = self.activity(song, &heard, search.threshold)?.pauses();
        pauses.iter_mut().for_each(|pause| pause.end = pause.end.min(end).max(pause.start));
        pauses.retain(|pause| length(pause) > longest);
        Ok(pauses)
    }

    /// Shortens each pause that is longer than `longest` to that, as one undo step. Virtual tracks
    /// that do not play lose the same frames, and so stay in step.
    pub fn tighten(&self, longest: Time, search: &PauseSearch) -> Result<EditOutcome> {
        self.change(|song| {
            let kept = longest.frames(song.rate);
            let window = crate::activity::window(song.rate);
            // Whole windows go, so that a second search finds the same edges.
            let change = |pause: Range<u64>| Change {
                frames: -(length(&pause) - kept).next_multiple_of(window).cast_signed(),
                pause,
            };
            let changes =
                Vec::from_iter(self.pauses(song, longest, search)?.into_iter().map(change));
            let mut outcome = self.change_pauses(song, &search.tracks, &changes)?;
            outcome.description = match changes.len() {
                0 => format!("No pause is longer than {longest}"),
                1 => format!("Tighten 1 pause to {longest}"),
                count => format!("Tighten {count} pauses to {longest}"),
            };
            Ok(outcome)
        })
    }

    pub(super) fn change_pauses(
        &self,
        song: &mut Song,
        tracks: &[usize],
        changes: &[Change],
    ) -> Result<EditOutcome> {
        let tracks = match tracks {
            [] => (0..song.tracks.len()).collect(),
            named => song.tracks_or_used(named)?,
        };
        let mut outcome = EditOutcome::new(String::new()).across(tracks.clone());
        let mut jumps = Vec::new();
        for Change { pause, frames } in changes {
            let size = frames.unsigned_abs().min(length(pause));
            let fade = FADE.frames(song.rate).min(length(pause) - size);
            let start = pause.start + (length(pause) - size - fade) / 2;
            let end = start + size;
            // A pause grows by playing its middle twice.
            let (from, to) = if *frames < 0 { (start, end) } else { (end, start) };
            jumps.push(Jump { from, to, fade });
            outcome = outcome.resizing(start..end, if *frames < 0 { 0 } else { 2 * size });
        }
        for index in tracks {
            for lane in &mut song.track_mut(index)?.lanes {
                lane.run = follow(&self.store, lane.run, &jumps)?;
            }
        }
        let frames = changes.iter().map(|change| change.frames).sum();
        outcome.pauses = Some(PausesChanged { count: changes.len(), frames });
        outcome.is_step = !changes.is_empty();
        Ok(outcome)
    }
}
