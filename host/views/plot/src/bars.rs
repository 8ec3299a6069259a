//! Values side by side, as bars.

use crate::axis;
use crate::picture::{self, FAINT_INK, GRID, INK, LEFT, PANEL, Picture, RIGHT, SIGNALS, TOP};

const ROW: i32 = 22;
const GAP: i32 = 3;

/// A bar chart of values from zero up.
///
/// ```
/// use ferrotone_plot::{Bars, Format};
///
/// let bars = vec![("1 lane".into(), 950.0), ("2 lanes".into(), 1870.0)];
/// let chart = Bars { title: "ULX3S".into(), unit: "searches a second".into(), bars };
/// assert!(String::from_utf8(chart.picture().encode(Format::Svg)).unwrap().contains("1870"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Bars {
    /// Shown above the chart.
    pub title: String,
    /// What the values are measured in.
    pub unit: String,
    /// Each bar's label and value.
    pub bars: Vec<(String, f64)>,
}

impl Bars {
    /// Lays the chart out, with one row a bar.
    pub fn picture(&self) -> Picture {
        let height = ROW * self.bars.len() as i32;
        let mut picture = Picture::titled(&self.title, &self.unit, height);
        let labels = self.bars.iter().map(|(label, _)| picture::text_width(label)).max();
        let left = (LEFT + labels.unwrap_or(0) + ROW).min(RIGHT / 2);
        let column = |place: f64| left + (place * f64::from(RIGHT - left)) as i32;
        // The margin is for the longest bar's figure.
        let most = 1.1 * self.bars.iter().map(|&(_, value)| value).fold(1e-6, f64::max);

        picture.fill(left..RIGHT, TOP..TOP + height, PANEL);
        for tick in axis::numbers(0.0..most, 8) {
            let x = column(tick.place);
            picture.fill(x..x + 1, TOP..TOP + height, GRID);
            picture.text(
                x - picture::text_width(&tick.label) / 2..RIGHT,
                TOP - 8,
                &tick.label,
                FAINT_INK,
            );
        }
        for (y, (label, value)) in (TOP..).step_by(ROW as usize).zip(&self.bars) {
            let (end, baseline) = (column(value / most), y + ROW - 2 * GAP);
            picture.text(LEFT..left, baseline, label, INK);
            picture.fill(left..end, y + GAP..y + ROW - GAP, SIGNALS[0]);
            picture.text(end + 2 * GAP..RIGHT, baseline, &format!("{value:.0}"), INK);
        }
        picture
    }
}
