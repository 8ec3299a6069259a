//! Which bridges a track needs.
//!
//! A track is played by a series of reads, each within one cluster. What counts for the disk is
//! the time from one read to the next, so a read's length includes any silence after it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::run::{MAX_PIECES, Run, View, length, mirror};
use crate::store::Store;
use crate::{CLUSTER_FRAMES, Result};

/// Frames of a take that lie in one cluster.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slice {
    pub take: u64,
    pub frames: Range<u64>,
}

/// A stretch of a track that one access to the disk covers. With several slices, it is a bridge.
pub struct Window {
    pub time: Range<u64>,
    pub slices: Vec<Slice>,
}

/// A slice, and when it sounds.
struct Read {
    start: u64,
    slice: Slice,
    backwards: bool,
}

impl Read {
    fn end(&self) -> u64 {
        self.start + length(&self.slice.frames)
    }

    /// Whether `next` plays on from where this ends, in the take as on the track.
    fn leads_to(&self, next: &Self) -> bool {
        let (earlier, later) = if self.backwards { (next, self) } else { (self, next) };
        (self.slice.take, self.backwards, self.end())
            == (next.slice.take, next.backwards, next.start)
            && earlier.slice.frames.end == later.slice.frames.start
    }

    fn cluster(&self) -> u64 {
        self.slice.frames.start / CLUSTER_FRAMES
    }

    /// The part that sounds during `time`.
    fn during(&self, time: Range<u64>) -> Option<Slice> {
        let offset = |frame: u64| frame.clamp(self.start, self.end()) - self.start;
        let (part, Slice { take, frames }) = (offset(time.start)..offset(time.end), &self.slice);
        let frames = match self.backwards {
            true => mirror(&part, frames.end),
            false => frames.start + part.start..frames.start + part.end,
        };
        (!frames.is_empty()).then_some(Slice { take: *take, frames })
    }
}

/// Divides a track into windows of at least `threshold` frames, if it is that long. One that has
/// too many pieces to list gets none, and so plays from its takes.
pub fn plan(store: &Store, run: Run, threshold: u64) -> Result<Vec<Window>> {
    if store.pieces(run)? > MAX_PIECES {
        return Ok(Vec::new());
    }
    let mut reads = Vec::new();
    gather(store, run, 0, &mut reads)?;
    let reads = coalesce(reads);
    let piece = |(index, read): (usize, &Read)| Piece {
        time: read.start..reads.get(index + 1).map_or(run.frames, |next| next.start),
        after_join: reads[..index]
            .last()
            .is_some_and(|last| last.end() >= read.start && !last.leads_to(read)),
    };
    let pieces: Vec<_> = reads.iter().enumerate().map(piece).collect();
    let window = |time: Range<u64>| {
        let first = pieces
            .partition_point(|piece| piece.time.start < time.start && piece.time.end <= time.start);
        let end = pieces.partition_point(|piece| piece.time.start < time.end);
        // A read that is not divided comes whole, with the part that fades out under the next one.
        let slice = |(read, piece): (&Read, &Piece)| {
            read.during(time.start..if piece.time.end > time.end { time.end } else { u64::MAX })
        };
        let slices = reads[first..end].iter().zip(&pieces[first..end]).filter_map(slice).collect();
        Window { time, slices }
    };
    Ok(group(&pieces, threshold).into_iter().map(window).collect())
}

fn gather(store: &Store, run: Run, origin: u64, reads: &mut Vec<Read>) -> Result<()> {
    match store.view(run)? {
        View::Silence => {}
        View::Span { take, start } => {
            let (mut frame, end) = (start, start + run.frames);
            while frame < end {
                let frames = frame..end.min((frame + 1).next_multiple_of(CLUSTER_FRAMES));
                let start = origin + frame - start;
                frame = frames.end;
                reads.push(Read { start, slice: Slice { take, frames }, backwards: false });
            }
        }
        View::Join(left, right) => {
            gather(store, left, origin, reads)?;
            gather(store, right, origin + left.frames, reads)?;
        }
        View::Cross(first, second, _) | View::Sum(first, second) => {
            gather(store, first, origin, reads)?;
            gather(store, second, origin, reads)?;
        }
        View::Scale(child, _) => gather(store, child, origin, reads)?,
        View::Reverse(child) => {
            let first = reads.len();
            gather(store, child, 0, reads)?;
            for read in &mut reads[first..] {
                read.start = origin + run.frames - read.end();
                read.backwards = !read.backwards;
            }
        }
    }
    Ok(())
}

/// Puts reads in order, and unites those that a fade or a change of gain only seems to divide.
fn coalesce(mut reads: Vec<Read>) -> Vec<Read> {
    reads.sort_by_key(|read| read.start);
    let (mut united, mut sounding) = (Vec::<Read>::new(), Vec::<usize>::new());
    for read in reads {
        sounding.retain(|&index| united[index].end() >= read.start);
        let continued = |&&index: &&usize| {
            united[index].leads_to(&read) && united[index].cluster() == read.cluster()
        };
        match sounding.iter().find(continued) {
            Some(&index) => {
                let frames = &mut united[index].slice.frames;
                *frames = frames.start.min(read.slice.frames.start)
                    ..frames.end.max(read.slice.frames.end);
            }
            None => {
                sounding.push(united.len());
                united.push(read);
            }
        }
    }
    united
}

/// The time from one read to the next.
struct Piece {
    time: Range<u64>,
    /// Whether other audio is joined to its start, rather than silence or its take's last cluster.
    after_join: bool,
}

/// Applies the bridge table at each join, with `a` the window so far and `b` the next piece.
fn group(pieces: &[Piece], threshold: u64) -> Vec<Range<u64>> {
    let mut windows: Vec<Range<u64>> = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        let mut b = piece.time.clone();
        let Some(a) = windows.last_mut() else {
            windows.push(b);
            continue;
        };
        // A short piece with no join before it belongs to the one after it.
        let waits = !piece.after_join && index + 1 < pieces.len();
        if length(a) >= threshold && (length(&b) >= threshold || waits) {
            windows.push(b);
        } else if length(a) + length(&b) > CLUSTER_FRAMES {
            b.start = if length(a) < threshold { b.end - threshold } else { a.start + threshold };
            a.end = b.start;
            windows.push(b);
        } else {
            // If this is still short, the next piece gives more.
            a.end = b.end;
        }
    }
    if let [.., a, b] = &mut windows[..]
        && length(b) < threshold
    {
        // The track ends in a short window, so the previous one gives more.
        let whole = a.start..b.end;
        match length(&whole) > CLUSTER_FRAMES {
            true => (a.end, b.start) = (a.start + threshold, a.start + threshold),
            false => drop(windows.splice(windows.len() - 2.., [whole])),
        }
    }
    windows
}

#[cfg(test)]
mod tests {
    use super::*;

    const C: u64 = CLUSTER_FRAMES;
    const T: u64 = C / 2;

    /// The windows' lengths for regions that are given as the lengths of their pieces.
    fn windows(regions: &[&[u64]], threshold: u64) -> Vec<u64> {
        let (mut pieces, mut end) = (Vec::new(), 0);
        for (index, frames) in regions.iter().flat_map(|region| region.iter().enumerate()) {
            pieces.push(Piece { time: end..end + frames, after_join: index == 0 });
            end += frames;
        }
        group(&pieces, threshold).iter().map(length).collect()
    }

    #[test]
    fn each_case_of_the_table() {
        let join = |a, b| windows(&[&[C, a], &[b, C]], T);
        assert_eq!(join(T, 40_000), [C, T, 40_000, C], "both are long enough");
        assert_eq!(join(20_000, 60_000), [C, 80_000 - T, T, C], "a is short, over a cluster");
        assert_eq!(join(60_000, 20_000), [C, T, 80_000 - T, C], "b is short, over a cluster");
        assert_eq!(join(20_000, 30_000), [C, 50_000, C], "both are short, and enough together");
        assert_eq!(join(100, C - 100), [C, C, C], "exactly a cluster");
        assert_eq!(join(100, 200), [C, 300 + T, T], "more from the next cluster");
        assert_eq!(windows(&[&[C, 100], &[200]], T), [T, T + 300], "more from the previous one");
    }

    #[test]
    fn no_window_is_short_and_none_is_lost() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let threshold = random.u64(1..=T);
            let mut piece = || (1 + random.u64(..C)) >> random.u32(..8);
            let regions: Vec<_> = (0..8).map(|_| [piece(), piece()]).collect();
            let total: u64 = regions.iter().flatten().sum();
            let lengths = windows(&regions.iter().map(|r| &r[..]).collect::<Vec<_>>(), threshold);
            assert_eq!(lengths.iter().sum::<u64>(), total);
            assert!(lengths.iter().all(|&frames| (threshold.min(total)..=C).contains(&frames)));
        }
    }
}
