//! A track: its label, its regions and its waveform, under the caret and the area.

use std::ops::Range;

use ferrotone_plot::{Peak, terminal};
use ferrotone_song::Track;
use ratatui::prelude::*;

use super::legible;
use crate::{Attempt, Editor};

const COLOURS: [Color; 4] = [Color::Cyan, Color::Green, Color::Magenta, Color::Blue];
/// The virtual tracks that a label has room for.
const LISTED_VIRTUAL_TRACKS: usize = 8;

impl Editor {
    pub(super) fn draw_track(&self, buffer: &mut Buffer, index: usize) -> Attempt {
        let (track, row) = (self.track(index), self.layout.row(index, self.layout.waves));
        let heard = self.song.is_audible(&track);
        let colour = if heard { COLOURS[index % COLOURS.len()] } else { Color::DarkGray };
        self.label(index, &track).render(self.layout.row(index, self.layout.labels), buffer);
        if row.is_empty() {
            return Ok(());
        }

        let dots = usize::from(row.width) * terminal::DOTS_ACROSS;
        let mut lane = crate::lane(&self.project, &track, self.view.frames(), dots)?;
        for Peak { low, high } in lane.peaks.iter_mut().flatten() {
            (*low, *high) = (*low * self.magnification, *high * self.magnification);
        }
        let marks = terminal::marks(&lane.marks, self.view.frames(), row.width.into());
        buffer.set_string(row.x, row.y, marks, Style::new().dim());
        let lines = terminal::lines(&lane.peaks, usize::from(row.height) - 1);
        for (line, y) in lines.iter().zip(row.y + 1..) {
            buffer.set_string(row.x, y, line, colour);
        }

        if self.is_chosen(index) {
            match self.area() {
                Some(area) => self.highlight(buffer, row, area, Style::new().reversed()),
                None => self.highlight(
                    buffer,
                    row,
                    self.caret..self.caret + 1,
                    Style::new().on_yellow(),
                ),
            }
        }
        if let Some(frame) = self.sound.playhead() {
            self.highlight(buffer, row, frame..frame + 1, Style::new().on_red().not_reversed());
        }
        Ok(())
    }

    /// Styles the columns of `row` that show `frames`.
    pub(super) fn highlight(
        &self,
        buffer: &mut Buffer,
        row: Rect,
        frames: Range<u64>,
        style: Style,
    ) {
        let columns = self.view.columns_of(frames);
        let part = Rect { x: row.x + columns.start, width: columns.len() as u16, ..row };
        buffer.set_style(part.intersection(row), style);
    }

    fn label(&self, index: usize, track: &Track) -> Text<'static> {
        let tick = if self.is_chosen(index) { '●' } else { '○' };
        let name = Line::raw(format!("{tick}{:>2} {:10.10}", index + 1, legible(&track.name)));
        let name = if index == self.focus { name.reversed() } else { name };
        let flag = |on, letter: &'static str| Span::raw(if on { letter } else { " " });
        let mut state = Line::from_iter([
            " ".into(),
            flag(track.mute, "M").red(),
            flag(track.solo, "S").yellow(),
        ]);
        state.push_span(" ");
        state.extend(virtual_tracks(track));
        Text::from(vec![name, state])
    }
}

/// A digit for each virtual track that has audio, with the one that plays underlined.
fn virtual_tracks(track: &Track) -> Vec<Span<'static>> {
    let (lengths, playing) = (track.virtual_frames(), track.virtual_track());
    let number = |index: usize| Span::raw((index + 1).to_string());
    let symbol = |index| match lengths.get(index) {
        _ if index == playing => number(index).bold().underlined(),
        Some(1..) => number(index).dim(),
        _ => "·".dim(),
    };
    let beyond = (playing >= LISTED_VIRTUAL_TRACKS).then_some(playing);
    (0..LISTED_VIRTUAL_TRACKS).chain(beyond).map(symbol).collect()
}
