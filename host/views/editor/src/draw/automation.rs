//! Markers under the ruler, and lines of automation over the waveforms.

use ferrotone_song::{Control, Marker, Song, Track};
use ratatui::prelude::*;

use super::legible;
use crate::Editor;

/// The gains at the top and at the bottom of a waveform, in decibels.
const TOP: f64 = 6.0;
const BOTTOM: f64 = -30.0;

impl Editor {
    pub(super) fn draw_markers(&self, buffer: &mut Buffer, song: &Song) {
        let row = self.layout.markers;
        for Marker { name, span, .. } in song.markers.iter().filter(|_| !row.is_empty()) {
            let columns = self.view.columns_of(span.start..span.end.max(span.start + 1));
            if columns.is_empty() {
                continue;
            }
            let sign = if span.is_empty() { '▼' } else { '[' };
            let room = row.width.saturating_sub(columns.start).into();
            let label = format!("{sign}{}", legible(name));
            buffer.set_stringn(row.x + columns.start, row.y, label, room, Style::new().yellow());
            self.highlight(buffer, row, span.clone(), Style::new().yellow().underlined());
        }
    }

    /// Gain, with its ducking, is louder towards the top. Pan has the left at the top.
    pub(super) fn draw_automation(&self, buffer: &mut Buffer, track: &Track, area: Rect) {
        for column in (0..area.width).filter(|_| area.height > 0) {
            let at = |control| track.envelope(control).at(self.view.frame_at(column));
            let gain = [Control::Gain, Control::Ducking]
                .map(at)
                .into_iter()
                .flatten()
                .reduce(|a, b| a * b);
            let gain =
                gain.map(|gain| ((TOP - 20.0 * gain.log10()) / (TOP - BOTTOM), "─", Color::Yellow));
            let pan = at(Control::Pan).map(|pan| ((1.0 + pan) / 2.0, "┄", Color::Red));
            for (depth, line, colour) in [pan, gain].into_iter().flatten() {
                let y = ((depth * f64::from(area.height)) as u16).min(area.height - 1);
                buffer.set_string(area.x + column, area.y + y, line, colour);
            }
        }
    }
}
