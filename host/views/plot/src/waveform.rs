//! Lanes of audio over a common time ruler.

use std::ops::Range;

use ferrotone_audio::clock;

use crate::peak::{self, Peak};
use crate::picture::{
    self, Colour, FAINT_INK, GLYPH_HEIGHT, GRID, INK, LEFT, MARGIN, PANEL, Picture, RIGHT, SIGNALS,
    Shape, TOP,
};

const REGION: Colour = 0x253041;
const REGION_HEAD: Colour = 0x34435a;
const FADE: Colour = 0xffc857;
const LOOP: Colour = 0xff9f43;
const LOOP_SHADE: Colour = 0x3a3026;

/// The strip at the top of a lane that holds the names of its marks.
const HEAD: i32 = GLYPH_HEIGHT + 3;
const GAP: i32 = 6;

/// Audio to be drawn: the channels of a file, or the tracks of a song.
#[derive(Clone, Debug, Default)]
pub struct Waveform {
    /// Shown above the lanes.
    pub title: String,
    /// Frames a second.
    pub rate: u32,
    /// The length of the time ruler.
    pub frames: u64,
    /// From the top down.
    pub lanes: Vec<Lane>,
}

/// One channel or track.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    /// Shown at the left.
    pub label: String,
    /// Evenly spaced over the whole ruler; `None` where there is no audio.
    pub peaks: Vec<Option<Peak>>,
    /// What to point out, each with the frames that it spans.
    pub marks: Vec<(Range<u64>, Mark)>,
}

/// Something to point out in a lane.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A piece of audio, with its name.
    Region(String),
    /// A rise from silence.
    FadeIn,
    /// A fall to silence.
    FadeOut,
    /// The part that repeats while a note is held.
    Loop,
}

impl Waveform {
    /// The number of peaks in a lane that a [`Picture`] shows one for one.
    pub const COLUMNS: usize = (RIGHT - LEFT) as usize;

    /// Lays the lanes out under a time ruler.
    pub fn picture(&self) -> Picture {
        let lanes = self.lanes.len().max(1) as i32;
        let pitch = (480 / lanes).clamp(72, 200);
        let caption = format!("{}  {} Hz", clock(self.seconds(), 3), self.rate);
        let mut picture =
            Picture::framed(&self.title, &caption, self.seconds(), lanes * pitch - GAP);
        for ((lane, colour), index) in self.lanes.iter().zip(SIGNALS.iter().cycle()).zip(0..) {
            let top = TOP + index * pitch;
            self.draw_lane(&mut picture, lane, top..top + pitch - GAP, *colour);
        }
        picture
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate.max(1))
    }

    fn draw_lane(&self, picture: &mut Picture, lane: &Lane, y: Range<i32>, colour: Colour) {
        let body = y.start + HEAD..y.end;
        let middle = body.start.midpoint(body.end);
        let marks = self.placed_marks(lane);
        picture.text(MARGIN..LEFT - 4, middle + 4, &lane.label, INK);
        picture.fill(LEFT..RIGHT, y.clone(), PANEL);
        for (x, mark) in &marks {
            match mark {
                Mark::Region(_) => picture.fill(x.clone(), y.clone(), REGION),
                Mark::Loop => picture.fill(x.clone(), y.clone(), LOOP_SHADE),
                Mark::FadeIn | Mark::FadeOut => {}
            }
        }
        picture.grid(self.seconds(), body.clone());
        picture.fill(LEFT..RIGHT, middle..middle + 1, GRID);
        draw_peaks(picture, &lane.peaks, &body, colour);
        for (x, mark) in marks {
            draw_mark(picture, mark, x, &y);
        }
    }

    /// The lane's marks with their columns, fades last so that nothing covers them. Of marks that
    /// would look the same one is kept, so that a picture's size does not grow with the edits.
    fn placed_marks<'a>(&self, lane: &'a Lane) -> Vec<(Range<i32>, &'a Mark)> {
        let column = |frame: u64| picture::column(frame as f64 / self.frames.max(1) as f64);
        let layer = |mark: &Mark| match mark {
            Mark::Region(_) => 0,
            Mark::Loop => 1,
            Mark::FadeIn => 2,
            Mark::FadeOut => 3,
        };
        let place = |(frames, mark): &'a (Range<u64>, Mark)| {
            let left = column(frames.start).min(RIGHT - 1);
            (left..column(frames.end).max(left + 1), mark)
        };
        let mut marks: Vec<_> = lane.marks.iter().map(place).collect();
        marks.sort_by_key(|(x, mark)| (layer(mark), x.start, x.end));
        marks.dedup_by_key(|(x, mark)| (layer(mark), x.clone()));
        marks
    }
}

fn draw_peaks(picture: &mut Picture, peaks: &[Option<Peak>], y: &Range<i32>, colour: Colour) {
    let span = |&(top, bottom): &(usize, usize)| y.start + top as i32..y.start + bottom as i32 + 1;
    let mut x = LEFT;
    for run in peak::trace(&peak::fit(peaks, Waveform::COLUMNS), y.len()).split(Option::is_none) {
        if !run.is_empty() {
            let spans = run.iter().flatten().map(span).collect();
            picture.shapes.push(Shape::Columns { x, spans, colour });
        }
        x += run.len() as i32 + 1;
    }
}

fn draw_mark(picture: &mut Picture, mark: &Mark, x: Range<i32>, y: &Range<i32>) {
    let (top, bottom) = (y.start + HEAD, y.end - 1);
    let (name_columns, baseline) = (x.start + 5..x.end - 2, top - 4);
    let slope =
        |from, to| Shape::Line { points: vec![(x.start, from), (x.end - 1, to)], colour: FADE };
    match mark {
        Mark::Region(name) => {
            picture.fill(x.clone(), y.start..top, REGION_HEAD);
            picture.fill(x.start..x.start + 1, y.clone(), FAINT_INK);
            picture.text(name_columns, baseline, name, INK);
        }
        Mark::Loop => {
            picture.fill(x.start..x.start + 1, y.clone(), LOOP);
            picture.fill(x.end - 1..x.end, y.clone(), LOOP);
            picture.text(name_columns, baseline, "loop", LOOP);
        }
        Mark::FadeIn => picture.shapes.push(slope(bottom, top)),
        Mark::FadeOut => picture.shapes.push(slope(top, bottom)),
    }
}
