//! A picture as plain shapes, and the frame that waveforms and charts share.

use std::ops::Range;
use std::path::Path;

use ferrotone_audio::AtomicFile;

use crate::{Error, axis, raster, svg};

/// A file format for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Scalable Vector Graphics.
    Svg,
    /// Portable Network Graphics.
    Png,
}

impl Format {
    /// The format that a file's name asks for. Call it to refuse a name before long work.
    pub fn of(path: &Path) -> Result<Self, Error> {
        match path.extension() {
            Some(ending) if ending.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            Some(ending) if ending.eq_ignore_ascii_case("png") => Ok(Self::Png),
            _ => Err(Error::UnknownFormat(path.to_owned())),
        }
    }
}

/// Red, green and blue, as `0xRRGGBB`.
pub(crate) type Colour = u32;

pub(crate) const PAPER: Colour = 0x14181f;
pub(crate) const PANEL: Colour = 0x1b212b;
pub(crate) const GRID: Colour = 0x2f3947;
pub(crate) const INK: Colour = 0xd7dee8;
pub(crate) const FAINT_INK: Colour = 0x8d99ab;
pub(crate) const SIGNALS: [Colour; 4] = [0x5cc8f2, 0x74d69b, 0xb79cf7, 0xf2949c];

/// Size of a character in pixels.
pub(crate) const GLYPH_WIDTH: i32 = 7;
pub(crate) const GLYPH_HEIGHT: i32 = 13;

/// Where the data goes: between these columns, and from this row down.
pub(crate) const LEFT: i32 = 104;
pub(crate) const RIGHT: i32 = 1128;
pub(crate) const TOP: i32 = 60;
pub(crate) const WIDTH: i32 = RIGHT + MARGIN + 16;
pub(crate) const MARGIN: i32 = 16;

pub(crate) enum Shape {
    Box {
        x: Range<i32>,
        y: Range<i32>,
        colour: Colour,
    },
    Line {
        points: Vec<(i32, i32)>,
        colour: Colour,
    },
    /// Upright strokes side by side, the first at `x`.
    Columns {
        x: i32,
        spans: Vec<Range<i32>>,
        colour: Colour,
    },
    /// `y` is the baseline.
    Text {
        x: i32,
        y: i32,
        text: String,
        colour: Colour,
    },
}

/// A finished drawing, ready to be saved.
pub struct Picture {
    pub(crate) title: String,
    pub(crate) height: i32,
    pub(crate) shapes: Vec<Shape>,
}

impl Picture {
    /// The bytes of the picture's file.
    pub fn encode(&self, format: Format) -> Vec<u8> {
        match format {
            Format::Svg => svg::Document(self).to_string().into_bytes(),
            Format::Png => raster::png(self),
        }
    }

    /// Writes the picture in the format that the name asks for, whole or not at all.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        let bytes = self.encode(Format::of(path)?);
        AtomicFile::write_whole(path, bytes)
            .map_err(|source| Error::Write { path: path.into(), source })
    }

    /// Paper with a title, `caption` at the top right and a time ruler, above `height` free rows.
    pub(crate) fn framed(title: &str, caption: &str, seconds: f64, height: i32) -> Self {
        let mut picture = Self::titled(title, caption, height);
        picture.fill(LEFT..RIGHT, TOP - 5..TOP - 4, FAINT_INK);
        for (x, label) in ruler(seconds) {
            picture.fill(x..x + 1, TOP - 10..TOP - 4, FAINT_INK);
            picture.text(x - text_width(&label) / 2..WIDTH, TOP - 14, &label, FAINT_INK);
        }
        picture
    }

    /// As [`framed`](Self::framed), without the ruler.
    pub(crate) fn titled(title: &str, caption: &str, height: i32) -> Self {
        let height = TOP + height + MARGIN;
        let mut picture = Self { title: legible(title), height, shapes: Vec::new() };
        picture.fill(0..WIDTH, 0..height, PAPER);
        let caption_left = RIGHT - text_width(caption);
        picture.text(LEFT..caption_left - MARGIN, 24, title, INK);
        picture.text(caption_left..RIGHT, 24, caption, FAINT_INK);
        picture
    }

    pub(crate) fn fill(&mut self, x: Range<i32>, y: Range<i32>, colour: Colour) {
        if !x.is_empty() && !y.is_empty() {
            self.shapes.push(Shape::Box { x, y, colour });
        }
    }

    /// Continues the ruler's ticks through the rows `y`.
    pub(crate) fn grid(&mut self, seconds: f64, y: Range<i32>) {
        for (x, _) in ruler(seconds) {
            self.fill(x..x + 1, y.clone(), GRID);
        }
    }

    /// Writes as much of `text` as fits in the columns `x`.
    pub(crate) fn text(&mut self, x: Range<i32>, y: i32, text: &str, colour: Colour) {
        let text: String = legible(text).chars().take(x.len() / GLYPH_WIDTH as usize).collect();
        if !text.is_empty() {
            self.shapes.push(Shape::Text { x: x.start, y, text, colour });
        }
    }
}

/// The column that lies `place` of the way through the data, from 0 to 1.
pub(crate) fn column(place: f64) -> i32 {
    LEFT + (place.clamp(0.0, 1.0) * f64::from(RIGHT - LEFT)) as i32
}

pub(crate) fn text_width(text: &str) -> i32 {
    text.chars().count() as i32 * GLYPH_WIDTH
}

fn ruler(seconds: f64) -> impl Iterator<Item = (i32, String)> {
    axis::times(0.0..seconds, 12).into_iter().map(|tick| (column(tick.place), tick.label))
}

/// Replaces what would drive a terminal, or what XML forbids even when escaped.
pub(crate) fn legible(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "?")
}
