//! What the keys do.

use std::ops::Range;

use ferrotone_song::{Curve, Edit, EditOptions, Levels, MAX_TRACKS, Place, Track, TrackSettings};

use crate::prompt::{Prompt, Question};
use crate::view::View;
use crate::{Attempt, Editor};

const MOST_MAGNIFICATION: f32 = 4096.0;

#[derive(Clone, Copy)]
pub(crate) enum Action {
    /// Moves the caret, and drops the area.
    Move(Stride, i8),
    /// Moves the caret, and leaves the area's other end.
    Extend(Stride, i8),
    Mark,
    SelectAll,
    Deselect,
    Focus(i8),
    ChooseTrack,
    ChooseAllTracks,
    ZoomIn,
    ZoomOut,
    ZoomToFit,
    Magnify(f32),
    OnArea(fn(Range<u64>) -> Edit),
    /// The flag asks for the variant that works from the area's end.
    Place(fn(Place) -> Edit, bool),
    Undo,
    UndoTrack,
    Redo,
    Switch(fn(&mut EditOptions)),
    Set(fn(&Track, &mut TrackSettings)),
    VirtualTrack(usize),
    Ask(Question),
    Unmark,
    Preview,
    Confirm,
    Clipboard,
    History,
    Save,
    Play,
    Help,
    Quit,
}

#[derive(Clone, Copy)]
pub(crate) enum Stride {
    Frame,
    Column,
    Screen,
    Join,
    Marker,
    Song,
}

pub(crate) fn other_curve(options: &mut EditOptions) {
    options.curve = if options.curve == Curve::Linear { Curve::EqualPower } else { Curve::Linear };
}

impl Editor {
    pub(crate) fn perform(&mut self, action: Action) -> Attempt {
        match action {
            Action::Move(stride, direction) if !self.marking => {
                let caret = self.destination(stride, direction)?;
                self.select(caret..caret);
            }
            Action::Move(stride, direction) | Action::Extend(stride, direction) => {
                self.select(self.anchor..self.destination(stride, direction)?);
            }
            Action::Mark => self.marking = !self.marking,
            Action::SelectAll => self.select(0..self.song.frames()),
            Action::Deselect if self.trial().is_some() => {
                self.open_edit = None;
                self.status = Ok("The edit was not made.".into());
            }
            Action::Deselect => (self.anchor, self.marking) = (self.caret, false),
            Action::Focus(rows) => self.move_focus(rows),
            Action::ChooseTrack => self.toggle_track(),
            Action::ChooseAllTracks => self.chosen.clear(),
            Action::ZoomIn => self.zoom(self.view.scale / 2, self.caret),
            Action::ZoomOut => self.zoom(self.view.scale * 2, self.caret),
            Action::ZoomToFit => {
                let fit = |frames| View::of(frames, self.view.columns);
                let area = self.area().map(fit).filter(|view| *view != self.view);
                self.view = area.unwrap_or_else(|| fit(0..self.song.frames()));
            }
            Action::Magnify(factor) => {
                self.magnification = (self.magnification * factor).clamp(1.0, MOST_MAGNIFICATION);
            }
            Action::OnArea(edit) => self.edit(&edit(self.require_area()?), false)?,
            Action::Place(edit, from_end) => {
                self.edit(
                    &edit(self.area().map_or(Place::Caret(self.caret), Place::Area)),
                    from_end,
                )?;
            }
            Action::Undo => self.accept(self.project.undo()?)?,
            Action::Redo => self.accept(self.project.redo()?)?,
            Action::UndoTrack => {
                let chosen = Vec::from_iter(self.chosen.iter().copied());
                let tracks = if chosen.is_empty() { vec![self.focus] } else { chosen };
                self.accept(self.project.undo_tracks(&tracks)?)?;
            }
            Action::Switch(switch) => {
                switch(&mut self.options);
                self.retry()?;
            }
            Action::Unmark => self.unmark()?,
            Action::Preview => {
                self.previews = !self.previews;
                self.open_edit.take_if(|open| open.is_shown);
            }
            Action::Confirm => self.confirm()?,
            Action::Clipboard => self.shows_clipboard = !self.shows_clipboard,
            Action::Save => {
                let file = self.file.as_ref().ok_or("a project is saved at every edit")?;
                self.prompt.insert(Prompt::new(Question::File)).append(&file.suggestion());
            }
            Action::Set(change) => self.set_track(change)?,
            Action::VirtualTrack(index) => {
                self.set_track(|_, new| new.virtual_track = Some(index))?
            }
            Action::Ask(question) => self.prompt = Some(Prompt::new(question)),
            Action::History => self.shows_history = !self.shows_history,
            Action::Play => self.toggle_sound()?,
            Action::Help => self.help = Some(0),
            Action::Quit => {}
        }
        Ok(())
    }

    /// Sets a point of automation at the caret, or holds a value over the area, on the track in focus.
    pub(crate) fn automate(&mut self, levels: &Levels) -> Attempt {
        let place = self.area().map_or(Place::Caret(self.caret), Place::Area);
        self.accept(self.project.automate(&[self.focus], &place, levels)?)
    }

    /// Removes the marker that starts at the caret, or where the area does.
    fn unmark(&mut self) -> Attempt {
        let column = |frame: u64| self.view.columns_of(frame..frame + 1);
        let here = column(self.caret.min(self.anchor));
        let marker = self.song.markers.iter().find(|it| column(it.span.start) == here);
        let marker =
            marker.filter(|_| !here.is_empty()).ok_or("go to a marker first, with { or }")?;
        self.accept(self.project.unmark(Some(&marker.name))?)
    }

    /// Changes the settings of the track in focus.
    pub(crate) fn set_track(&mut self, change: impl FnOnce(&Track, &mut TrackSettings)) -> Attempt {
        let mut settings = TrackSettings::default();
        change(&self.track(self.focus), &mut settings);
        self.accept(self.project.set_tracks(&[self.focus], &settings)?)
    }

    /// A track that the song does not have yet is empty.
    pub(crate) fn track(&self, index: usize) -> Track {
        self.song.tracks.get(index).cloned().unwrap_or_default()
    }

    pub(crate) fn zoom(&mut self, scale: u64, pivot: u64) {
        self.view.zoom(scale, pivot);
        self.view.confine(self.song.frames());
    }

    pub(crate) fn toggle_track(&mut self) {
        if !self.chosen.remove(&self.focus) {
            self.chosen.insert(self.focus);
        }
    }

    /// A track that is chosen alone follows the focus.
    fn move_focus(&mut self, rows: i8) {
        let follows = self.chosen.iter().eq([&self.focus]);
        self.focus = self.focus.saturating_add_signed(rows.into()).min(MAX_TRACKS - 1);
        if follows {
            self.chosen = [self.focus].into();
        }
    }

    fn destination(&self, stride: Stride, direction: i8) -> ferrotone_song::Result<u64> {
        let frames = match stride {
            Stride::Frame => 1,
            Stride::Column => self.view.scale,
            Stride::Screen => self.view.width().div_ceil(2),
            Stride::Song => self.song.frames(),
            Stride::Join => return self.next_join(direction),
            Stride::Marker => return Ok(self.next_marker(direction)),
        };
        Ok(self.caret.saturating_add_signed(frames.cast_signed() * i64::from(direction)))
    }

    fn next_marker(&self, direction: i8) -> u64 {
        let edges = self.song.markers.iter().flat_map(|it| [it.span.start, it.span.end]);
        if direction > 0 {
            edges.filter(|&edge| edge > self.caret).min().unwrap_or(self.song.frames())
        } else {
            edges.filter(|&edge| edge < self.caret).max().unwrap_or(0)
        }
    }

    /// The nearest edge of a region or a fade, on the track in focus.
    fn next_join(&self, direction: i8) -> ferrotone_song::Result<u64> {
        let (track, caret, end) = (self.track(self.focus), self.caret, self.song.frames());
        let ahead = if direction > 0 { caret..end } else { 0..caret };
        let regions = self.project.regions(&track, ahead, 0)?;
        let mut edges = regions.iter().flat_map(|region| [region.frames.start, region.frames.end]);
        Ok(match direction > 0 {
            true => edges.find(|&edge| edge > caret).unwrap_or(end),
            false => edges.rfind(|&edge| edge < caret).unwrap_or(0),
        })
    }
}
