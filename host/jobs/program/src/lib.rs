//! Program play: makes a multitrack programme up to 5 % longer or shorter, at the same pitch.
//!
//! The audio is played as it is, but for short jumps. The channels of a group jump together, where
//! they all cross zero or are quiet if they can, and with a cross-fade if they must.
//!
//! ```
//! use ferrotone_contract::CoreSpec;
//! use ferrotone_model::Model;
//! use ferrotone_program::{Groups, ProgramPlay, JumpSettings};
//!
//! let mut device = Model::new(&CoreSpec::software());
//! let (speed, settings) = (61.0 / 60.0, JumpSettings::default());
//! let groups = Groups::new(&["1,2".parse()?], 3)?;
//! let mut play = ProgramPlay::new(&mut device, 48_000, &groups, speed, &settings)?;
//! let mut output = Vec::new();
//! play.push(&vec![0_i16; 3 * 61_000], &mut output)?;
//! let report = play.finish(&mut output)?;
//! assert_eq!((output.len(), report.groups.len()), (3 * 60_000, 2));
//! # Ok::<(), ferrotone_program::Error>(())
//! ```

mod deck;
mod error;
mod finder;
mod groups;
mod history;
mod play;
mod playhead;
mod released;
mod report;
mod settings;
mod song;
mod stems;

pub use deck::{cue_deck, deck_pace};
pub use error::Error;
pub use groups::{Group, Groups};
pub use play::{ProgramPlay, SPEEDS, speed_to_fit};
pub use released::*;
pub use report::{GroupReport, Report};
pub use settings::JumpSettings;
pub use song::fit_song;
pub use stems::{Stem, Stems};
