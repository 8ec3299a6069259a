//! Changes the speed of audio without its pitch, or its pitch without its speed, and tracks pitch.
//!
//! A [`Stretcher`] has two [`Method`]s. For PICOLA a [`Correlator`], in software or on a device, finds
//! periods to drop or repeat. The spectral method, for music, runs on the host.
//!
//! ```
//! use ferrotone_stretch::{StretchSettings, Stretcher};
//!
//! let mut stretcher = Stretcher::new(&StretchSettings::new(44_100, 2).speed(1.25))?;
//! let mut output = Vec::new();
//! stretcher.process(&[0.0_f32; 2 * 5000], &mut output)?;
//! stretcher.set_speed(0.5)?;
//! stretcher.process(&[0.0; 2 * 5000], &mut output)?;
//! stretcher.finish(&mut output)?;
//! assert_eq!(output.len(), 2 * (4000 + 10_000));
//! # Ok::<(), ferrotone_stretch::Error>(())
//! ```

mod correlator;
mod error;
mod file;
mod grouped;
mod in_core;
mod loops;
mod map;
mod pitch;
mod released;
mod settings;
mod stored;
mod stream;
mod throughput;
mod work;

pub use correlator::Correlator;
pub use error::{Error, Result};
pub use file::stretch_into;
pub use grouped::GroupedStretcher;
pub use in_core::{check_splicer, plan_splice, splice_listed, splice_sound};
pub use loops::{find_loop, rephase_loop, seam_frames, stretch_sound};
pub use map::{MapError, TimeMap};
pub use pitch::{Pitch, PitchTracker};
pub use released::*;
pub use settings::{Method, StretchSettings, stretched_frames};
pub use stored::StoredWaveform;
pub use stream::{Stretcher, cross_fade, stretch_to};
pub use throughput::{
    Throughput, measure_correlator, measure_correlator_beside, measure_throughput,
};
pub use work::Work;
