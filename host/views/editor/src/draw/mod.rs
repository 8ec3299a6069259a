//! The screen. Colours are the terminal's own sixteen, so that they suit the user's theme.

mod bars;
mod panes;
mod tracks;

use ratatui::Frame;

use crate::Editor;
use crate::view::View;

impl Editor {
    /// Draws the whole screen, at a cost that follows its size and not the song's length.
    pub fn draw(&mut self, frame: &mut Frame) {
        self.layout =
            self.layout.next(frame.area(), self.listed_tracks(), self.focus, self.shows_history);
        self.fit_view(self.layout.waves.width.max(1).into());
        for track in self.layout.tracks.clone() {
            let attempt = self.draw_track(frame.buffer_mut(), track);
            self.report(attempt);
        }
        self.draw_bars(frame);
        self.draw_history(frame);
        self.draw_help(frame);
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
