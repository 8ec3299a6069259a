//! The edits on one run: where each fade lies, and how long it is.

use std::ops::Range;

use crate::run::{Run, View, length};
use crate::store::Store;
use crate::{Curve, Result};

/// Makes joins with a fade of `fade` frames, shortened to the audio that is there.
#[derive(Clone, Copy)]
pub struct Joiner<'a> {
    pub store: &'a Store,
    pub fade: u64,
    pub curve: Curve,
}

impl Joiner<'_> {
    /// Removes `area`. Head and tail overlap by the fade.
    pub fn cut(self, run: Run, area: Range<u64>) -> Result<Run> {
        self.locally(run, area, |run, area| {
            let (head, tail) =
                (self.store.slice(run, 0..area.start)?, self.store.tail(run, area.end)?);
            self.overlap(head, tail, self.fade)
        })
    }

    /// Removes exactly `area`. The fade is centred on the join, and reaches into the area.
    pub fn cut_keeping_time(self, run: Run, area: Range<u64>) -> Result<Run> {
        self.locally(run, area, |run, area| {
            let (head, tail) = (area.start, run.frames - area.end);
            let fade = if head.min(tail) == 0 { 0 } else { self.fade };
            let (before, after) = ((fade / 2).min(head), fade.div_ceil(2).min(tail));
            let head = self.store.slice(run, 0..area.start + after)?;
            self.overlap(head, self.store.tail(run, area.end - before)?, before + after)
        })
    }

    /// Opens a gap at `at` for `clip`, which overlaps the head and the tail by the fade.
    pub fn insert(self, run: Run, at: u64, clip: Run) -> Result<Run> {
        self.locally(run, at..at, |run, Range { start: at, .. }| {
            let (first, second) = self.share(clip, at, run.frames.saturating_sub(at));
            let head = self.overlap(self.store.slice(run, 0..at)?, clip, first)?;
            self.overlap(head, self.store.tail(run, at)?, second)
        })
    }

    /// Puts `clip` in the place of `area`, whatever their lengths. The fades lie inside the clip,
    /// against what followed the head and what led up to the tail.
    pub fn replace(self, run: Run, area: Range<u64>, clip: Run) -> Result<Run> {
        self.locally(run, area, |run, area| {
            let (first, second) = self.inner_fades(run, &area, clip);
            let head = self.overlap(self.store.slice(run, 0..area.start + first)?, clip, first)?;
            self.overlap(head, self.store.tail(run, area.end - second)?, second)
        })
    }

    pub fn paste(self, run: Run, at: u64, clip: Run) -> Result<Run> {
        self.replace(run, at..at + clip.frames, clip)
    }

    /// Adds `clip` from `at` on, faded in and out.
    pub fn mix(self, run: Run, at: u64, clip: Run) -> Result<Run> {
        let area = at..at + clip.frames;
        let (first, second) = self.inner_fades(run, &area, clip);
        let faded = self.overlap(Run::silence(first), clip, first)?;
        let faded = self.overlap(faded, Run::silence(second), second)?;
        let sum = self.store.sum(self.store.slice(run, area.clone())?, faded)?;
        Self { fade: 0, ..self }.replace(run, area, sum)
    }

    /// Silences all of `area`. The head fades out before it, and the tail fades in after it.
    pub fn clear(self, run: Run, area: Range<u64>) -> Result<Run> {
        self.locally(run, area, |run, area| {
            let (head, tail) =
                (self.store.slice(run, 0..area.start)?, self.store.tail(run, area.end)?);
            let (first, second) = (self.fade.min(head.frames), self.fade.min(tail.frames));
            let head = self.overlap(head, Run::silence(first + length(&area) + second), first)?;
            self.overlap(head, tail, second)
        })
    }

    /// Ramps `area` up or down. Only its silent end makes a join.
    pub fn ramp(self, run: Run, area: Range<u64>, rising: bool) -> Result<Run> {
        let (audio, silence) = (self.store.slice(run, area.clone())?, Run::silence(length(&area)));
        let smooth = Self { curve: Curve::Linear, ..self };
        if rising {
            let ramp = self.store.cross(silence, audio, self.curve)?;
            let head = smooth.paste(self.store.slice(run, 0..area.end)?, area.start, ramp)?;
            self.store.join(head, self.store.tail(run, area.end)?)
        } else {
            let ramp = self.store.cross(audio, silence, self.curve)?;
            let tail = smooth.paste(self.store.tail(run, area.start)?, 0, ramp)?;
            self.store.join(self.store.slice(run, 0..area.start)?, tail)
        }
    }

    /// Changes the level of `area`. Both sides of each join are alike, so the fades are linear.
    pub fn gain(self, run: Run, area: Range<u64>, gain: f64) -> Result<Run> {
        let scaled = self.store.scale(self.store.slice(run, area.clone())?, gain)?;
        Self { curve: Curve::Linear, ..self }.replace(run, area, scaled)
    }

    pub fn reverse(self, run: Run, area: Range<u64>) -> Result<Run> {
        let reversed = self.store.reverse(self.store.slice(run, area.clone())?)?;
        self.replace(run, area, reversed)
    }

    /// Makes the end of the loop `area` run into its start, and still into the tail.
    pub fn seam(self, run: Run, area: Range<u64>) -> Result<Run> {
        let fade = self.fade.min(area.start).min(length(&area));
        let release = fade.min(run.frames - area.end);
        let start = self.store.slice(run, area.start - fade..area.start + release)?;
        let head = self.overlap(self.store.slice(run, 0..area.end)?, start, fade)?;
        self.overlap(head, self.store.tail(run, area.end)?, release)
    }

    /// Applies `edit` to the smallest subtree that holds `area` with room for its fades. Above
    /// that, one node a level is new, where cutting the whole run apart would make several.
    fn locally(
        self,
        run: Run,
        area: Range<u64>,
        edit: impl FnOnce(Run, Range<u64>) -> Result<Run>,
    ) -> Result<Run> {
        match self.store.view(run)? {
            View::Join(left, right) if area.end + self.fade < left.frames => {
                self.store.join(self.locally(left, area, edit)?, right)
            }
            View::Join(left, right) if area.start > left.frames + self.fade => {
                let area = area.start - left.frames..area.end - left.frames;
                self.store.join(left, self.locally(right, area, edit)?)
            }
            _ => edit(run, area),
        }
    }

    /// The fades at the start and the end of a clip that takes the place of `area`.
    fn inner_fades(self, run: Run, area: &Range<u64>, clip: Run) -> (u64, u64) {
        let after_head = match area.start {
            0 => 0,
            start if start > run.frames => u64::MAX,
            start => run.frames - start,
        };
        self.share(clip, after_head, if area.end < run.frames { area.end } else { 0 })
    }

    /// Two fades within the given limits that also fit in `clip` together.
    fn share(self, clip: Run, first: u64, second: u64) -> (u64, u64) {
        let room = if first.min(second) > 0 { clip.frames / 2 } else { clip.frames };
        (self.fade.min(first).min(room), self.fade.min(second).min(room))
    }

    /// Joins two runs so that the end of one and the start of the other sound together.
    fn overlap(self, head: Run, tail: Run, fade: u64) -> Result<Run> {
        let store = self.store;
        let fade = fade.min(head.frames).min(tail.frames);
        let kept = head.frames - fade;
        let seam = store.cross(store.tail(head, kept)?, store.slice(tail, 0..fade)?, self.curve)?;
        store.chain([store.slice(head, 0..kept)?, seam, store.tail(tail, fade)?])
    }
}
