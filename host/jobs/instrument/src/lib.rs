//! SFZ and SoundFont instruments behind one format-neutral description.
//!
//! An [`Instrument`] has [`Preset`]s, whose [`Region`]s map keys to [`Waveform`]s. A [`Keyboard`]
//! picks the regions that a note starts and gives each a [`Tone`] in physical units, so a player
//! needs to know nothing of either format. A [`Sounding`] keeps a tone up to date as controllers
//! move. No audio is read before [`Waveform::load`].
//!
//! ```no_run
//! use ferrotone_instrument::{Instrument, Keyboard};
//!
//! let instrument = Instrument::open("piano.sfz")?;
//! for (region, tone) in Keyboard::new(0).press(&instrument.presets[0], 60, 100) {
//!     let audio = instrument.waveforms[region.waveform].load()?;
//!     println!("{} frames, moved by {} cents", audio.frames(), tone.cents);
//! }
//! # Ok::<(), ferrotone_instrument::Error>(())
//! ```

mod error;
mod fixed;
mod flexible;
mod instrument;
mod keyboard;
mod layout;
mod limits;
mod modulated;
mod modulator;
mod motion;
mod parameter;
mod region;
mod rework;
mod sfz;
mod shaping;
mod soundfont;
mod sounding;
mod state;
mod tone;
mod warnings;
mod waveform;

pub use error::Error;
pub use instrument::{DRUM_BANK, Format, Instrument, Preset};
pub use keyboard::{Keyboard, Moved, Stroke};
pub use layout::Layout;
pub use motion::{Motion, Oscillator, Sweep};
pub use region::{LoopMode, Region, Trigger};
pub use sounding::{Manners, Sounding};
pub use state::{ChannelState, Knob};
pub use tone::{DefaultRoutes, Envelope, Filter, FilterKind, Tone};
pub use waveform::Waveform;
