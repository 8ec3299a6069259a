//! Plays MIDI on a ferrotone core.
//!
//! A [`Plan`] puts an instrument's waveforms in device memory and gives a [`Patch`]. A [`Player`]
//! turns MIDI events for that patch into register writes, each on its exact frame. It reads
//! nothing back, so every device gets the same writes: [`Player::render`] steps the core between
//! them, and [`Live`] stamps them for a core that runs free.
//!
//! ```
//! use ferrotone_contract::CoreSpec;
//! use ferrotone_handle::Handle;
//! use ferrotone_player::{Plan, Player, demo};
//! use ferrotone_progress::Unwatched;
//!
//! let spec = CoreSpec::software();
//! let mut device = Handle::new(Box::new(ferrotone_model::Model::new(&spec)))?;
//! let patch = Plan::to_play(demo::instrument()).load_into(&mut device, &mut Unwatched)?;
//!
//! let mut player = Player::new(&patch, &spec, spec.sample_rate, demo::GAIN);
//! player.queue_score(&demo::score());
//! let mut audio = Vec::new();
//! player.render(&mut *device, 4800, &mut audio)?;
//! assert!(audio.iter().any(|&sample| sample != 0));
//! # Ok::<(), ferrotone_player::Error>(())
//! ```

pub mod bank;
mod channel;
pub mod demo;
pub mod directory;
mod engine;
mod error;
mod live;
pub mod midi;
mod owned;
mod patch;
mod player;
mod released;
mod routing;
mod sequencer;
mod speed;
mod studio;
mod take;

pub use engine::Tally;
pub use error::{Error, Result};
pub use live::Live;
pub use owned::OwnedPlayer;
pub use patch::{Patch, Plan, Shape};
pub use player::Player;
pub use released::*;
pub use routing::Routing;
pub use sequencer::{Gain, PlayReport, Sequencer};
pub use speed::Speed;
pub use studio::{Effects, Studio};
