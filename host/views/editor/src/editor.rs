//! The editor's state, and how events reach it.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use ferrotone_song::{EditOptions, Entry, Outcome, Project, Song};
use ratatui::crossterm::event::{Event, KeyEvent, KeyEventKind};

use crate::action::Action;
use crate::fades::OpenEdit;
use crate::file::OpenFile;
use crate::layout::Layout;
use crate::mouse::Drag;
use crate::prompt::Prompt;
use crate::sound::Sound;
use crate::view::View;
use crate::{Attempt, Error, keys};

/// An open song, with a caret, an area and a view of it.
pub struct Editor {
    pub(crate) project: Project,
    pub(crate) song: Song,
    pub(crate) history: Vec<Entry>,
    /// The fade and the switches. Its tracks are filled in for each edit.
    pub(crate) options: EditOptions,

    pub(crate) caret: u64,
    /// The area's other end. It equals the caret when there is no area.
    pub(crate) anchor: u64,
    /// Whether plain moves extend the area, for terminals that do not report Shift.
    pub(crate) marking: bool,
    pub(crate) focus: usize,
    /// The tracks that edits act on; if none, all.
    pub(crate) chosen: BTreeSet<usize>,

    pub(crate) view: View,
    /// How much the waveforms are magnified.
    pub(crate) magnification: f32,
    pub(crate) layout: Layout,
    pub(crate) shows_history: bool,
    /// How far the help is scrolled, while it is open.
    pub(crate) help: Option<u16>,
    pub(crate) prompt: Option<Prompt>,
    pub(crate) drag: Option<Drag>,
    /// What the last action did, or why it did not.
    pub(crate) status: Result<String, String>,
    pub(crate) sound: Sound,
    pub(crate) shows_clipboard: bool,
    /// Whether an edit is shown first, and made only with Enter.
    pub(crate) previews: bool,
    pub(crate) open_edit: Option<OpenEdit>,
    /// That edit's fades on each track, as they were last drawn.
    pub(crate) drawn_fades: Vec<(usize, Range<u64>)>,
    /// The plain file that the project stands for. It comes last, to outlive the project.
    pub(crate) file: Option<OpenFile>,
}

impl Editor {
    /// Opens the project's selected song, with all of it in view.
    pub fn new(project: Project) -> Result<Self, Error> {
        let song = project.song()?;
        Ok(Self {
            history: project.history()?,
            options: EditOptions::default(),
            caret: 0,
            anchor: 0,
            marking: false,
            focus: 0,
            chosen: BTreeSet::new(),
            view: View::of(0..song.frames(), 1),
            magnification: 1.0,
            layout: Layout::default(),
            shows_history: false,
            help: None,
            prompt: None,
            drag: None,
            status: Ok("Every edit is saved at once. ? lists the keys.".into()),
            sound: Sound::default(),
            shows_clipboard: false,
            previews: false,
            open_edit: None,
            drawn_fades: Vec::new(),
            file: None,
            song,
            project,
        })
    }

    /// Acts on a key or the mouse. It breaks when the user quits.
    pub fn handle(&mut self, event: &Event) -> ControlFlow<()> {
        let attempt = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => return self.press(*key),
            Event::Mouse(mouse) => self.point(*mouse),
            // Pasted text must never run as a string of commands.
            Event::Paste(text) => {
                self.prompt.iter_mut().for_each(|prompt| prompt.append(text));
                Ok(())
            }
            _ => Ok(()),
        };
        self.report(attempt);
        ControlFlow::Continue(())
    }

    fn press(&mut self, key: KeyEvent) -> ControlFlow<()> {
        let was_leaving =
            self.file.as_mut().is_some_and(|file| std::mem::take(&mut file.is_leaving));
        let attempt = match (self.prompt.take(), self.help, keys::action(key)) {
            (Some(prompt), ..) => self.type_into(prompt, key),
            (_, Some(scroll), action) => {
                self.help = match action {
                    Some(Action::Focus(lines)) => Some(scroll.saturating_add_signed(lines.into())),
                    _ => None,
                };
                Ok(())
            }
            (.., Some(Action::Quit)) if self.is_unsaved() && !was_leaving => {
                self.file.iter_mut().for_each(|file| file.is_leaving = true);
                Err("the file is not saved; Ctrl+S saves it, and q again quits without".into())
            }
            (.., Some(Action::Quit)) => return ControlFlow::Break(()),
            (.., Some(action)) => self.perform(action),
            (.., None) => Ok(()),
        };
        self.report(attempt);
        ControlFlow::Continue(())
    }

    pub(crate) fn report(&mut self, attempt: Attempt) {
        if let Err(refusal) = attempt {
            self.status = Err(refusal.to_string());
        }
    }

    pub(crate) fn area(&self) -> Option<Range<u64>> {
        Some(self.caret.min(self.anchor)..self.caret.max(self.anchor))
            .filter(|area| !area.is_empty())
    }

    pub(crate) fn require_area(&self) -> Result<Range<u64>, &'static str> {
        self.area().ok_or("mark an area first: drag, hold Shift and move, or press g")
    }

    pub(crate) fn is_chosen(&self, track: usize) -> bool {
        self.chosen.is_empty() || self.chosen.contains(&track)
    }

    /// The tracks to list: as far as the last that is used, or that the user has gone to.
    pub(crate) fn listed_tracks(&self) -> usize {
        let used = self.song.tracks.iter().rposition(|track| !track.is_unused());
        used.unwrap_or(0).max(self.chosen.last().map_or(0, |&last| last)).max(self.focus) + 1
    }

    /// Puts the anchor at the start of `frames` and the caret, in sight, at their end.
    pub(crate) fn select(&mut self, frames: Range<u64>) {
        let end = self.song.frames();
        (self.anchor, self.caret) = (frames.start.min(end), frames.end.min(end));
        self.view.reveal(self.caret);
    }

    /// Takes in a change that the project has just stored.
    pub(crate) fn accept(&mut self, outcome: Outcome) -> Attempt {
        if let Some(file) = &mut self.file {
            file.follow(self.song.entry, &outcome);
        }
        self.reload()?;
        self.status = Ok(outcome.to_string());
        self.marking = false;
        if let Some(area) = outcome.area {
            self.select(area);
        }
        Ok(())
    }

    /// Reads the song again, and tells whether it has changed. Other programs may edit it too.
    pub(crate) fn reload(&mut self) -> Result<bool, ferrotone_song::Error> {
        let song = self.project.song()?;
        if song == self.song {
            return Ok(false);
        }
        self.history = self.project.history()?;
        self.open_edit = None;
        let end = song.frames();
        if self.shows_everything() {
            self.view = View::of(0..end, self.view.columns);
        }
        self.view.confine(end);
        (self.song, self.anchor, self.caret) = (song, self.anchor.min(end), self.caret.min(end));
        Ok(true)
    }

    pub(crate) fn shows_everything(&self) -> bool {
        self.view == View::of(0..self.song.frames(), self.view.columns)
    }

    /// The place of the song's entry in the history.
    pub(crate) fn current_entry(&self) -> usize {
        self.history.partition_point(|entry| entry.number < self.song.entry)
    }
}
