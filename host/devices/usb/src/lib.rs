//! Finds FPGA boards on USB and programs them through their FTDI chips.
//!
//! Everything above [`Transfers`] is the same for a real board and for the stand-ins that the
//! tests use. It has not yet run on a real one.
//!
//! ```no_run
//! use ferrotone_progress::Unwatched;
//! use ferrotone_usb::{Bitstream, Destination, Selector};
//!
//! let bitstream = Bitstream::open("ulx3s.bit".as_ref())?;
//! let attached = Selector::default().pick(ferrotone_usb::attached())?;
//! attached.load(&bitstream, Destination::FLASH, &mut Unwatched)?;
//! let core = attached.confirm_core(None)?;
//! # Ok::<(), ferrotone_usb::Error>(())
//! ```

mod bank;
mod bitstream;
mod chip;
mod confirm;
mod discover;
mod ecp5;
mod error;
mod flash;
mod ftdi;
mod ice40;
mod jtag;
mod libusb;
mod load;
mod mpsse;
mod ports;
mod released;
mod select;
mod transfers;

pub use bank::write_bank;
pub use bitstream::Bitstream;
pub use chip::Chip;
pub use confirm::confirm_core;
pub use discover::{Attached, attached};
pub use error::{Error, Result};
pub use load::{Destination, load, read_chip};
#[allow(deprecated)]
pub use released::{Progress, Target, program};
pub use select::Selector;
pub use transfers::Transfers;

/// The udev rule that gives a Linux user access to the boards.
pub const UDEV_RULE: &str = include_str!("../70-ferrotone.rules");
