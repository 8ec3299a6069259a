//! Multitrack songs with click-free edits and unlimited undo, in one SQLite file.
//!
//! A [`Project`] holds takes, which never change, and songs, which link spans of them. Each call
//! that changes a song is one transaction and one undo step. Times are in frames, ranges are
//! half-open, and tracks count from 0 (messages count from 1, as users do).
//!
//! ```no_run
//! use ferrotone_audio::Time;
//! use ferrotone_song::{Edit, EditOptions, Project, Selection};
//!
//! let project = Project::create("demo.ferro", None)?;
//! project.import(&["drums.wav", "bass.wav"], None, Time::ZERO)?;
//! project.edit(&Edit::Cut(44_100..88_200), &EditOptions::default())?;
//! project.stream(&project.song()?, &Selection::default())?.export("mix.flac", None)?;
//! project.undo()?;
//! # Ok::<(), ferrotone_song::Error>(())
//! ```

mod activity;
mod automation;
mod bridge;
mod check;
mod deliver;
mod edit;
mod error;
mod file_edit;
mod gc;
mod history;
mod import;
mod lock;
mod markers;
mod naming;
mod play;
mod project;
mod record;
mod released;
mod run;
mod song;
mod store;
mod tracks;
mod transfer;

pub use automation::{Control, Ducking, Envelope, Levels, Point};
pub use bridge::Bridges;
pub use check::Check;
pub use deliver::{Delivered, Delivery};
pub use edit::stretch::AreaStretch;
pub use edit::{
    Clipboard, Edit, EditOptions, EditOutcome, Jump, PauseSearch, PausesChanged, Place,
};
pub use error::{Error, Result};
pub use file_edit::FileEdit;
pub use gc::{Garbage, Sweep};
pub use history::Entry;
pub use import::{ImportOptions, Imported};
pub use markers::{Marker, read_labels, write_labels};
pub use play::{Exported, Playback, Rehearsal, Selection, SlowDisk, Stream, Traffic};
pub use project::Project;
pub use record::{Destination, Layer, Recording};
pub use released::Outcome;
pub use run::{Curve, Region, RegionKind};
pub use song::{Song, Track};
pub use store::{Cluster, Origin, Peak, Take, TakeWriter};
pub use tracks::TrackSettings;

/// The frames in a cluster, the unit in which audio is stored, checked and read.
pub const CLUSTER_FRAMES: u64 = 1 << 16;
/// The most tracks in a song.
pub const MAX_TRACKS: usize = 256;
/// The most virtual tracks on a track.
pub const MAX_VIRTUAL_TRACKS: usize = 64;
/// The most channels on a track.
pub const MAX_CHANNELS: usize = 32;
/// The longest song: two months at 192 kHz.
pub const MAX_FRAMES: u64 = 1 << 40;
