//! Finding boards on USB, and flashing them.

pub use ferrotone_usb::{
    Attached, Bitstream, Error, Result, Selector, Target, UDEV_RULE, attached, confirm_core,
    program, read_chip,
};
