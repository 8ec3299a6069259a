//! Finding boards on USB, and flashing them.

pub use ferrotone_usb::{
    Attached, Bitstream, Destination, Error, Result, Selector, UDEV_RULE, attached, confirm_core,
    write_bank,
};
