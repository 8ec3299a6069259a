//! The song library through its public interface.

mod automation;
mod cases;
mod clicks;
mod damage;
mod format;
mod imports;
mod layout;
mod limits;
mod markers;
mod naive;
mod outcomes;
mod pauses;
mod pictures;
mod playback;
mod properties;
mod reaper;
mod recording;
mod sharing;
mod songs;
mod store;
mod support;
mod track_undo;
mod transfer;
