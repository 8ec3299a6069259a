//! The screen. Colours are the terminal's own sixteen, so that they suit the user's theme.

mod automation;
mod bars;
mod panes;
mod tracks;

use std::ops::Range;

use ferrotone_song::{Result, Song};
use ratatui::Frame;
use ratatui::buffer::Buffer;

use crate::Editor;
use crate::layout::Panes;
use crate::view::View;

impl Editor {
    /// Draws the whole screen, at a cost that follows its size and not the song's length.
    pub fn draw(&mut self, frame: &mut Frame) {
        let panes = Panes {
            history: self.shows_history,
            markers: !self.song.markers.is_empty(),
            clipboard: self.shows_clipboard,
        };
        self.layout = self.layout.next(frame.area(), self.listed_tracks(), self.focus, panes);
        self.fit_view(self.layout.waves.width.max(1).into());
        let buffer = frame.buffer_mut();
        let drawn = match self.trial() {
            Some(open) => {
                self.project.preview(&open.before, &open.edit, &open.options, |song, _| {
                    self.draw_song(buffer, song)
                })
            }
            None => self.draw_song(buffer, &self.song),
        };
        let attempt = drawn.map(|fades| self.drawn_fades = fades).and(self.draw_clipboard(buffer));
        self.report(attempt.map_err(Into::into));
        self.draw_bars(frame);
        self.draw_history(frame);
        self.draw_help(frame);
    }

    /// Returns the fades that can be dragged, each with its track.
    fn draw_song(&self, buffer: &mut Buffer, song: &Song) -> Result<Vec<(usize, Range<u64>)>> {
        self.draw_markers(buffer, song);
        // One track that is damaged must not hide the others.
        let drawn = Vec::from_iter(
            self.layout.tracks.clone().map(|it| (it, self.draw_track(buffer, song, it))),
        );
        let mut all = Vec::new();
        for (track, fades) in drawn {
            all.extend(fades?.into_iter().map(|fade| (track, fade)));
        }
        Ok(all)
    }

    fn fit_view(&mut self, columns: u64) {
        if self.shows_everything() {
            self.view = View::of(0..self.song.frames(), columns);
        } else if self.view.columns != columns {
            self.view.columns = columns;
            self.view.confine(self.song.frames());
            self.view.reveal(self.caret);
        }
    }
}

/// Names come from files and other users, so they must not drive the terminal.
fn legible(text: &str) -> String {
    text.replace(char::is_control, "?")
}
