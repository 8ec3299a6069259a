//! What a user's ranges and tracks come to in a song, and what its stems are called.

use std::ops::Range;

use ferrotone_audio::TimeRange;

use crate::{Song, Track};

const LONGEST_STEM_NAME: usize = 50;

impl Song {
    /// The frames of `range`, or of everything. An open end is where `tracks` end, or the song if
    /// they are none or empty.
    pub fn area(&self, tracks: &[usize], range: Option<TimeRange>) -> Range<u64> {
        let ends = tracks.iter().filter_map(|&index| self.tracks.get(index)).map(Track::frames);
        let end = ends.max().filter(|&end| end > 0).unwrap_or(self.frames());
        // An open end is never before the start, or the range would be called backwards.
        range
            .map_or(0..end, |range| range.frames(self.rate, end.max(range.start.frames(self.rate))))
    }

    /// A name for a track's stem, such as `01-drums.wav`, that is safe on every system.
    pub fn stem_name(&self, track: usize) -> String {
        let name = self.tracks.get(track).map_or("", |track| &track.name);
        let name = file_name(name);
        format!("{:02}-{}.wav", track + 1, if name.is_empty() { "track" } else { &name })
    }
}

/// As much of `name` as is safe in a file's name on every system.
pub(crate) fn file_name(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "-_ ".contains(c) { c } else { '_' };
    name.chars().take(LONGEST_STEM_NAME).map(safe).collect()
}
