//! The computer's sound and MIDI devices.
//!
//! A [`Speaker`] and a [`Microphone`] are blocking streams of interleaved `f32` frames, at any rate
//! and channel count. A wait-free ring stands between each and its audio callback, which only
//! copies: rendering, resampling and disk access all stay on the caller's thread.
//!
//! On Linux, ALSA's library is loaded when a device is first opened, so a build needs no headers.

mod backend;
mod callback;
mod convert;
mod error;
mod keyboard;
mod microphone;
mod speaker;
mod status;

use std::panic::{RefUnwindSafe, UnwindSafe};

pub use error::Error;
pub use keyboard::Keyboard;
pub use microphone::Microphone;
pub use speaker::{Pace, Speaker};

// As in release 0.1. Their backends are trait objects, which a panic in the caller leaves whole.
impl UnwindSafe for Speaker {}
impl UnwindSafe for Microphone {}
impl UnwindSafe for Keyboard {}
impl RefUnwindSafe for Keyboard {}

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
