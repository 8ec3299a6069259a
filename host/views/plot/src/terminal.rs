//! Waveforms as text. A Braille character is two dots wide and four high.

use std::ops::Range;

use crate::peak::{self, Peak};
use crate::picture::legible;
use crate::{Lane, Mark, Waveform, axis};

/// Columns of peaks in one character.
pub const DOTS_ACROSS: usize = 2;

const LABEL_WIDTH: usize = 10;

/// Draws `peaks`, [`DOTS_ACROSS`] to a character, as `height` lines.
pub fn lines(peaks: &[Option<Peak>], height: usize) -> Vec<String> {
    const DOTS: [[u8; 4]; DOTS_ACROSS] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];
    if height == 0 {
        return Vec::new();
    }
    let mut cells = vec![vec![0; peaks.len().div_ceil(DOTS_ACROSS)]; height];
    for (x, rows) in peak::trace(peaks, 4 * height).into_iter().enumerate() {
        for y in rows.into_iter().flat_map(|(top, bottom)| top..=bottom) {
            cells[y / 4][x / DOTS_ACROSS] |= DOTS[x % DOTS_ACROSS][y % 4];
        }
    }
    let braille = |dots: u8| char::from_u32(0x2800 + u32::from(dots)).filter(|_| dots != 0);
    let line =
        |cells: Vec<u8>| cells.into_iter().map(|dots| braille(dots).unwrap_or(' ')).collect();
    cells.into_iter().map(line).collect()
}

/// A time ruler over `seconds`, `width` characters wide.
pub fn ruler(seconds: Range<f64>, width: usize) -> String {
    let mut line = String::new();
    for tick in axis::times(seconds, width / 12) {
        let (at, used) = ((tick.place * width as f64) as usize, line.chars().count());
        if at >= used && at + tick.label.len() < width {
            line += &format!("{}╷{}", " ".repeat(at - used), tick.label);
        }
    }
    line
}

/// The marks that fall within `frames`, as one line `width` characters wide.
pub fn marks(marks: &[(Range<u64>, Mark)], frames: Range<u64>, width: usize) -> String {
    let length = u128::from((frames.end - frames.start).max(1));
    let cell = |frame: u64| {
        let offset = frame.clamp(frames.start, frames.end - 1) - frames.start;
        (u128::from(offset) * width as u128 / length) as usize
    };
    if frames.is_empty() || width == 0 {
        return String::new();
    }
    let shown =
        marks.iter().filter(|(span, _)| span.start.max(frames.start) < span.end.min(frames.end));
    let (fades, spans): (Vec<_>, Vec<_>) =
        shown.partition(|(_, mark)| matches!(mark, Mark::FadeIn | Mark::FadeOut));

    let mut line = vec![' '; width];
    for (span, mark) in spans.into_iter().chain(fades) {
        let cells = &mut line[cell(span.start)..=cell(span.end - 1)];
        match mark {
            Mark::Region(name) => bracket(cells, name, span, &frames),
            Mark::Loop => bracket(cells, "loop", span, &frames),
            Mark::FadeIn => cells.iter_mut().for_each(|cell| slope(cell, '╱')),
            Mark::FadeOut => cells.iter_mut().for_each(|cell| slope(cell, '╲')),
        }
    }
    line.into_iter().collect()
}

fn bracket(cells: &mut [char], name: &str, span: &Range<u64>, view: &Range<u64>) {
    cells.fill('─');
    // Wide and combining characters would push the line out of step with the waveform.
    let narrow =
        |c: char| if c < '\u{300}' || ('\u{370}'..'\u{483}').contains(&c) { c } else { '?' };
    for (cell, character) in cells.iter_mut().skip(1).zip(legible(name).chars()) {
        *cell = narrow(character);
    }
    if span.end <= view.end {
        cells[cells.len() - 1] = '┐';
    }
    if span.start >= view.start {
        cells[0] = '┌';
    }
}

fn slope(cell: &mut char, stroke: char) {
    let crossed = matches!(*cell, '╱' | '╲' | '╳') && *cell != stroke;
    *cell = if crossed { '╳' } else { stroke };
}

impl Waveform {
    /// The ruler and the lanes as lines of at most `width` characters.
    pub fn text(&self, width: usize) -> String {
        let width = width.saturating_sub(LABEL_WIDTH).max(1);
        let height = if self.lanes.len() > 4 { 2 } else { 4 };
        let ruler = format!("{:LABEL_WIDTH$}{}", "", ruler(0.0..self.seconds(), width));
        let lanes = self.lanes.iter().flat_map(|lane| self.lane_text(lane, width, height));
        [ruler].into_iter().chain(lanes).map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    fn lane_text(&self, lane: &Lane, width: usize, height: usize) -> Vec<String> {
        let mut rows = lines(&peak::fit(&lane.peaks, width * DOTS_ACROSS), height);
        if !lane.marks.is_empty() {
            rows.insert(0, marks(&lane.marks, 0..self.frames, width));
        }
        let (mut label, room) = (legible(&lane.label), LABEL_WIDTH - 1);
        let labelled = |row| format!("{:room$.room$} {row}", std::mem::take(&mut label));
        rows.into_iter().map(labelled).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dots_follow_the_levels() {
        let peak = |low, high| Some(Peak { low, high });
        let peaks = [peak(-1.0, 1.0), peak(-1.0, 1.0), None, None, peak(0.0, 0.0), peak(0.0, 0.9)];
        assert_eq!(lines(&peaks, 2), ["⣿ ⢸", "⣿ ⠉"]);
    }

    #[test]
    fn ticks_stand_at_their_times() {
        assert_eq!(ruler(0.0..3.0, 36), "╷0s         ╷1s         ╷2s");
    }

    #[test]
    fn marks_show_names_ends_and_crossings() {
        let list = [
            (0..11, Mark::Region("kick".into())),
            (10..11, Mark::FadeOut),
            (10..11, Mark::FadeIn),
            (10..30, Mark::Region("\x1b[2J".into())),
        ];
        assert_eq!(marks(&list, 0..20, 20), "┌kick─────╳?[2J─────");
        assert_eq!(marks(&list, 40..50, 4), "    ");
    }
}
