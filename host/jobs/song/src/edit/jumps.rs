//! Retiming a song by skipping and repeating spans, as links.

use crate::error::require;
use crate::run::Run;
use crate::song::check_length;
use crate::store::Store;
use crate::{Curve, EditOutcome, Project, Result, Song};

/// A place where a track goes on from elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Jump {
    /// The frame that would have come next.
    pub from: u64,
    /// The frame that comes instead.
    pub to: u64,
    /// The frames over which what follows `from` fades into what follows `to`.
    pub fade: u64,
}

impl Project {
    /// Makes every virtual track take the jumps that `jumps` gives for its track's index, in
    /// order, as one undo step. They were found in `song`, which must still be the current one.
    pub fn retime(
        &self,
        song: &Song,
        description: &str,
        jumps: impl Fn(usize) -> Vec<Jump>,
    ) -> Result<EditOutcome> {
        self.change(|current| {
            require!(current == song, "the song changed meanwhile; try again");
            for (index, track) in current.tracks.iter_mut().enumerate() {
                let jumps = jumps(index);
                for lane in &mut track.lanes {
                    lane.run = follow(&self.store, lane.run, &jumps)?;
                }
            }
            let outcome = EditOutcome::new(description.into());
            let every_track = (0..song.tracks.len()).collect();
            Ok(outcome.across(every_track).resizing(0..song.frames(), current.frames()))
        })
    }
}

pub(super) fn follow(store: &Store, run: Run, jumps: &[Jump]) -> Result<Run> {
    let (mut pieces, mut position) = (Vec::new(), 0);
    let touches = |jump: &Jump| jump.from.min(jump.to) < run.frames;
    for &Jump { from, to, fade } in
        &jumps[..jumps.iter().rposition(touches).map_or(0, |last| last + 1)]
    {
        require!(position <= from, "a jump must come after the fade of the one before");
        check_length(from.max(to).saturating_add(fade))?;
        pieces.push(store.slice(run, position..from)?);
        let [old, new] = [from, to].map(|start| store.slice(run, start..start + fade));
        pieces.push(store.cross(old?, new?, Curve::Linear)?);
        position = to + fade;
    }
    pieces.push(store.tail(run, position)?);
    join_all(store, &pieces)
}

/// Joins by halves: one piece at a time would leave a discarded path of nodes for each.
fn join_all(store: &Store, pieces: &[Run]) -> Result<Run> {
    match pieces {
        [only] => Ok(*only),
        _ => {
            let (left, right) = pieces.split_at(pieces.len() / 2);
            store.join(join_all(store, left)?, join_all(store, right)?)
        }
    }
}
