//! What can go wrong between finding a board and hearing from its new core.

use std::io;
use std::path::PathBuf;

use ferrotone_progress::Progress;

use crate::Chip;

/// The result of finding or programming a board.
pub type Result<T> = std::result::Result<T, Error>;

const NO_PORT_REMEDY: &str = if cfg!(windows) {
    "give it FTDI's driver back to play, or flash it with --no-check"
} else {
    "unplug it and plug it in again"
};

/// Why a board could not be found or programmed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("no {wanted} is attached; check the cable, and see `ferrotone devices`")]
    NotAttached { wanted: String },

    #[error("several boards are attached; pick one with --device {}", choices.join(" or --device "))]
    Several { choices: Vec<String> },

    #[error(
        "`{product}` has the USB ID of the {title}, but so have other devices; \
         if it is that board, add --board {name}"
    )]
    Unrecognised { product: String, title: &'static str, name: &'static str },

    #[error("the {title} has no serial port; {NO_PORT_REMEDY}")]
    NoPort { title: &'static str },

    #[error("cannot open the {title} on USB: {cause}; {remedy}")]
    Open { title: &'static str, cause: rusb::Error, remedy: &'static str },

    #[error("cannot read {}", path.display())]
    Read { path: PathBuf, source: io::Error },

    #[error("{}: {problem}; `ferrotone gateware build` makes a bitstream", path.display())]
    BadBitstream { path: PathBuf, problem: &'static str },

    #[error(
        "{} is for the {built_for}, but the board has the {found}; nothing was erased; \
         `ferrotone flash` with no file builds the right one", path.display()
    )]
    WrongChip { path: PathBuf, built_for: Chip, found: Chip },

    #[error("the board's JTAG ID is {0:08X}, which is no supported FPGA; check --board")]
    UnknownChip(u32),

    #[error("the {title} can load its FPGA only from flash; leave out --sram")]
    NoSram { title: &'static str },

    #[error("the board was unplugged; plug it in and run `ferrotone flash` again")]
    Unplugged,

    #[error("a USB transfer failed: {0}; check the cable and run `ferrotone flash` again")]
    Usb(rusb::Error),

    #[error("the {0} does not answer; unplug the board, plug it in and try again")]
    Silent(&'static str),

    #[error("the {0} stays busy; unplug the board, plug it in and try again")]
    Busy(&'static str),

    #[error(
        "the bitstream has {needs} bytes, and the flash has room for {has}; \
         use a compressed one, or a lower --offset"
    )]
    FlashTooSmall { needs: usize, has: usize },

    #[error(
        "the flash is write-protected (status {0:02X}), perhaps to guard a bootloader; \
         write past that with --offset (0x200000 on a ULX3S), use --sram, \
         or lift the protection with the board maker's tool"
    )]
    Protected(u8),

    #[error(
        "the flash holds {found:02X} at {address:06X}, not {expected:02X}; \
         try again with another cable, and suspect the flash if it fails in the same place"
    )]
    Verify { address: usize, expected: u8, found: u8 },

    #[error("the FPGA did not start: {0}; check the board's power and try again")]
    NotStarted(&'static str),

    #[error("stopped; the board has no core until `ferrotone flash` runs to its end")]
    Stopped,

    #[error("the bitstream is loaded, but its core cannot be reached")]
    Unconfirmed(#[source] Box<Error>),

    #[error(
        "the bitstream is loaded, but the core that answers is {found}, not {expected}; \
         check that the port belongs to this board"
    )]
    OtherCore { found: String, expected: String },

    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

    #[error(
        "the flash has no block at {0} ({0:#x}); --offset takes a multiple of 64 KiB \
         below 16 MiB, such as 0x200000"
    )]
    BadOffset(usize),

    #[error(
        "the bitstream is written at {offset:#x}, but the FPGA did not start: {cause}; \
         it starts from address zero, so leave out --offset unless a bootloader is there"
    )]
    NoBootloader { offset: usize, cause: &'static str },

    #[error("the FPGA could not be cleared: {0}; check the board's power and try again")]
    NotCleared(&'static str),

    #[error("the bitstream lies where the bank would; use a lower --offset")]
    NoPlaceForBank,

    #[error(
        "the bank has {needs} bytes, and this board's flash has room for {has}; \
         make a smaller one, with --preset or --size"
    )]
    BankTooLarge { needs: usize, has: usize },

    #[error("stopped; the module is silent until `ferrotone flash --bank` runs to its end")]
    BankStopped,

    #[error(
        "the module did not read the bank back whole; try again with another cable, and see that \
         the flash is not write-protected"
    )]
    BankUnverified,
}

/// Tells `progress` how many bytes are written, and fails if it cancels the programming.
pub(crate) fn report(progress: &mut dyn Progress, done: usize, total: usize) -> Result<()> {
    progress.advance(done as u64, total as u64).continue_value().ok_or(Error::Stopped)
}

impl Error {
    /// Whether a board is there, but this user may not open it or its port.
    pub fn is_permission_denied(&self) -> bool {
        match self {
            Self::Open { cause, .. } => *cause == rusb::Error::Access,
            Self::Device(error) => error.is_permission_denied(),
            Self::Unconfirmed(error) => error.is_permission_denied(),
            _ => false,
        }
    }
}

impl From<rusb::Error> for Error {
    fn from(error: rusb::Error) -> Self {
        match error {
            rusb::Error::NoDevice => Self::Unplugged,
            other => Self::Usb(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_refused_access_is_a_lack_of_permission() {
        let open = |cause| Error::Open { title: "ULX3S", cause, remedy: "" };
        assert!(open(rusb::Error::Access).is_permission_denied());
        assert!(!open(rusb::Error::Busy).is_permission_denied());
    }
}
