//! A value over time, as a line.

use std::ops::Range;

use crate::axis;
use crate::picture::{self, FAINT_INK, GRID, LEFT, PANEL, Picture, RIGHT, SIGNALS, Shape, TOP};

const HEIGHT: i32 = 360;

/// A line chart of one value over time, such as pitch.
///
/// ```
/// use ferrotone_plot::{Chart, Format};
///
/// let points = vec![(0.0, Some(220.0)), (0.5, Some(247.0)), (1.0, None)];
/// let chart = Chart { title: "voice.wav".into(), unit: "Hz".into(), seconds: 1.0, points };
/// assert!(chart.picture().encode(Format::Svg).starts_with(b"<svg"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// Shown above the chart.
    pub title: String,
    /// What the values are measured in.
    pub unit: String,
    /// The length of the time axis.
    pub seconds: f64,
    /// Times in seconds, in order, with their values. The line breaks where there is no value.
    pub points: Vec<(f64, Option<f64>)>,
}

impl Chart {
    /// Lays the chart out, with the value axis fitted to the points.
    pub fn picture(&self) -> Picture {
        let mut picture = Picture::framed(&self.title, &self.unit, self.seconds, HEIGHT);
        picture.fill(LEFT..RIGHT, TOP..TOP + HEIGHT, PANEL);
        picture.grid(self.seconds, TOP..TOP + HEIGHT);

        let values = self.value_range();
        let row = |place: f64| TOP + ((1.0 - place) * f64::from(HEIGHT - 1)).round() as i32;
        for tick in axis::numbers(values.clone(), 8) {
            let (x, y) = (LEFT - 8 - picture::text_width(&tick.label), row(tick.place));
            picture.fill(LEFT..RIGHT, y..y + 1, GRID);
            picture.text(x..LEFT, y + 4, &tick.label, FAINT_INK);
        }

        let dot = |&(time, value): &(f64, Option<f64>)| {
            let place = (finite(value)? - values.start) / (values.end - values.start);
            Some((picture::column(time / self.seconds), row(place)))
        };
        for run in self.points.split(|&(_, value)| finite(value).is_none()) {
            let mut points: Vec<_> = run.iter().filter_map(dot).collect();
            points.dedup();
            match points[..] {
                [] => {}
                [(x, y)] => picture.fill(x..x + 2, y..y + 1, SIGNALS[0]),
                _ => picture.shapes.push(Shape::Line { points, colour: SIGNALS[0] }),
            }
        }
        picture
    }

    fn value_range(&self) -> Range<f64> {
        let values = || self.points.iter().filter_map(|&(_, value)| finite(value));
        let (Some(low), Some(high)) = (values().reduce(f64::min), values().reduce(f64::max)) else {
            return 0.0..1.0;
        };
        // A steady value gets a margin too, or its last digits would fill the chart.
        let margin = ((high - low) * 0.05).max(high.abs() * 0.02).max(1e-6);
        low - margin..high + margin
    }
}

fn finite(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.is_finite())
}
