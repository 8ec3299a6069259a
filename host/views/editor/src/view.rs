//! Which frames are on the screen.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    /// The frame at the left edge.
    pub(crate) start: u64,
    /// Frames in a column; one at the closest zoom.
    pub(crate) scale: u64,
    pub(crate) columns: u64,
}

impl View {
    /// The closest view of all of `frames`, and of the caret after them.
    pub(crate) fn of(frames: Range<u64>, columns: u64) -> Self {
        let columns = columns.max(1);
        Self {
            start: frames.start,
            scale: (frames.end - frames.start + 1).div_ceil(columns),
            columns,
        }
    }

    pub(crate) fn frames(&self) -> Range<u64> {
        self.start..self.start + self.width()
    }

    pub(crate) fn width(&self) -> u64 {
        self.scale * self.columns
    }

    pub(crate) fn frame_at(&self, column: u16) -> u64 {
        self.start + u64::from(column) * self.scale
    }

    /// The columns that show any of `frames`.
    pub(crate) fn columns_of(&self, frames: Range<u64>) -> Range<u16> {
        let offset = |frame: u64| frame.saturating_sub(self.start).min(self.width());
        (offset(frames.start) / self.scale) as u16..offset(frames.end).div_ceil(self.scale) as u16
    }

    /// Changes the scale, keeping the frame `pivot` in its column.
    pub(crate) fn zoom(&mut self, scale: u64, pivot: u64) {
        self.reveal(pivot);
        let column = (pivot - self.start) / self.scale;
        self.scale = scale.max(1);
        self.start = pivot.saturating_sub(column * self.scale);
    }

    /// Brings `frame` to the middle if it is out of sight.
    pub(crate) fn reveal(&mut self, frame: u64) {
        if !self.frames().contains(&frame) {
            self.start = frame.saturating_sub(self.columns / 2 * self.scale);
        }
    }

    /// Shows no more emptiness after a song of `frames` than half a screen.
    pub(crate) fn confine(&mut self, frames: u64) {
        match Self::of(0..frames, self.columns) {
            whole if self.scale >= whole.scale => *self = whole,
            _ => self.start = self.start.min(frames.saturating_sub(self.width() / 2)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_pivot_in_its_column() {
        let mut view = View::of(0..1_000_000, 100);
        while view.scale > 1 {
            view.zoom(view.scale / 2, 654_321);
            assert_eq!(view.columns_of(654_321..654_322), 65..66);
        }
        assert_eq!(view.frames(), 654_256..654_356);
    }

    #[test]
    fn frames_out_of_sight_have_no_columns() {
        let view = View { start: 100, scale: 10, columns: 10 };
        assert!(view.columns_of(0..100).is_empty() && view.columns_of(200..300).is_empty());
        assert_eq!(view.columns_of(0..111), 0..2);
    }
}
