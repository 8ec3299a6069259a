//! Peaks as rows and columns.

pub use ferrotone_audio::Peak;

/// The first and the last of `height` rows that a peak covers, counted from the top.
fn rows(peak: Peak, height: usize) -> (usize, usize) {
    let row = |level: f32| (((1.0 - level) / 2.0 * height as f32) as usize).min(height - 1);
    let top = row(peak.high);
    let bottom = row(peak.low);
    (top.min(bottom), top.max(bottom))
}

/// Spreads or gathers evenly spaced peaks into `columns` of them. No peak is lost.
pub(crate) fn fit(peaks: &[Option<Peak>], columns: usize) -> Vec<Option<Peak>> {
    let column = |index: usize| {
        let first = index * peaks.len() / columns;
        let end = ((index + 1) * peaks.len() / columns).max(first + 1);
        peaks.get(first..end)?.iter().flatten().copied().reduce(Peak::merge)
    };
    (0..columns).map(column).collect()
}

/// The rows that each column covers, stretched to meet its neighbour so that a slope has no gaps.
pub(crate) fn trace(peaks: &[Option<Peak>], height: usize) -> Vec<Option<(usize, usize)>> {
    let mut previous = None;
    let joined = |peak: &Option<Peak>| {
        let rows = peak.map(|peak| rows(peak, height));
        match (rows, std::mem::replace(&mut previous, rows)) {
            (Some((top, bottom)), Some((above, below))) => {
                Some((top.min(below + 1), bottom.max(above.saturating_sub(1))))
            }
            _ => rows,
        }
    };
    peaks.iter().map(joined).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_click_survives_any_width() {
        for at in 0..100 {
            let mut peaks = vec![Some(Peak::default()); 100];
            peaks[at] = Some(Peak { low: 0.0, high: 1.0 });
            for columns in [1, 7, 99, 100, 333] {
                assert!(fit(&peaks, columns).iter().flatten().any(|peak| peak.high == 1.0));
            }
        }
    }

    #[test]
    fn levels_beyond_full_scale_stay_in_the_lane() {
        assert_eq!(rows(Peak { low: -9.0, high: f32::INFINITY }, 8), (0, 7));
        assert_eq!(rows(Peak { low: f32::NAN, high: f32::NAN }, 8), (0, 0));
    }

    #[test]
    fn a_jump_is_drawn_as_a_line() {
        let level = |level| Some(Peak { low: level, high: level });
        let rows = trace(&[level(1.0), level(-1.0), None, level(1.0)], 8);
        assert_eq!(rows, [Some((0, 0)), Some((1, 7)), None, Some((0, 0))]);
    }
}
