//! The streaming engine. A [`Stream`] reads and mixes tracks; export drains it into a file,
//! [`Playback`] runs it ahead of a sound card, and [`SlowDisk`] times it on a simulated disk.

mod disk;
mod export;
mod playback;
mod stream;
mod strip;

pub use disk::{Rehearsal, SlowDisk, Traffic};
pub use export::Exported;
pub use playback::Playback;
pub use stream::{Selection, Stream};

/// How far every track is read ahead of what is heard. One cluster is being played, and two more
/// are ready.
const PREFETCH_FRAMES: u64 = 3 * crate::CLUSTER_FRAMES;
