//! Sampling through a core's pre-trigger recorder.
//!
//! ```no_run
//! use ferrotone_record::sampling::{Action, Destination, FileInput, Settings, Trigger, record};
//! # let mut device = ferrotone_model::Model::new(&ferrotone_contract::CoreSpec::software());
//!
//! let mut settings = Settings::default();
//! settings.trigger = Trigger::Over("-30dB".parse()?);
//! let mut input = FileInput::open("drums.wav".as_ref())?;
//! let destination = Destination { file: Some("hit.wav".as_ref()), name: None };
//! let take = record(&mut device, &mut input, &settings, destination, |_| Action::Continue)?;
//! println!("{} frames, peaking at {}", take.frames, take.peak);
//! # Ok::<(), ferrotone_record::Error>(())
//! ```

mod input;
mod plan;
mod recorder;
mod session;

use std::path::Path;

pub use input::{BoardInput, ComputerInput, FileInput, Input};
pub use plan::{Channels, Settings, Trigger};
pub use session::record;

use crate::{Error, Level};

/// Where a take goes: to either place, or to both.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a> {
    /// An audio file. A take that goes only here may be longer than the core's memory.
    pub file: Option<&'a Path>,
    /// A waveform in the core's memory.
    pub name: Option<&'a str>,
}

/// What the recorder is doing, for a display.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Meter {
    /// The input's highest level since the last reading.
    pub level: Level,
    /// The length of the take in seconds, once it has been triggered.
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

/// A take that has been saved.
#[derive(Debug)]
#[non_exhaustive]
pub struct Take {
    /// Frames a second.
    pub rate: u32,
    /// One or two.
    pub channels: usize,
    /// The length, with the pre-roll.
    pub frames: u64,
    /// Frames before the trigger: fewer than were asked for, if it came sooner.
    pub pre_roll: u64,
    /// The input's highest level.
    pub peak: Level,
    /// Whether the input reached full scale.
    pub clipped: bool,
    /// Input frames that were lost, and are silent in the take.
    pub dropped: u64,
    /// Why it ended.
    pub ending: Ending,
}
