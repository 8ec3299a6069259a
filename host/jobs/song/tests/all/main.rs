//! The song library through its public interface.

mod cases;
mod clicks;
mod damage;
mod format;
mod layout;
mod limits;
mod naive;
mod outcomes;
mod pictures;
mod playback;
mod properties;
mod recording;
mod sharing;
mod songs;
mod store;
mod support;
