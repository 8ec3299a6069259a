//! Peaks for pictures, at a cost that follows the picture's width and not the audio's length.

use std::ops::Range;

use super::{Renderer, Run, View, divide, length, mirror};
use crate::song::Lane;
use crate::store::{FINEST_FRAMES, Peak, Store};
use crate::{Project, Result, Track};

impl Project {
    /// The peaks of `columns` equal parts of a track's `range`, before its gain; `None` where it
    /// has no audio. They come from stored summaries, so they may reach a little into the next
    /// column, and where clips are mixed they are a bound. Columns of under 256 frames are exact.
    pub fn peaks(
        &self,
        track: &Track,
        range: Range<u64>,
        columns: usize,
    ) -> Result<Vec<Option<Peak>>> {
        if range.is_empty() || columns == 0 {
            return Ok(vec![None; columns]);
        }
        let edge = |column| {
            range.start + (u128::from(length(&range)) * column as u128 / columns as u128) as u64
        };
        // Zoomed in past single frames, neighbouring columns show the same one.
        let spans: Vec<_> = (0..columns).map(|i| edge(i)..edge(i + 1).max(edge(i) + 1)).collect();
        let width = length(&range) / columns as u64;
        let mut peaks = vec![None; columns];
        let (store, lane) = (&self.store, track.lane());
        store.read(|| {
            store.fill_columns(lane.run, 0, &spans, width / 4, &mut peaks)?;
            match width < FINEST_FRAMES {
                true => store.measure_columns(lane, range.clone(), &spans, &mut peaks),
                false => Ok(()),
            }
        })?;
        Ok(peaks)
    }
}

impl Store {
    /// Merges `run`, which starts at `origin`, into the columns that it touches.
    fn fill_columns(
        &self,
        run: Run,
        origin: u64,
        spans: &[Range<u64>],
        blur: u64,
        peaks: &mut [Option<Peak>],
    ) -> Result<()> {
        let first = spans.partition_point(|span| span.end <= origin);
        let end = spans.partition_point(|span| span.start < origin + run.frames).max(first);
        let (spans, peaks) = (&spans[first..end], &mut peaks[first..end]);
        if spans.is_empty() {
            return Ok(());
        }
        let view = self.view(run)?;
        if let View::Join(left, right) = view
            && spans.len() > 1
            && run.frames > blur
        {
            self.fill_columns(left, origin, spans, blur, peaks)?;
            return self.fill_columns(right, origin + left.frames, spans, blur, peaks);
        }
        for (span, peak) in spans.iter().zip(peaks) {
            let part = span.start.saturating_sub(origin)..(span.end - origin).min(run.frames);
            let found = match view {
                View::Span { .. } => self.peak_under(view, run.frames, part, blur)?,
                _ => self.peak(run, part, blur)?,
            };
            *peak = merge(*peak, found);
        }
        Ok(())
    }

    /// Replaces the peaks of narrow columns by those of the samples.
    fn measure_columns(
        &self,
        lane: Lane,
        range: Range<u64>,
        spans: &[Range<u64>],
        peaks: &mut [Option<Peak>],
    ) -> Result<()> {
        let mut samples = vec![0.0; length(&range) as usize * lane.channels];
        Renderer::new(self, lane.channels).render(lane.run, range.start, &mut samples)?;
        let samples: Vec<f32> = samples.into_iter().map(|sample| sample as f32).collect();
        let index = |frame: u64| (frame - range.start) as usize * lane.channels;
        for (span, peak) in spans.iter().zip(peaks) {
            *peak = peak.map(|_| Peak::of(&samples[index(span.start)..index(span.end)]));
        }
        Ok(())
    }

    fn peak(&self, run: Run, range: Range<u64>, blur: u64) -> Result<Option<Peak>> {
        if range.is_empty() || run.is_silent() {
            Ok(None)
        } else if run.frames - length(&range) <= blur {
            Ok(Some(self.traits(run)?.2.into()))
        } else {
            self.peak_under(self.view(run)?, run.frames, range, blur)
        }
    }

    /// The peak of part of a node of `frames`, from those of its children.
    pub(super) fn peak_under(
        &self,
        view: View,
        frames: u64,
        range: Range<u64>,
        blur: u64,
    ) -> Result<Option<Peak>> {
        let of = |child| self.peak(child, range.clone(), blur);
        Ok(match view {
            View::Silence => None,
            View::Span { take, start } => {
                Some(self.take_peak(take, start + range.start..start + range.end, blur)?)
            }
            View::Join(left, right) => {
                let (before, after) = divide(&range, left.frames);
                merge(self.peak(left, before, blur)?, self.peak(right, after, blur)?)
            }
            View::Cross(from, to, ramp) => {
                let (leaving, coming) = (of(from)?, of(to)?);
                let a = leaving.unwrap_or_default().scaled(ramp.gains(range.start).0);
                let b = coming.unwrap_or_default().scaled(ramp.gains(range.end - 1).1);
                // Over a whole fade both gains reach one, though never together.
                merge(leaving, coming).map(|either| Peak {
                    low: (a.low + b.low).max(either.low.min(0.0)),
                    high: (a.high + b.high).min(either.high.max(0.0)),
                })
            }
            View::Sum(first, second) => match (of(first)?, of(second)?) {
                (Some(a), Some(b)) => Some(Peak { low: a.low + b.low, high: a.high + b.high }),
                (a, b) => a.or(b),
            },
            View::Scale(child, gain) => of(child)?.map(|peak| peak.scaled(gain)),
            View::Reverse(child) => self.peak(child, mirror(&range, frames), blur)?,
        })
    }
}

fn merge(a: Option<Peak>, b: Option<Peak>) -> Option<Peak> {
    a.into_iter().chain(b).reduce(Peak::merge)
}
