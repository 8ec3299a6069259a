//! Keeping metadata on the audio that it marks.

use std::ops::Range;

use log::warn;

use super::{Home, Metadata, Opaque};

/// Enough frames that some are left of them at any speed.
const NEIGHBOURHOOD: u64 = 8;
/// Past the end of any recording.
const FAR: u64 = 1 << 56;
/// Chunks that hold no positions or lengths.
const TIMELESS: [&[u8; 4]; 9] =
    [b"iXML", b"axml", b"_PMX", b"umid", b"chna", b"DISP", b"CSET", b"AESD", b"CHAN"];

impl Metadata {
    /// Moves the cue points, the loops after the first, and the time stamp with their audio.
    ///
    /// `moved` says where a span of frames lies after an edit, and gives an empty span for one that
    /// was removed. What has no place any more is dropped, with a warning in the log. So are
    /// uninterpreted chunks that may hold positions, if anything moved.
    pub fn follow(&mut self, moved: impl Fn(Range<u64>) -> Range<u64>) {
        let before = self.cues.len();
        self.cues.retain_mut(|cue| {
            let Range { start, end } = cue.span;
            let around = start.saturating_sub(NEIGHBOURHOOD)..end.saturating_add(NEIGHBOURHOOD);
            let survives = !moved(around).is_empty();
            cue.span = moved(start..end);
            survives
        });
        self.cues.sort_by_key(|cue| cue.span.start);
        if self.cues.len() < before {
            warn!("the edit removed {} of {before} cue points", before - self.cues.len());
        }

        self.further_loops.retain_mut(|further| {
            further.span = moved(further.span.clone());
            if further.span.is_empty() {
                warn!("the edit removed one of the loops after the first");
            }
            !further.span.is_empty()
        });

        if let Some(broadcast) = &mut self.broadcast {
            let first = first_kept(&moved);
            let stamp = broadcast.time_reference().saturating_add(first);
            broadcast.set_time_reference(stamp.saturating_sub(moved(first..FAR).start));
        }

        if [0..NEIGHBOURHOOD, 0..FAR].into_iter().any(|span| moved(span.clone()) != span) {
            for stale in self.opaque.extract_if(.., |opaque| !is_timeless(opaque)) {
                warn!("the {} was dropped, as it may no longer fit the audio", stale.describe());
            }
        }
    }

    /// Moves everything as a change of speed does, which takes each frame to the one that `scale`
    /// gives. A time stamp stays as it is.
    pub fn stretch(&mut self, scale: impl Fn(u64) -> u64) {
        // Nothing is removed, however steep the ratio.
        let cues = std::mem::take(&mut self.cues);
        let broadcast = self.broadcast.take();
        self.follow(|span| scale(span.start)..scale(span.end));
        self.broadcast = broadcast;
        self.cues = cues;
        for cue in &mut self.cues {
            cue.span = scale(cue.span.start)..scale(cue.span.end);
        }
    }
}

/// The first frame that an edit kept.
fn first_kept(moved: impl Fn(Range<u64>) -> Range<u64>) -> u64 {
    if !moved(0..NEIGHBOURHOOD).is_empty() {
        return 0;
    }
    let mut search = 0..FAR;
    while search.end - search.start > 1 {
        let middle = search.start.midpoint(search.end);
        if moved(0..middle).is_empty() {
            search.start = middle;
        } else {
            search.end = middle;
        }
    }
    search.start
}

fn is_timeless(opaque: &Opaque) -> bool {
    opaque.home != Home::FlacCueSheet && TIMELESS.contains(&&opaque.chunk.name)
}
