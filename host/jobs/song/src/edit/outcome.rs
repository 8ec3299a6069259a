//! What a change did.

use std::fmt;
use std::ops::Range;

use ferrotone_audio::AudioInfo;
use serde::Serialize;

use crate::run::length;
use crate::{Imported, PausesChanged, Song};

/// What a change did. It prints as its description and the song's new length.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EditOutcome {
    /// The words that the history has for it.
    pub description: String,
    /// The history entry that the song is now at.
    pub entry: u64,
    /// The song's length now.
    pub frames: u64,
    /// Where the edited audio now lies. After a cut it is empty, at the join.
    pub area: Option<Range<u64>>,
    /// The files that became takes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub imported: Vec<Imported>,
    /// After a stretch, which methods did it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stretched: Option<ferrotone_stretch::Work>,
    /// What it did to pauses, if it sought any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pauses: Option<PausesChanged>,
    #[serde(skip)]
    clock: String,
    /// The tracks that it acted on.
    #[serde(skip)]
    pub(crate) tracks: Vec<usize>,
    /// The spans that changed their length, in order.
    #[serde(skip)]
    pub(crate) resized: Vec<Resize>,
    /// The spans whose markers go with their audio.
    #[serde(skip)]
    pub(crate) removed: Vec<Range<u64>>,
    /// The span whose audio went to `area`, and whether it is reversed there.
    #[serde(skip)]
    pub(crate) carried: Option<(Range<u64>, bool)>,
    #[serde(skip)]
    pub(crate) is_step: bool,
}

/// A span of the song before an edit, and what it became.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Resize {
    pub from: Range<u64>,
    pub to: Range<u64>,
}

impl EditOutcome {
    pub(crate) fn new(description: String) -> Self {
        Self { description, is_step: true, ..Self::default() }
    }

    pub(crate) fn on(self, area: Range<u64>) -> Self {
        Self { area: Some(area), ..self }
    }

    pub(crate) fn importing(mut self, imported: Vec<Imported>) -> Self {
        self.imported = imported;
        self
    }

    pub(crate) fn across(self, tracks: Vec<usize>) -> Self {
        Self { tracks, ..self }
    }

    /// Notes that `from`, which comes after the spans noted so far, is now `frames` long.
    pub(crate) fn resizing(mut self, from: Range<u64>, frames: u64) -> Self {
        let last = self.resized.last();
        let start = last.map_or(from.start, |last| from.start - last.from.end + last.to.end);
        self.resized.push(Resize { from, to: start..start + frames });
        self
    }

    pub(crate) fn removing(mut self, span: Range<u64>) -> Self {
        self.removed.push(span);
        self
    }

    pub(crate) fn moving(self, from: Range<u64>) -> Self {
        Self { carried: Some((from, false)), ..self }
    }

    pub(crate) fn reversing(self) -> Self {
        Self { carried: self.area.clone().map(|area| (area, true)), ..self }
    }

    pub(crate) fn reaching(self, song: &Song) -> Self {
        Self { entry: song.entry, frames: song.frames(), clock: song.clock(song.frames()), ..self }
    }

    /// Where a span from before the edit, such as a loop, now lies. It is empty if it was removed.
    pub fn follow(&self, mut marked: Range<u64>) -> Range<u64> {
        if let (Some((from, reversed)), Some(to)) = (&self.carried, &self.area)
            && from.start <= marked.start
            && marked.end <= from.end
        {
            let lead = if *reversed { from.end - marked.end } else { marked.start - from.start };
            marked = to.start + lead..to.start + lead + length(&marked);
        }
        let start = self.shift(marked.start, false);
        start..self.shift(marked.end, true).max(start)
    }

    /// Where changes of length have taken a frame. An end stays before what was inserted at it.
    pub(crate) fn shift(&self, frame: u64, is_end: bool) -> u64 {
        let is_passed = |it: &Resize| it.from.start < frame || it.from.start == frame && !is_end;
        match self.resized[..self.resized.partition_point(is_passed)].last() {
            None => frame,
            Some(Resize { from, to }) if frame >= from.end => frame - from.end + to.end,
            Some(Resize { from, to }) => {
                let scaled = u128::from(frame - from.start) * u128::from(length(to));
                to.start + (scaled / u128::from(length(from))) as u64
            }
        }
    }

    /// Keeps a file's loop on the audio that it marked. Returns whether the edit removed it.
    pub fn follow_loop(&self, info: &mut AudioInfo) -> bool {
        info.sample_loop = info.sample_loop.take().map(|span| self.follow(span));
        info.sample_loop.take_if(|span| span.is_empty()).is_some()
    }
}

impl fmt::Display for EditOutcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}; length {} ({} frames)", self.description, self.clock, self.frames)
    }
}
