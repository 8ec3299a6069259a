//! Where each part of the screen is, for drawing it and for finding what the mouse is on.

use std::ops::Range;

use ratatui::layout::Rect;

const LABEL_WIDTH: u16 = 15;
const HISTORY_WIDTH: u16 = 44;
/// A line of region names, and at least one of waveform.
const LEAST_TRACK_HEIGHT: u16 = 2;
const MOST_TRACK_HEIGHT: u16 = 13;
const CLIPBOARD_HEIGHT: u16 = 4;

/// The parts of the screen that come and go.
#[derive(Clone, Copy)]
pub(crate) struct Panes {
    pub(crate) history: bool,
    pub(crate) markers: bool,
    pub(crate) clipboard: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) title: Rect,
    pub(crate) ruler: Rect,
    pub(crate) markers: Rect,
    pub(crate) clipboard: Rect,
    pub(crate) labels: Rect,
    pub(crate) waves: Rect,
    pub(crate) history: Rect,
    pub(crate) settings: Rect,
    pub(crate) status: Rect,
    /// The tracks that are in sight.
    pub(crate) tracks: Range<usize>,
    track_height: u16,
}

impl Layout {
    /// Lays out `tracks` tracks, scrolled as little from `self` as brings `focus` into sight.
    pub(crate) fn next(&self, screen: Rect, tracks: usize, focus: usize, panes: Panes) -> Self {
        let part = |x, y, width, height| Rect { x, y, width, height }.intersection(screen);
        let line = |y| part(0, y, screen.width, 1);
        let middle = screen.height.saturating_sub(4);
        let markers = u16::from(panes.markers).min(middle);
        let clipboard = if panes.clipboard { CLIPBOARD_HEIGHT.min(middle / 2) } else { 0 };
        let height = middle.saturating_sub(markers + clipboard);
        let top = 2 + markers;
        let side = if panes.history { HISTORY_WIDTH.min(screen.width * 2 / 5) } else { 0 };
        let width = (screen.width - side).saturating_sub(LABEL_WIDTH);

        let track_height = (height / tracks as u16).clamp(LEAST_TRACK_HEIGHT, MOST_TRACK_HEIGHT);
        let room = usize::from(height / track_height).clamp(1, tracks);
        let first =
            self.tracks.start.clamp((focus + 1).saturating_sub(room), focus).min(tracks - room);
        Self {
            title: line(0),
            ruler: part(LABEL_WIDTH, 1, width, 1),
            markers: part(LABEL_WIDTH, 2, width, markers),
            labels: part(0, top, LABEL_WIDTH, height),
            waves: part(LABEL_WIDTH, top, width, height),
            clipboard: part(0, top + height, screen.width - side, clipboard),
            history: part(screen.width - side, 1, side, middle + 1),
            settings: line(middle + 2),
            status: line(middle + 3),
            tracks: first..first + room,
            track_height,
        }
    }

    /// A track's share of `column`, which is the labels or the waves.
    pub(crate) fn row(&self, track: usize, column: Rect) -> Rect {
        let y = column.y + (track - self.tracks.start) as u16 * self.track_height;
        Rect { y, height: self.track_height, ..column }.intersection(column)
    }

    /// The track in sight that is nearest to a line of the screen.
    pub(crate) fn track_at(&self, y: u16) -> usize {
        let row = y.saturating_sub(self.waves.y) / self.track_height.max(1);
        (self.tracks.start + usize::from(row)).min(self.tracks.end.saturating_sub(1))
    }

    /// Which of `count` history entries are in sight, when the song is at the `current`th.
    pub(crate) fn entries(&self, count: usize, current: usize) -> Range<usize> {
        let room = usize::from(self.history.height.saturating_sub(1)).min(count);
        let first = current.saturating_sub(room / 2).min(count - room);
        first..first + room
    }
}
