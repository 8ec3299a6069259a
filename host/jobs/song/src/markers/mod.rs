//! Markers and named ranges, which move with their audio.

mod labels;
mod names;

use std::ops::Range;

use ferrotone_audio::{Cue, Time};
use serde::{Deserialize, Serialize};

pub use labels::{read_labels, write_labels};

use crate::error::require;
use crate::song::check_track;
use crate::{EditOutcome, MAX_FRAMES, MAX_TRACKS, Project, Result, Song};

const MAX_MARKERS: usize = 1 << 16;
const MAX_NAME_BYTES: usize = 1024;

/// A named place in a song, or a named range.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Marker {
    /// Its name.
    pub name: String,
    /// Its frames, which are none if it marks a point.
    pub span: Range<u64>,
    /// The track whose edits it follows. With none, it follows those that act on every track.
    pub track: Option<usize>,
}

impl Marker {
    /// A range or, if `span` is empty, a point.
    pub fn new(name: impl Into<String>, span: Range<u64>) -> Self {
        Self { name: name.into(), span, track: None }
    }

    /// For a file's cue point, whose label may be of any length and have several lines.
    pub(crate) fn of_cue(cue: &Cue, frame: impl Fn(u64) -> u64) -> Self {
        let name = cue.name.replace(char::is_control, " ");
        let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
        let start = frame(cue.span.start).min(MAX_FRAMES);
        Self::new(name, start..frame(cue.span.end).clamp(start, MAX_FRAMES))
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.span.start <= self.span.end
            && self.span.end <= MAX_FRAMES
            && self.track.is_none_or(|track| track < MAX_TRACKS)
            && self.name.len() <= MAX_NAME_BYTES
            && !self.name.contains(char::is_control)
    }
}

impl Project {
    /// Sets a marker, in the place of any that has its name, as one undo step.
    pub fn mark(&self, marker: Marker) -> Result<EditOutcome> {
        let Marker { name, span, track } = marker;
        let name = name.trim();
        require!(!name.is_empty(), "a marker needs a name");
        track.map_or(Ok(()), check_track)?;
        self.change(|song| {
            let place = if span.start == span.end {
                song.check_caret(span.start)?;
                song.clock(span.start)
            } else {
                song.check_area(&span)?;
                song.clock_range(&span)
            };
            if name.parse::<Time>().is_ok() {
                log::warn!("{name:?} reads as a time, so it cannot stand for its marker");
            }
            let is_new = song.markers.extract_if(.., |marker| marker.name == name).count() == 0;
            song.add_markers([Marker { name: name.into(), span, track }]);
            let what =
                if is_new { format!("Mark {name:?} at") } else { format!("Move {name:?} to") };
            Ok(EditOutcome::new(format!("{what} {place}")))
        })
    }

    /// Adds the markers that the song does not have yet, as one undo step. Names may repeat.
    pub fn add_markers(&self, markers: Vec<Marker>) -> Result<EditOutcome> {
        self.change(|song| {
            let late = markers.iter().filter(|marker| marker.span.end > song.frames()).count();
            if late > 0 {
                log::warn!("{late} of the markers reach past the end of the song");
            }
            let before = song.markers.len();
            song.add_markers(markers);
            let added = song.markers.len().saturating_sub(before);
            let mut outcome = EditOutcome::new(format!("Add {}", counted(added)));
            outcome.is_step = added > 0;
            Ok(outcome)
        })
    }

    /// Removes the markers of this name, or with none all of them, as one undo step.
    pub fn unmark(&self, name: Option<&str>) -> Result<EditOutcome> {
        self.change(|song| {
            let is_meant = |marker: &mut Marker| name.is_none_or(|name| marker.name == name.trim());
            let removed = song.markers.extract_if(.., is_meant).count();
            require!(removed > 0, "there is no such marker; `song markers` lists them");
            Ok(EditOutcome::new(match name {
                Some(name) => format!("Remove the marker {name:?}"),
                None => format!("Remove {}", counted(removed)),
            }))
        })
    }
}

fn counted(markers: usize) -> String {
    format!("{markers} marker{}", if markers == 1 { "" } else { "s" })
}

impl Song {
    /// The markers in `range` as a file's cue points, counted from its start.
    pub fn cues(&self, range: &Range<u64>) -> Vec<Cue> {
        let inside = |frame: u64| frame.clamp(range.start, range.end) - range.start;
        let cue = |Marker { name, span, .. }: &Marker| {
            let part = inside(span.start)..inside(span.end);
            (range.contains(&span.start) || !part.is_empty()).then(|| Cue::new(part, name))
        };
        self.markers.iter().filter_map(cue).collect()
    }

    pub(crate) fn add_markers(&mut self, markers: impl IntoIterator<Item = Marker>) {
        self.markers.extend(markers);
        self.sort_markers();
        self.markers.dedup();
    }

    fn sort_markers(&mut self) {
        self.markers.sort_by(|a, b| {
            (a.span.start, a.span.end, &a.name).cmp(&(b.span.start, b.span.end, &b.name))
        });
    }

    pub(crate) fn check_markers(&self) -> Result<()> {
        require!(self.markers.len() <= MAX_MARKERS, "a song holds at most {MAX_MARKERS} markers");
        require!(
            self.markers.iter().all(Marker::is_sound),
            "a marker needs a place in the song, and a name of one line and at most {MAX_NAME_BYTES} bytes"
        );
        Ok(())
    }

    /// Moves the markers after an edit to tracks that had these `lengths`.
    pub(crate) fn follow_with_markers(&mut self, outcome: &EditOutcome, lengths: &[u64]) {
        let resized = outcome.resized.first().map(|first| first.from.start);
        let Some(first) = resized.or(outcome.carried.as_ref().map(|(from, _)| from.start)) else {
            return;
        };
        // A marker is not on a track that has ended by then, nor on a bed that was left out.
        let beds = self.ducked_tracks();
        let has_programme = outcome.tracks.iter().any(|index| !beds.contains(index));
        let is_on_all = (0..lengths.len()).all(|index| {
            lengths[index] <= first
                || outcome.tracks.contains(&index)
                || has_programme && beds.contains(&index)
        });
        let mut gone = Vec::new();
        let mut stayed = 0;
        self.markers.retain_mut(|marker| {
            let moved = follow(marker.span.clone(), outcome);
            if !marker.track.map_or(is_on_all, |track| outcome.tracks.contains(&track)) {
                stayed += usize::from(marker.track.is_none() && moved != Some(marker.span.clone()));
            } else if let Some(span) = moved {
                marker.span = span;
            } else {
                gone.push(format!("{:?}", marker.name));
                return false;
            }
            true
        });
        self.sort_markers();
        match &gone[..] {
            [] => {}
            [only] => log::warn!("the edit removed the marker {only}"),
            [first, ..] => log::warn!("the edit removed {}, from {first} on", counted(gone.len())),
        }
        if stayed > 0 {
            log::info!(
                "{} stayed, as the edit left other tracks alone; `song mark --track` ties one to a track",
                counted(stayed)
            );
        }
    }
}

/// Where a marker goes, unless its audio was removed.
fn follow(span: Range<u64>, outcome: &EditOutcome) -> Option<Range<u64>> {
    let holds = |removed: &Range<u64>| removed.contains(&span.start) && span.end <= removed.end;
    if outcome.removed.iter().any(holds) {
        return None;
    }
    // A point at the end of what was carried off marks the audio after it.
    if outcome.carried.as_ref().is_some_and(|(from, _)| from.end == span.start) {
        return Some(span);
    }
    let moved = outcome.follow(span.clone());
    (span.is_empty() || !moved.is_empty()).then_some(moved)
}
