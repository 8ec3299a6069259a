//! Checking carets and areas, and moving them to zero crossings.

use std::ops::Range;

use super::apply::Editor;
use crate::Result;
use crate::error::require;
use crate::run::{Renderer, length};

/// A crossing is sought within half a period of this pitch, the lowest that is heard.
const LOWEST_HERTZ: u32 = 20;

impl Editor<'_> {
    pub fn snapped_caret(&self, at: u64) -> Result<u64> {
        self.song.check_caret(at)?;
        self.snap(at)
    }

    pub fn snapped_area(&self, area: &Range<u64>) -> Result<Range<u64>> {
        self.song.check_area(area)?;
        let snapped = self.snap(area.start)?..self.snap(area.end)?;
        require!(!snapped.is_empty(), "both ends of the range snap to one zero crossing; widen it");
        Ok(snapped)
    }

    /// The nearest frame at which the tracks' sum rises through zero. Both sides of a join between
    /// two such frames then have the same level and slope. The start and the end stay.
    pub fn snap(&self, frame: u64) -> Result<u64> {
        let frames = self.frames();
        if !self.options.snap || !(1..frames).contains(&frame) {
            return Ok(frame);
        }
        let reach = u64::from(self.song.rate / LOWEST_HERTZ / 2) + 1;
        let window = frame.saturating_sub(reach)..frames.min(frame + reach);
        let mut sums = vec![0.0; length(&window) as usize];
        for lane in self.tracks.iter().map(|&track| self.song.lane(track)) {
            let mut samples = vec![0.0; sums.len() * lane.channels];
            Renderer::new(self.store, lane.channels).render(
                lane.run,
                window.start,
                &mut samples,
            )?;
            for (sum, frame) in sums.iter_mut().zip(samples.chunks_exact(lane.channels)) {
                *sum += frame.iter().sum::<f64>();
            }
        }
        let rising = sums.windows(2).zip(window.start + 1..).filter(|(pair, _)| {
            (pair[0] < 0.0 && pair[1] >= 0.0) || (pair[0] == 0.0 && pair[1] == 0.0)
        });
        Ok(rising.map(|(_, at)| at).min_by_key(|at| at.abs_diff(frame)).unwrap_or(frame))
    }
}
