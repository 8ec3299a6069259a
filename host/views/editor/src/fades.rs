//! Seeing an edit's fades before it is made, and dragging them.

use std::ops::Range;

use ferrotone_song::{Edit, EditOptions, EditOutcome, Project, RegionKind, Result, Song, Track};

use crate::{Attempt, Editor};

/// An edit whose fades can still be changed: one in preview, or the one that was made last.
pub(crate) struct OpenEdit {
    pub(crate) edit: Edit,
    pub(crate) options: EditOptions,
    /// The song that it is made to.
    pub(crate) before: Song,
    /// The history entry that it has become.
    pub(crate) made: Option<u64>,
    /// Whether the screen shows a trial of it in the place of the song.
    pub(crate) is_shown: bool,
    /// Where the edited audio lies afterwards.
    pub(crate) area: Range<u64>,
}

impl OpenEdit {
    /// The frame that the fade nearest to `frame` grows from.
    fn anchor(&self, frame: u64) -> u64 {
        match &self.edit {
            Edit::Cut(area) => area.start,
            _ if frame.abs_diff(self.area.start) <= frame.abs_diff(self.area.end) => {
                self.area.start
            }
            _ => self.area.end,
        }
    }
}

/// The fades of a track that touch either end of `area`.
pub(crate) fn fades_at(
    project: &Project,
    track: &Track,
    area: &Range<u64>,
) -> Result<Vec<Range<u64>>> {
    let mut fades = Vec::new();
    for edge in [area.start, area.end] {
        for region in project.regions(track, edge.saturating_sub(1)..edge + 1, 0)? {
            if matches!(
                region.kind,
                RegionKind::FadeIn | RegionKind::FadeOut | RegionKind::CrossFade
            ) {
                fades.push(region.frames);
            }
        }
    }
    Ok(fades)
}

impl Editor {
    /// Makes an edit, or in preview only shows it.
    pub(crate) fn edit(&mut self, edit: &Edit, from_end: bool) -> Attempt {
        let mut options = self.options.clone();
        options.tracks = self.chosen.iter().copied().collect();
        options.align_end = from_end;
        options.after = from_end;
        let before = self.song.clone();
        let open = OpenEdit {
            edit: edit.clone(),
            options,
            before,
            made: None,
            is_shown: false,
            area: 0..0,
        };
        if self.previews && !matches!(edit, Edit::Copy(_)) {
            self.show(open)
        } else {
            self.make(open)
        }
    }

    fn show(&mut self, mut open: OpenEdit) -> Attempt {
        let outcome = |_: &Song, outcome: &EditOutcome| Ok(outcome.clone());
        let outcome = self.project.preview(&open.before, &open.edit, &open.options, outcome)?;
        let next =
            if open.made.is_some() { "let go to keep it" } else { "Enter makes it, Esc does not" };
        self.status = Ok(format!("Preview: {}; {next}", outcome.description));
        open.area = outcome.area.unwrap_or_default();
        open.is_shown = true;
        self.open_edit = Some(open);
        Ok(())
    }

    fn make(&mut self, mut open: OpenEdit) -> Attempt {
        let outcome = self.project.edit(&open.edit, &open.options)?;
        open.made = Some(outcome.entry);
        open.is_shown = false;
        open.area = outcome.area.clone().unwrap_or_default();
        self.accept(outcome)?;
        // A copy changes what a paste would be, were that made again.
        self.open_edit = Some(open).filter(|open| !matches!(open.edit, Edit::Copy(_)));
        Ok(())
    }

    /// The edit that the screen shows a trial of.
    pub(crate) fn trial(&self) -> Option<&OpenEdit> {
        self.open_edit.as_ref().filter(|open| open.is_shown)
    }

    /// Makes the edit that is being tried. One that was made before is undone first.
    pub(crate) fn confirm(&mut self) -> Attempt {
        let Some(open) = self.open_edit.take_if(|open| open.is_shown) else { return Ok(()) };
        if self.project.song()?.entry != open.made.unwrap_or(open.before.entry) {
            return Err("another program has changed the song; make the edit again".into());
        }
        if open.made.is_some() {
            self.accept(self.project.undo()?)?;
        }
        self.make(open)
    }

    /// Gives the edit in preview the fade and the switches that are now set.
    pub(crate) fn retry(&mut self) -> Attempt {
        let Some(mut open) = self.open_edit.take_if(|open| open.is_shown) else { return Ok(()) };
        let EditOptions { fade, curve, keep_time, snap, .. } = self.options;
        open.options.fade = fade;
        open.options.curve = curve;
        open.options.keep_time = keep_time;
        open.options.snap = snap;
        self.show(open)
    }

    /// Where a drag of the fade at this place would be measured from, if the last drawing had one.
    pub(crate) fn fade_anchor(&self, track: usize, column: u16) -> Option<u64> {
        let is_there = |(own, frames): &(usize, Range<u64>)| {
            *own == track && self.view.columns_of(frames.clone()).contains(&column)
        };
        let open = self.open_edit.as_ref().filter(|_| self.drawn_fades.iter().any(is_there))?;
        Some(open.anchor(self.view.frame_at(column)))
    }

    pub(crate) fn drag_fade(&mut self, anchor: u64, frame: u64) -> Attempt {
        let Some(mut open) = self.open_edit.take() else { return Ok(()) };
        let is_centred = open.options.keep_time && matches!(open.edit, Edit::Cut(_));
        let frames = frame.abs_diff(anchor) * if is_centred { 2 } else { 1 };
        self.options.fade = ferrotone_audio::Time::Frames(frames);
        open.options.fade = self.options.fade;
        self.show(open)
    }
}
