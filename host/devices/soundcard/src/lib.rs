//! The computer's sound and MIDI devices.
//!
//! A [`Speaker`] and a [`Microphone`] are blocking streams of interleaved `f32` frames, at any rate
//! and channel count. A wait-free ring stands between each and its audio callback, which only
//! copies: rendering, resampling and disk access all stay on the caller's thread.
//!
//! The devices need the `live` feature. The API is the same without it, so that no caller has to
//! be compiled twice; opening a device then fails with [`Error::NotBuilt`].

// Only the backend of the `live` feature runs the callbacks.
#![cfg_attr(not(feature = "live"), allow(dead_code))]

#[cfg_attr(feature = "live", path = "backend/system.rs")]
#[cfg_attr(not(feature = "live"), path = "backend/absent.rs")]
mod backend;
mod callback;
mod convert;
mod error;
mod keyboard;
mod microphone;
mod speaker;
mod status;

pub use error::Error;
pub use keyboard::Keyboard;
pub use microphone::Microphone;
pub use speaker::{Pace, Speaker};

/// A rate and a channel count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Frames a second.
    pub rate: u32,
    /// Samples in a frame.
    pub channels: usize,
}

impl Format {
    fn frames_in(self, time: std::time::Duration) -> usize {
        (time.as_secs_f64() * f64::from(self.rate)).ceil() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Direction {
    Input,
    Output,
}

impl Direction {
    fn name(self) -> &'static str {
        match self {
            Self::Input => "sound input",
            Self::Output => "sound output",
        }
    }
}
