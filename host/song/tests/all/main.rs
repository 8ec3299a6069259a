//! The song library through its public interface.

mod cases;
mod clicks;
mod damage;
mod format;
mod naive;
mod pictures;
mod playback;
mod properties;
mod recording;
mod store;
mod support;
