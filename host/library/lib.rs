//! A sampler, time stretcher and multitrack editor, which runs on an FPGA, on its simulated
//! gateware or on a bit-exact model.

pub mod audio;
pub mod core;
pub mod device;
#[cfg(feature = "doctor")]
pub mod doctor;
#[cfg(feature = "views")]
pub mod editor;
#[cfg(feature = "gateware")]
pub mod gateware;
pub mod instrument;
#[cfg(feature = "songs")]
pub mod live;
#[cfg(feature = "views")]
pub mod plot;
#[cfg(feature = "songs")]
pub mod program_play;
#[cfg(feature = "songs")]
pub mod record;
pub mod sampler;
pub mod selftest;
#[cfg(feature = "gateware")]
pub mod sim;
#[cfg(feature = "songs")]
pub mod song;
pub mod soundcard;
pub mod stretch;
pub mod units;
#[cfg(feature = "usb")]
pub mod usb;

pub use device::open;
pub use ferrotone_progress::{Progress, Unwatched};
