//! Finding a block's place in a run without starting from the top each time.

use std::ops::Range;

use super::{Run, View};
use crate::Result;
use crate::store::Store;

/// The joins that led down to the last block, each with its first frame.
#[derive(Default)]
pub(super) struct Trail(Vec<(u64, Run)>);

impl Trail {
    /// The smallest part of `run` that holds all of `range`, and where `range` lies in that part.
    pub fn narrow(
        &mut self,
        store: &Store,
        run: Run,
        range: Range<u64>,
    ) -> Result<(Run, Range<u64>)> {
        if self.0.first() != Some(&(0, run)) {
            self.0.clear();
        }
        let holds =
            |(first, part): (u64, Run)| first <= range.start && range.end <= first + part.frames;
        let passed = std::iter::from_fn(|| self.0.pop()).find(|&step| holds(step));
        let (mut first, mut part) = passed.unwrap_or((0, run));
        loop {
            self.0.push((first, part));
            let View::Join(left, right) = store.view(part)? else { break };
            let sides = [(first, left), (first + left.frames, right)];
            let Some(side) = sides.into_iter().find(|&side| holds(side)) else { break };
            (first, part) = side;
        }
        Ok((part, range.start - first..range.end - first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::{Body, Node};

    #[test]
    fn a_range_is_found_wherever_the_last_one_was() {
        let store = Store::create("".as_ref()).unwrap();
        let spans = Vec::from_iter((0..50).map(|take| {
            let body = Body::Span { take, start: 0 };
            let node = Node { height: 0, load: 1, peak: Default::default(), body };
            Run { address: store.draft(node), frames: 10 }
        }));
        let from = |first: usize| {
            spans[first..].iter().fold(Run::EMPTY, |run, &span| store.join(run, span).unwrap())
        };
        let runs = [from(0), from(1)];
        let (mut random, mut trail) = (fastrand::Rng::with_seed(1), Trail::default());
        for turn in 0..1000 {
            let (which, frame) = (turn / 7 % 2, random.u64(..490));
            let found = trail.narrow(&store, runs[which], frame..frame + 1).unwrap();
            assert_eq!(found, (spans[which + frame as usize / 10], frame % 10..frame % 10 + 1));
        }
    }
}
