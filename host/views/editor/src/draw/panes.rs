//! The history, the clipboard and the help.

use ferrotone_plot::{Peak, terminal};
use ratatui::prelude::*;
use ratatui::widgets::{Block, Borders, Clear, Padding, Paragraph};

use super::legible;
use crate::Editor;
use crate::keys::{Binding, GROUPS};

const KEY_WIDTH: usize = 14;
const HELP_COLUMN_WIDTH: u16 = 39;

impl Editor {
    /// Entries that undo would not pass through are dim: they were undone, or are on a branch.
    pub(super) fn draw_history(&self, frame: &mut Frame) {
        if !self.shows_history {
            return;
        }
        let listed = self.layout.entries(self.history.len(), self.current_entry());
        let mut ancestor = Some(self.song.entry);
        let mut lines = Vec::new();
        for entry in self.history[listed].iter().rev() {
            let line = Line::raw(format!("{:>3} {}", entry.number, legible(&entry.description)));
            lines.push(match Some(entry.number) == ancestor {
                true if entry.number == self.song.entry => line.reversed(),
                true => line,
                false => line.dim(),
            });
            if Some(entry.number) == ancestor {
                ancestor = entry.parent;
            }
        }
        lines.reverse();
        let block = Block::new().borders(Borders::LEFT).title(" History".bold());
        frame.render_widget(Paragraph::new(lines).block(block), self.layout.history);
    }

    /// All of the clipboard across the pane, with its tracks on top of each other.
    pub(super) fn draw_clipboard(&self, buffer: &mut Buffer) -> ferrotone_song::Result<()> {
        let pane = self.layout.clipboard;
        if pane.is_empty() {
            return Ok(());
        }
        let tracks = self.project.clipboard_tracks()?;
        let title = match &tracks[..] {
            [] => " Clipboard: empty ".into(),
            [only] => format!(" Clipboard: {} ", self.song.clock(only.frames())),
            [first, ..] => {
                format!(" Clipboard: {}, {} tracks ", self.song.clock(first.frames()), tracks.len())
            }
        };
        let block = Block::new().borders(Borders::TOP).title(title.bold());
        let inner = block.inner(pane);
        block.render(pane, buffer);
        let dots = usize::from(inner.width) * terminal::DOTS_ACROSS;
        let mut peaks = vec![None; dots];
        for track in &tracks {
            for (all, own) in
                peaks.iter_mut().zip(self.project.peaks(track, 0..track.frames(), dots)?)
            {
                *all = all.iter().copied().chain(own).reduce(Peak::merge);
            }
        }
        if !inner.is_empty() {
            for (line, y) in terminal::lines(&peaks, inner.height.into()).iter().zip(inner.y..) {
                buffer.set_string(inner.x, y, line, Style::new());
            }
        }
        Ok(())
    }

    pub(super) fn draw_help(&mut self, frame: &mut Frame) {
        let Some(scroll) = &mut self.help else { return };
        let lines = help_lines();
        let screen = frame.area();
        let columns = (screen.width.saturating_sub(2) / HELP_COLUMN_WIDTH).clamp(1, 2);
        let rows = lines.len().div_ceil(columns.into());
        let size = [columns * HELP_COLUMN_WIDTH + 2, rows as u16 + 2].map(Constraint::Length);
        let area = screen.centered(size[0], size[1]);
        let hidden = (rows as u16 + 2).saturating_sub(area.height);
        *scroll = hidden.min(*scroll);

        let hint =
            if hidden > 0 { " Up and Down scroll; other keys close " } else { " any key closes " };
        let block = Block::bordered().title(" Keys ").title_bottom(hint);
        let inner = block.inner(area);
        frame.render_widget(Clear, area);
        frame.render_widget(block, area);
        for (lines, index) in lines.chunks(rows).zip(0..) {
            let x = inner.x + index * HELP_COLUMN_WIDTH;
            let column =
                Paragraph::new(lines.to_vec()).block(Block::new().padding(Padding::left(1)));
            let area = Rect { x, width: HELP_COLUMN_WIDTH, ..inner }.intersection(inner);
            frame.render_widget(column.scroll((*scroll, 0)), area);
        }
    }
}

fn help_lines() -> Vec<Line<'static>> {
    let entry = |keys: &str, help: &'static str| {
        Line::from_iter([format!("{keys:KEY_WIDTH$}").cyan(), help.into()])
    };
    let line = move |binding: &Binding| entry(&binding.names(), binding.help);
    let mouse = [entry("Drag", "mark; on the ruler, all"), entry("Wheel", "zoom; Shift scrolls")];
    let group = |&(heading, bindings): &(&'static str, &'static [Binding])| {
        [Line::raw(heading).bold()].into_iter().chain(bindings.iter().map(line))
    };
    GROUPS.iter().flat_map(group).chain(mouse).collect()
}
