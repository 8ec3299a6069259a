//! Program play: makes a multitrack programme up to 5 % longer or shorter, at the same pitch.
//!
//! The audio is played as it is, but for short jumps. The channels of a group jump together, where
//! they all cross zero or are quiet if they can, and with a cross-fade if they must.
//!
//! ```
//! use ferrotone_audio::{AudioInfo, SampleFormat};
//! use ferrotone_contract::CoreSpec;
//! use ferrotone_model::Model;
//! use ferrotone_program::{Groups, ProgramPlay, Settings};
//!
//! let mut device = Model::new(&CoreSpec::software());
//! let info = AudioInfo::new(48_000, 3, SampleFormat::I16);
//! let groups = Groups::new(&["1,2".parse()?], info.channels)?;
//! let mut play = ProgramPlay::new(&mut device, info.rate, &groups, 61.0 / 60.0, &Settings::default())?;
//! let mut output = Vec::new();
//! play.push(&vec![0_i16; 3 * 61_000], &mut output)?;
//! let report = play.finish(&mut output)?;
//! assert_eq!((output.len(), report.groups.len()), (3 * 60_000, 2));
//! # Ok::<(), ferrotone_program::Error>(())
//! ```

mod error;
mod finder;
mod groups;
mod history;
mod play;
mod playhead;
mod report;
mod settings;

pub use error::Error;
pub use groups::{Group, Groups};
pub use play::{ProgramPlay, SPEEDS};
pub use report::{GroupReport, Report};
pub use settings::Settings;
