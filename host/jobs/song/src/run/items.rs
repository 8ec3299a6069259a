//! A run as items that may overlap, which is how other editors hold a track.

use std::collections::HashMap;
use std::ops::Range;

use super::{Curve, MAX_PIECES, Ramp, Run, View, length, mirror};
use crate::Result;
use crate::error::require;
use crate::store::Store;

/// A span of a take on a track. The items of a run add up to its audio.
pub(crate) struct Item {
    pub time: Range<u64>,
    pub source: Source,
    /// Its first frame in the source.
    pub offset: u64,
    pub gain: f64,
    pub fade_in: Option<Fade>,
    pub fade_out: Option<Fade>,
    /// The fades that are not whole, or that lie on top of another.
    pub slopes: Vec<Slope>,
}

/// A take, or the same backwards.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Source {
    pub take: u64,
    pub reversed: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Fade {
    pub curve: Curve,
    pub frames: u64,
}

/// A fade of which an item covers a part.
#[derive(Clone, Copy)]
pub(crate) struct Slope {
    pub fade: Fade,
    rises: bool,
    /// The frames of the fade before the item.
    skipped: u64,
}

impl Slope {
    /// The gain so many frames into the item.
    pub fn gain(self, frames: f64) -> f64 {
        let progress = (self.skipped as f64 + frames) / self.fade.frames as f64;
        let (leaving, coming) = self.fade.curve.gains(progress);
        if self.rises { coming } else { leaving }
    }
}

impl Store {
    pub fn items(&self, run: Run) -> Result<Vec<Item>> {
        require!(
            self.pieces(run)? <= MAX_PIECES,
            "a track has more than {MAX_PIECES} regions; bounce it first"
        );
        let mut items = Vec::new();
        self.gather_items(run, 0, &mut items)?;
        items.sort_by_key(|item| item.time.start);
        Ok(unite(items))
    }

    fn gather_items(&self, run: Run, origin: u64, items: &mut Vec<Item>) -> Result<()> {
        let first = items.len();
        match self.view(run)? {
            View::Silence => {}
            View::Span { take, start } => items.push(Item {
                time: origin..origin + run.frames,
                source: Source { take, reversed: false },
                offset: start,
                gain: 1.0,
                fade_in: None,
                fade_out: None,
                slopes: Vec::new(),
            }),
            View::Join(left, right) => {
                self.gather_items(left, origin, items)?;
                self.gather_items(right, origin + left.frames, items)?;
            }
            View::Cross(from, to, Ramp { curve, skipped, length: frames }) => {
                for (side, rises) in [(from, false), (to, true)] {
                    let first = items.len();
                    self.gather_items(side, origin, items)?;
                    for item in &mut items[first..] {
                        let skipped = skipped + item.time.start - origin;
                        item.slopes.push(Slope { fade: Fade { curve, frames }, rises, skipped });
                    }
                }
            }
            View::Sum(one, other) => {
                self.gather_items(one, origin, items)?;
                self.gather_items(other, origin, items)?;
            }
            View::Scale(child, gain) => {
                self.gather_items(child, origin, items)?;
                items[first..].iter_mut().for_each(|item| item.gain *= gain);
            }
            View::Reverse(child) => {
                self.gather_items(child, 0, items)?;
                for item in &mut items[first..] {
                    let frames = length(&item.time);
                    item.time = mirror(&item.time, origin + run.frames);
                    item.source.reversed ^= true;
                    item.offset = self.shape(item.source.take)?.frames - item.offset - frames;
                    for slope in &mut item.slopes {
                        slope.rises ^= true;
                        slope.skipped = slope.fade.frames - slope.skipped - frames;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Joins each whole fade to the item that plays on from it or leads into it.
fn unite(items: Vec<Item>) -> Vec<Item> {
    let mut united: Vec<Item> = Vec::new();
    // The items that could go on, by what would have to come next.
    let mut open = HashMap::new();
    for mut item in items {
        let frames = length(&item.time);
        if let [Slope { fade, rises, .. }] = item.slopes[..]
            && fade.frames == frames
        {
            *(if rises { &mut item.fade_in } else { &mut item.fade_out }) = Some(fade);
            item.slopes.clear();
        }
        let key = |passed| {
            (item.source, item.gain.to_bits(), item.time.start + passed, item.offset + passed)
        };
        let (own, next) = (key(0), key(frames));
        let goes_on = item.slopes.is_empty() && item.fade_out.is_none();
        let follows = item.slopes.is_empty() && item.fade_in.is_none();
        let index = match follows.then(|| open.remove(&own)).flatten() {
            Some(index) => {
                let earlier: &mut Item = &mut united[index];
                earlier.time.end = item.time.end;
                earlier.fade_out = item.fade_out;
                index
            }
            None => {
                united.push(item);
                united.len() - 1
            }
        };
        if goes_on {
            open.insert(next, index);
        }
    }
    united
}
