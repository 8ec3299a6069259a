//! A track as the list of regions and fades that a user sees.

use std::ops::Range;

use serde::Serialize;

use super::{MAX_PIECES, Run, View, divide, length, mirror};
use crate::error::require;
use crate::store::Store;
use crate::{Project, Result, Track};

/// A stretch of a track that is not silence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// Where it lies on the track.
    pub frames: Range<u64>,
    /// What it plays.
    pub kind: RegionKind,
}

/// What a region plays.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum RegionKind {
    /// A span of a take.
    Take {
        /// The take's number.
        take: u64,
        /// The take's name.
        name: String,
        /// The first frame of the span, in the take.
        offset: u64,
        /// Whether the span plays backwards.
        reversed: bool,
    },
    /// A rise from silence.
    FadeIn,
    /// A fall to silence.
    FadeOut,
    /// A fade from one sound to another.
    CrossFade,
    /// Several sounds added together.
    Mix,
    /// Regions that are too short to be listed one by one.
    Several,
}

impl Project {
    /// The regions of a track that touch `range`, whole and in order. Neighbours that together
    /// last no more than `detail` frames may come as one, which bounds the cost; 0 lists them all.
    pub fn regions(&self, track: &Track, range: Range<u64>, detail: u64) -> Result<Vec<Region>> {
        let run = track.lane().run;
        let mut walk = Walk { store: &self.store, detail, joins: 0, regions: Vec::new() };
        self.store.read(|| walk.visit(run, 0, divide(&range, run.frames).0))?;
        walk.regions.dedup_by(|next, region| region.absorb(next));
        Ok(walk.regions)
    }
}

impl Region {
    /// Extends this region by `next` if that simply plays on.
    fn absorb(&mut self, next: &Self) -> bool {
        let continues = match (&self.kind, &next.kind) {
            (
                RegionKind::Take { take: a, offset: first, reversed: false, .. },
                RegionKind::Take { take: b, offset: second, reversed: false, .. },
            ) => a == b && first + length(&self.frames) == *second,
            (RegionKind::Mix, RegionKind::Mix) => true,
            _ => false,
        } && self.frames.end == next.frames.start;
        if continues {
            self.frames.end = next.frames.end;
        }
        continues
    }
}

struct Walk<'a> {
    store: &'a Store,
    detail: u64,
    joins: u64,
    regions: Vec<Region>,
}

impl Walk<'_> {
    fn visit(&mut self, run: Run, origin: u64, range: Range<u64>) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        let kind = match self.store.view(run)? {
            View::Silence => return Ok(()),
            View::Span { take, start: offset } => RegionKind::Take {
                take,
                name: self.store.take(take)?.name,
                offset,
                reversed: false,
            },
            View::Join(..) if run.frames <= self.detail => RegionKind::Several,
            View::Join(left, right) => {
                self.joins += 1;
                require!(
                    self.joins < MAX_PIECES,
                    "the track has more than {MAX_PIECES} regions and gaps there; choose a shorter range"
                );
                let (before, after) = divide(&range, left.frames);
                self.visit(left, origin, before)?;
                return self.visit(right, origin + left.frames, after);
            }
            View::Cross(from, ..) if from.is_silent() => RegionKind::FadeIn,
            View::Cross(_, to, _) if to.is_silent() => RegionKind::FadeOut,
            View::Cross(..) => RegionKind::CrossFade,
            View::Sum(..) => RegionKind::Mix,
            View::Scale(child, _) => return self.visit(child, origin, range),
            View::Reverse(child) => return self.visit_reversed(child, origin, range),
        };
        self.regions.push(Region { frames: origin..origin + run.frames, kind });
        Ok(())
    }

    fn visit_reversed(&mut self, run: Run, origin: u64, range: Range<u64>) -> Result<()> {
        let first = self.regions.len();
        self.visit(run, 0, mirror(&range, run.frames))?;
        self.regions[first..].reverse();
        for Region { frames, kind } in &mut self.regions[first..] {
            *frames = mirror(frames, origin + run.frames);
            match kind {
                RegionKind::Take { reversed, .. } => *reversed = !*reversed,
                RegionKind::FadeIn => *kind = RegionKind::FadeOut,
                RegionKind::FadeOut => *kind = RegionKind::FadeIn,
                _ => {}
            }
        }
        Ok(())
    }
}
