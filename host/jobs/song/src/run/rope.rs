//! Cutting and joining runs, with the balance of an AVL tree.

use std::collections::HashSet;
use std::ops::Range;

use super::{Body, Node, Ramp, Run, View, divide, length, mirror};
use crate::Result;
use crate::store::{Peak, Store};

impl Store {
    pub fn span(&self, take: u64, frames: Range<u64>) -> Result<Run> {
        let peak = self.take_peak(take, frames.clone(), 0)?.into();
        let body = Body::Span { take, start: frames.start };
        Ok(Run {
            address: self.draft(Node { height: 0, load: 1, peak, body }),
            frames: length(&frames),
        })
    }

    /// The frames of `run` in `range`, with silence where that passes its end.
    pub fn slice(&self, run: Run, range: Range<u64>) -> Result<Run> {
        if range.end > run.frames {
            let (inside, beyond) = divide(&range, run.frames);
            return self.join(self.slice(run, inside)?, Run::silence(length(&beyond)));
        }
        if range.is_empty() {
            return Ok(Run::EMPTY);
        }
        if range == (0..run.frames) {
            return Ok(run);
        }
        let part = |child| self.slice(child, range.clone());
        match self.view(run)? {
            View::Silence => Ok(Run::silence(length(&range))),
            View::Span { take, start } => self.span(take, start + range.start..start + range.end),
            View::Join(left, right) => {
                let (before, after) = divide(&range, left.frames);
                self.join(self.slice(left, before)?, self.slice(right, after)?)
            }
            View::Cross(from, to, ramp) => {
                let ramp = Ramp { skipped: ramp.skipped + range.start, ..ramp };
                self.effect(View::Cross(part(from)?, part(to)?, ramp))
            }
            View::Sum(first, second) => self.effect(View::Sum(part(first)?, part(second)?)),
            View::Scale(child, gain) => self.effect(View::Scale(part(child)?, gain)),
            View::Reverse(child) => {
                self.effect(View::Reverse(self.slice(child, mirror(&range, run.frames))?))
            }
        }
    }

    /// All of `run` from `start` on.
    pub fn tail(&self, run: Run, start: u64) -> Result<Run> {
        self.slice(run, start.min(run.frames)..run.frames)
    }

    pub fn chain<const N: usize>(&self, runs: [Run; N]) -> Result<Run> {
        runs.into_iter().try_fold(Run::EMPTY, |left, right| self.join(left, right))
    }

    pub fn join(&self, left: Run, right: Run) -> Result<Run> {
        if left.frames == 0 || right.frames == 0 {
            return Ok(if left.frames == 0 { right } else { left });
        }
        if left.is_silent() && right.is_silent() {
            return Ok(Run::silence(left.frames + right.frames));
        }
        let lean = self.lean(left, right)?;
        if lean < -1
            && let View::Join(outer, inner) = self.view(left)?
        {
            return self.balance(outer, self.join(inner, right)?);
        }
        if lean > 1
            && let View::Join(inner, outer) = self.view(right)?
        {
            return self.balance(self.join(left, inner)?, outer);
        }
        self.pair(left, right)
    }

    /// Where the last audio of `run` ends.
    pub fn sounding_frames(&self, run: Run) -> Result<u64> {
        self.last_audio(run, &mut HashSet::new())
    }

    /// The walk ends at the first audio that it meets, so a node that it meets again has none.
    fn last_audio(&self, run: Run, met: &mut HashSet<u64>) -> Result<u64> {
        if !met.insert(run.address) {
            return Ok(0);
        }
        match self.view(run)? {
            View::Silence => Ok(0),
            View::Join(left, right) => match self.last_audio(right, met)? {
                0 => self.last_audio(left, met),
                frames => Ok(left.frames + frames),
            },
            View::Scale(child, _) => self.last_audio(child, met),
            _ => Ok(run.frames),
        }
    }

    /// How much taller `right` is than `left`.
    fn lean(&self, left: Run, right: Run) -> Result<i16> {
        Ok(i16::from(self.traits(right)?.0) - i16::from(self.traits(left)?.0))
    }

    /// Joins runs whose heights differ by two at most, rotating if they do.
    fn balance(&self, left: Run, right: Run) -> Result<Run> {
        let lean = self.lean(left, right)?;
        if lean < -1
            && let View::Join(outer, inner) = self.view(left)?
        {
            return match self.view(inner)? {
                View::Join(a, b) if self.lean(outer, inner)? > 0 => {
                    self.pair(self.pair(outer, a)?, self.pair(b, right)?)
                }
                _ => self.pair(outer, self.pair(inner, right)?),
            };
        }
        if lean > 1
            && let View::Join(inner, outer) = self.view(right)?
        {
            return match self.view(inner)? {
                View::Join(a, b) if self.lean(inner, outer)? < 0 => {
                    self.pair(self.pair(left, a)?, self.pair(b, outer)?)
                }
                _ => self.pair(self.pair(left, inner)?, outer),
            };
        }
        self.pair(left, right)
    }

    fn pair(&self, left: Run, right: Run) -> Result<Run> {
        let (a, b) = (self.traits(left)?, self.traits(right)?);
        let node = Node {
            height: a.0.max(b.0).saturating_add(1),
            load: a.1.max(b.1),
            peak: Peak::from(a.2).merge(b.2.into()).into(),
            body: Body::Join { left: left.address, right: right.address, left_frames: left.frames },
        };
        Ok(Run { address: self.draft(node), frames: left.frames + right.frames })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_of_the_audio_is_found_behind_a_silence_doubled_many_times() {
        let store = Store::create("".as_ref()).unwrap();
        let body = Body::Span { take: 1, start: 0 };
        let address = store.draft(Node { height: 0, load: 1, peak: Default::default(), body });
        let silence = (0..39).fold(Run::silence(1), |half, _| store.pair(half, half).unwrap());
        let run = store.pair(Run { address, frames: 7 }, silence).unwrap();
        assert_eq!(store.sounding_frames(run).unwrap(), 7);
    }
}
