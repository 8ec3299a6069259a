//! Sampling through a core's pre-trigger recorder.
//!
//! ```no_run
//! use ferrotone_record::Action;
//! use ferrotone_record::sampling::{Destination, FileInput, SamplingOptions, Trigger, take};
//! # let model = ferrotone_model::Model::new(&ferrotone_contract::CoreSpec::software());
//! # let mut device = ferrotone_handle::Handle::new(Box::new(model)).unwrap();
//!
//! let mut settings = SamplingOptions::default();
//! settings.trigger = Trigger::Over("-30dB".parse()?);
//! let mut input = FileInput::open("drums.wav".as_ref())?;
//! let destination = Destination { file: Some("hit.wav".as_ref()), name: None };
//! let take = take(&mut device, &mut input, &settings, destination, |_| Action::Continue)?;
//! println!("{} frames, peaking at {}", take.frames, take.peak);
//! # Ok::<(), ferrotone_record::Error>(())
//! ```

mod input;
mod plan;
mod recorder;
mod session;

use std::path::Path;

pub use input::{BoardInput, ComputerInput, FileInput, Input, Voices};
pub use plan::{Channels, SamplingOptions, Trigger};
pub use session::take;
pub(crate) use session::take_in;

pub use crate::released::sampling::*;
use crate::{Ending, Level};

/// Where a take goes: to either place, or to both.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a> {
    /// An audio file. A take that goes only here may be longer than the core's memory.
    pub file: Option<&'a Path>,
    /// A waveform in the core's memory.
    pub name: Option<&'a str>,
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
