//! A track: its label, its regions and its waveform, under the caret and the area.

use std::ops::Range;

use ferrotone_plot::{Peak, terminal};
use ferrotone_song::{Result, Song, Track};
use ratatui::prelude::*;

use super::legible;
use crate::Editor;
use crate::fades::fades_at;

const COLOURS: [Color; 4] = [Color::Cyan, Color::Green, Color::Magenta, Color::Blue];
/// The virtual tracks that a label has room for.
const LISTED_VIRTUAL_TRACKS: usize = 8;

impl Editor {
    /// Returns the fades on it that can be dragged.
    pub(super) fn draw_track(
        &self,
        buffer: &mut Buffer,
        song: &Song,
        index: usize,
    ) -> Result<Vec<Range<u64>>> {
        let track = song.tracks.get(index).cloned().unwrap_or_default();
        let row = self.layout.row(index, self.layout.waves);
        let heard = song.is_audible(&track);
        let colour = if heard { COLOURS[index % COLOURS.len()] } else { Color::DarkGray };
        self.label(index, &track).render(self.layout.row(index, self.layout.labels), buffer);
        if row.is_empty() {
            return Ok(Vec::new());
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
        self.draw_automation(buffer, &track, Rect { y: row.y + 1, height: row.height - 1, ..row });

        // In a trial, the area and the caret belong to the song as it still is.
        if self.is_chosen(index) && self.trial().is_none() {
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
        let is_edited = |tracks: &[usize]| tracks.is_empty() || tracks.contains(&index);
        let open = self.open_edit.as_ref().filter(|open| is_edited(&open.options.tracks));
        let fades = open.map(|open| fades_at(&self.project, &track, &open.area)).transpose()?;
        for fade in fades.iter().flatten() {
            let handle = Style::new().black().on_green().not_dim().not_reversed();
            let height = if self.trial().is_some() { row.height } else { 1 };
            self.highlight(buffer, Rect { height, ..row }, fade.clone(), handle);
        }
        if let Some(frame) = self.sound.playhead() {
            self.highlight(buffer, row, frame..frame + 1, Style::new().on_red().not_reversed());
        }
        Ok(fades.unwrap_or_default())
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
