//! A value that changes along a track.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::edit::outcome::Resize;
use crate::run::length;
use crate::{EditOutcome, MAX_FRAMES};

/// A corner of an [`Envelope`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// Where it lies.
    pub frame: u64,
    /// The value there: a factor for a gain, or -1 to 1 for a pan.
    pub value: f32,
}

/// Straight lines between points. It is level before the first and after the last.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Envelope(Vec<Point>);

impl Envelope {
    /// Its points, in order.
    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// The value at a frame, unless there are no points.
    pub fn at(&self, frame: u64) -> Option<f64> {
        let (before, after) = self.0.split_at(self.0.partition_point(|point| point.frame <= frame));
        between(before.last(), after.first(), frame)
    }

    /// Whether it has one value over all of `frames`, and at their end.
    pub(crate) fn is_level(&self, frames: &Range<u64>) -> bool {
        let first = self.0.partition_point(|point| point.frame <= frames.start).saturating_sub(1);
        let last = self.0.partition_point(|point| point.frame < frames.end);
        self.0[first..self.0.len().min(last + 1)].windows(2).all(|it| it[0].value == it[1].value)
    }

    /// Puts `points`, which are in order, in the place of all from the first to the last of them.
    pub(crate) fn overwrite(&mut self, mut points: Vec<Point>) {
        points.dedup_by(|later, earlier| {
            let is_same = later.frame == earlier.frame;
            if is_same {
                *earlier = *later;
            }
            is_same
        });
        let (Some(first), Some(last)) = (points.first(), points.last()) else { return };
        let start = self.0.partition_point(|point| point.frame < first.frame);
        let end = self.0.partition_point(|point| point.frame <= last.frame);
        self.0.splice(start..end, points);
    }

    /// Removes the points in `frames` and at their end, and returns how many there were.
    pub(crate) fn clear(&mut self, frames: &Range<u64>) -> usize {
        self.0.extract_if(.., |point| (frames.start..=frames.end).contains(&point.frame)).count()
    }

    /// Keeps each value on its audio. Where an edit joins two values, one leads to the other over
    /// `ramp` frames.
    pub(crate) fn follow(&mut self, outcome: &EditOutcome, ramp: u64) {
        let mut points = Vec::new();
        let mut rest = &self.0[..];
        let shifted = |it: &Point| (Point { frame: outcome.shift(it.frame, false), ..*it }, false);
        for Resize { from, to } in outcome.resized.iter().filter(|it| it.from != it.to) {
            let pin = |frame, old| self.at(old).map(|it| (Point { frame, value: it as f32 }, true));
            let (before, later) = rest.split_at(rest.partition_point(|it| it.frame < from.start));
            points.extend(before.iter().map(shifted));
            // The start of a track joins nothing.
            let late = if from.start == 0 { 0 } else { ramp.saturating_sub(length(to)) };
            let (inside, after) =
                later.split_at(later.partition_point(|it| it.frame < from.end + late));
            points.extend(pin(to.start, from.start));
            if late == 0 && !to.is_empty() {
                points.extend(inside.iter().map(shifted));
            }
            points.extend(pin(to.end + late, from.end + late));
            rest = after;
        }
        points.extend(rest.iter().map(shifted));
        *self = Self::without_idle_pins(points);
    }

    /// Lays the line over `from` down again from `to` on, with ramps outside that.
    pub(crate) fn carry(&mut self, from: &Range<u64>, to: u64, ramp: u64) {
        let end = to + length(from);
        let pin = |frame, old| self.at(old).map(|it| (Point { frame, value: it as f32 }, true));
        let (before, after) = (to.saturating_sub(ramp), end + ramp);
        let kept = |frames: Range<u64>| self.0.iter().filter(move |it| frames.contains(&it.frame));
        let carried = |it: &Point| (Point { frame: it.frame - from.start + to, ..*it }, false);
        let mut points = Vec::from_iter(kept(0..before).map(|&it| (it, false)));
        points.extend([pin(before, before), pin(to, from.start)].into_iter().flatten());
        points.extend(kept(from.clone()).map(carried));
        points.extend([pin(end, from.end), pin(after, after)].into_iter().flatten());
        points.extend(kept(after..u64::MAX).map(|&it| (it, false)));
        *self = Self::without_idle_pins(points);
    }

    /// Of points that are each marked as a pin or not, those that are no pins or shape the line.
    fn without_idle_pins(mut points: Vec<(Point, bool)>) -> Self {
        const UNHEARD: f64 = 1e-6;
        // Of several at one frame the last counts.
        points.reverse();
        points.dedup_by(|earlier, later| earlier.0.frame >= later.0.frame);
        points.reverse();
        let mut kept = Vec::new();
        for (index, &(point, is_pin)) in points.iter().enumerate() {
            let next = points.get(index + 1).map(|(next, _)| next);
            let without = between(kept.last(), next, point.frame);
            if !(is_pin && without.is_some_and(|it| (it - f64::from(point.value)).abs() < UNHEARD))
            {
                kept.push(Point { frame: point.frame.min(MAX_FRAMES), ..point });
            }
        }
        kept.dedup_by_key(|point| point.frame);
        Self(kept)
    }

    /// The same line at another rate.
    pub(crate) fn rescale(&mut self, frame: impl Fn(u64) -> u64) {
        let points = std::mem::take(&mut self.0);
        self.overwrite(points.iter().map(|it| Point { frame: frame(it.frame), ..*it }).collect());
    }

    pub(crate) fn is_sound(&self, values: std::ops::RangeInclusive<f32>) -> bool {
        self.0.is_sorted_by(|a, b| a.frame < b.frame)
            && self.0.iter().all(|point| point.frame <= MAX_FRAMES && values.contains(&point.value))
    }
}

fn between(before: Option<&Point>, after: Option<&Point>, frame: u64) -> Option<f64> {
    let (Some(a), Some(b)) = (before, after) else {
        return before.or(after).map(|point| point.value.into());
    };
    let share = (frame - a.frame) as f64 / (b.frame - a.frame) as f64;
    Some(f64::from(a.value) + (f64::from(b.value) - f64::from(a.value)) * share)
}
