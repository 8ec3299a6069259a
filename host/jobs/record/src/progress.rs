//! What passes between a running take and its user.

use crate::{Error, Level};

/// What the recorder is doing, for a display.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Meter {
    /// The input's highest level since the last reading.
    pub level: Level,
    /// The length of the take in seconds, once it has begun.
    pub recorded: Option<f64>,
}

/// What the user wants of the recorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Nothing new.
    Continue,
    /// Start the take.
    Trigger,
    /// End the take, and keep it.
    Stop,
}

/// Why a take ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    /// It reached its length.
    Length,
    /// The input ended.
    InputEnded,
    /// The user stopped it.
    Stopped,
    /// The core's memory is full.
    MemoryFull,
    /// Something failed. What came before was kept.
    Fault(Error),
}
