//! What keeps the work on a run in bounds, whatever the file holds. A checksum shows only that a
//! node is as it was written, and not that this program wrote it.

use std::collections::HashMap;

use super::effect::MAX_LOAD;
use super::{Node, Run, View};
use crate::store::Store;
use crate::{CLUSTER_FRAMES, Error, Result};

/// No balanced rope of `MAX_FRAMES` is taller.
const MAX_HEIGHT: u8 = 64;
/// The most pieces of a track that are listed one by one. Each paste can double them.
pub(crate) const MAX_PIECES: u64 = 1 << 18;

impl Store {
    /// Refuses a stored node that reaches outside its take or its fade, or understates what lies
    /// under it. Height and load then bound the depth of a walk, and the work for one frame.
    pub(super) fn check_node(&self, run: Run, node: Node, view: View) -> Result<()> {
        let ends_by = |start: u64, end| start.saturating_add(run.frames) <= end;
        // A child that cannot be read is an error only for whoever goes there.
        let traits = |child| self.traits(child).unwrap_or_default();
        let bears = |a, b| traits(a).1.saturating_add(traits(b).1) < node.load;
        let is_sound = match view {
            View::Span { take, start } if !ends_by(start, self.shape(take)?.frames) => {
                return Err(Error::Damaged(format!("a region does not fit take {take}")));
            }
            View::Silence | View::Span { .. } => true,
            View::Join(left, right) => [left, right]
                .map(traits)
                .iter()
                .all(|&(height, load, _)| height < node.height && load <= node.load),
            View::Cross(from, to, ramp) => {
                ramp.length < u64::MAX && ends_by(ramp.skipped, ramp.length) && bears(from, to)
            }
            View::Sum(first, second) => bears(first, second),
            View::Scale(child, _) | View::Reverse(child) => bears(child, Run::EMPTY),
        };
        match is_sound && node.height <= MAX_HEIGHT && node.load <= MAX_LOAD {
            true => Ok(()),
            false => {
                Err(Error::Damaged(format!("the link at address {} is out of range", run.address)))
            }
        }
    }

    /// How many silences and clusters of spans a run has, at a cost that follows its nodes.
    pub fn pieces(&self, run: Run) -> Result<u64> {
        self.count_pieces(run, &mut HashMap::new())
    }

    fn count_pieces(&self, run: Run, known: &mut HashMap<(u64, u64), u64>) -> Result<u64> {
        if let Some(&count) = known.get(&(run.address, run.frames)) {
            return Ok(count);
        }
        let count = match self.view(run)? {
            View::Silence => 1,
            View::Span { .. } => run.frames.div_ceil(CLUSTER_FRAMES),
            View::Join(a, b) | View::Cross(a, b, _) | View::Sum(a, b) => {
                self.count_pieces(a, known)? + self.count_pieces(b, known)?
            }
            View::Scale(child, _) | View::Reverse(child) => self.count_pieces(child, known)?,
        };
        known.insert((run.address, run.frames), count);
        Ok(count)
    }
}
