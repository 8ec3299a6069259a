//! Recording into a song while its other tracks play.
//!
//! ```no_run
//! use ferrotone_record::Action;
//! use ferrotone_record::overdub::{FileDuplex, OverdubOptions, record};
//!
//! let project = ferrotone_song::Project::open("demo.ferro")?;
//! let mut duplex = FileDuplex::open("solo.wav".as_ref(), project.rate()?)?;
//! record(&project, &mut duplex, &OverdubOptions::punch(vec![2], "8..12".parse()?), |_| Action::Continue)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backing;
mod board;
mod duplex;
mod session;

use ferrotone_audio::{Time, TimeRange};
use ferrotone_song::{EditOptions, Layer, Outcome, Song, Track, Traffic};

pub use board::BoardDuplex;
pub use duplex::{ComputerDuplex, Duplex, FileDuplex};
pub use session::record;

pub use crate::released::overdub::*;

use crate::{Ending, Level, Meter};

/// The track to record on if the user names none: the first that is empty.
pub fn track_to_record(song: &Song) -> usize {
    song.tracks.iter().position(Track::is_unused).unwrap_or(song.tracks.len())
}

/// The track to punch in on if the user names none, or `None` if several have audio.
pub fn track_to_punch(song: &Song) -> Option<usize> {
    match song.used_tracks()[..] {
        [] => Some(0),
        [only] => Some(only),
        _ => None,
    }
}

/// Where and how to record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OverdubOptions {
    /// The tracks, which share the input's channels equally and in order.
    pub tracks: Vec<usize>,
    /// Which of their virtual tracks.
    pub layer: Layer,
    /// How often to play through the range. Passes after the first go to free virtual tracks.
    pub passes: usize,
    /// How much of the song the performer hears before each pass.
    pub run_up: Time,
    /// Delay from output to input that the duplex stream does not know of.
    pub latency: Time,
    /// The fade at each end, and its curve.
    pub edit: EditOptions,
    extent: Extent,
}

#[derive(Clone, Copy, Debug)]
enum Extent {
    From { at: Time, length: Option<Time> },
    Punch(TimeRange),
}

impl OverdubOptions {
    /// Overwrites the virtual tracks that play, from `at`, for `length` or until stopped.
    pub fn starting(tracks: Vec<usize>, at: Time, length: Option<Time>) -> Self {
        Self {
            tracks,
            layer: Layer::Playing,
            passes: 1,
            run_up: Time::ZERO,
            latency: Time::ZERO,
            edit: EditOptions::default(),
            extent: Extent::From { at, length },
        }
    }

    /// Replaces `range` in copies of the virtual tracks that play, and keeps the originals.
    pub fn punch(tracks: Vec<usize>, range: TimeRange) -> Self {
        let plain = Self::starting(tracks, Time::ZERO, None);
        Self { layer: Layer::NextFree, extent: Extent::Punch(range), ..plain }
    }
}

/// How an overdub is going.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Status {
    /// The level, and the length of this pass.
    pub meter: Meter,
    /// The disk's work since the last status.
    pub traffic: Traffic,
}

/// An overdub that is in the song.
#[derive(Debug)]
#[non_exhaustive]
pub struct Overdub {
    /// Its undo step.
    pub outcome: Outcome,
    /// Frames in each pass that has any.
    pub passes: Vec<u64>,
    /// The input's highest level while it was being kept.
    pub peak: Level,
    /// Frames of input that were lost, and of output that were late.
    pub dropped: u64,
    /// Why it ended.
    pub ending: Ending,
}
