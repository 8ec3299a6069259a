//! The lines above and below the tracks.

use ferrotone_plot::terminal;
use ferrotone_song::Curve;
use ratatui::prelude::*;
use ratatui::widgets::{Clear, Paragraph, Wrap};

use super::legible;
use crate::Editor;

impl Editor {
    pub(super) fn draw_bars(&self, frame: &mut Frame) {
        let (layout, view) = (&self.layout, self.view.frames());
        frame.render_widget(Line::raw("? help  q quit ").right_aligned().reversed(), layout.title);
        frame.render_widget(Span::raw(self.title()), layout.title);

        let seconds = |frame: u64| frame as f64 / f64::from(self.song.rate);
        let ruler =
            terminal::ruler(seconds(view.start)..seconds(view.end), layout.ruler.width.into());
        frame.render_widget(Line::raw(ruler), layout.ruler);
        let caret = self.caret..self.caret + 1;
        self.highlight(frame.buffer_mut(), layout.ruler, caret, Style::new().black().on_yellow());

        frame.render_widget(Line::raw(self.settings()).reversed(), layout.settings);
        self.draw_status(frame);
    }

    fn title(&self) -> String {
        let song = &self.song;
        let mut title =
            format!(" {}  {}  {} Hz", legible(&song.name), song.clock(song.frames()), song.rate);
        title += &format!("  {}smp/column", self.view.scale);
        if self.magnification > 1.0 {
            title += &format!("  waves ×{}", self.magnification);
        }
        if let Some(frame) = self.sound.playhead() {
            title += &format!("  playing {}", song.clock(frame));
        }
        title + "  "
    }

    fn settings(&self) -> String {
        let (song, options) = (&self.song, &self.options);
        let place = match self.area() {
            Some(area) => {
                let (start, end) = (song.clock(area.start), song.clock(area.end));
                format!("area {start}..{end} ({}smp)", area.end - area.start)
            }
            None => format!("caret {} ({}smp)", song.clock(self.caret), self.caret),
        };
        let tracks = match Vec::from_iter(&self.chosen)[..] {
            [] => "all tracks".into(),
            [only] => format!("track {}", only + 1),
            ref several => format!("{} tracks", several.len()),
        };
        let fade = format!("fade {:.1}ms", 1000.0 * options.fade.seconds(song.rate));
        let switches = [
            (options.curve == Curve::EqualPower, "equal power"),
            (options.keep_time, "keep time"),
            (options.snap, "snap"),
            (self.marking, "marking"),
            (self.previews, "preview"),
            (self.is_unsaved(), "not saved"),
        ];
        let switches = switches.into_iter().filter_map(|(on, name)| on.then_some(name));
        let parts: Vec<&str> = [&*place, &*tracks, &*fade].into_iter().chain(switches).collect();
        format!(" {}", parts.join(" │ "))
    }

    fn draw_status(&self, frame: &mut Frame) {
        let area = self.layout.status;
        match (&self.prompt, &self.status) {
            (Some(prompt), _) => {
                let line = Line::raw(prompt.line());
                let width = line.width() as u16;
                let hidden = (width + 1).saturating_sub(area.width);
                frame.render_widget(Paragraph::new(line).scroll((0, hidden)), area);
                frame.set_cursor_position((width.saturating_sub(hidden), area.y));
            }
            (None, Ok(done)) => frame.render_widget(Line::raw(legible(done)), area),
            // A refusal ends with its remedy, so a long one takes the line above too.
            (None, Err(refusal)) => {
                let line = Line::raw(legible(refusal)).red().bold();
                let fits = line.width() <= area.width.into();
                let area = if fits {
                    area
                } else {
                    area.union(self.layout.settings).intersection(frame.area())
                };
                frame.render_widget(Clear, area);
                frame.render_widget(Paragraph::new(line).wrap(Wrap { trim: true }), area);
            }
        }
    }
}
