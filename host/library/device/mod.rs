//! What runs a core: the model, the simulated gateware or a board.
//!
//! [`open`] gives a [`Handle`], which every job takes. It keeps the [`Directory`] of the device's
//! memory, and dereferences to the [`Device`] for those who want the registers.

mod name;
mod options;

pub use ferrotone_device::{Device, Error};
pub use ferrotone_handle::{Directory, Entry, Error as MemoryError, Handle, Size};
pub use name::DeviceName;
pub use options::{DeviceOptions, OpenError};

/// Opens `model`, `sim`, `usb`, `usb:SERIAL` or a serial port, with its standard core.
/// [`DeviceOptions`] has the other choices.
pub fn open(name: &str) -> Result<Handle, OpenError> {
    DeviceOptions::new(name.into()).open(&mut crate::Unwatched)
}
