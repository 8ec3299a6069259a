//! Loading a bitstream, whatever the board.

use ferrotone_contract::{Board, Bridge};
use ferrotone_progress::Progress;

use crate::ecp5::Ecp5;
use crate::flash::{BLOCK_BYTES, MOST_BYTES};
use crate::{Attached, Bitstream, Chip, Error, Result, Transfers, ice40};

/// Where on a board a bitstream goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// The board's flash, which keeps it without power.
    Flash {
        /// The address of its first byte, a multiple of 64 KiB. The FPGA starts from address
        /// zero, so any other needs a bootloader there.
        offset: usize,
    },
    /// The FPGA alone, until its power goes.
    Sram,
}

impl Destination {
    /// The start of the flash, from which the FPGA loads itself at power-up.
    pub const FLASH: Self = Self::Flash { offset: 0 };

    /// Refuses a destination that `board` does not have.
    pub fn check(self, board: &Board) -> Result<()> {
        match self {
            Self::Sram if board.bridge == Bridge::Ft2232hSpi => {
                Err(Error::NoSram { title: board.title })
            }
            // An erase would take the bytes before the offset with it.
            Self::Flash { offset }
                if !offset.is_multiple_of(BLOCK_BYTES) || offset >= MOST_BYTES =>
            {
                Err(Error::BadOffset(offset))
            }
            _ => Ok(()),
        }
    }
}

impl Attached {
    /// The FPGA on the board. Its core runs on undisturbed.
    pub fn read_chip(&self) -> Result<Chip> {
        read_chip(self.board, &mut *self.open()?)
    }

    /// Loads and verifies `bitstream`, and waits until the FPGA runs. `progress` counts bytes.
    ///
    /// A bitstream for another chip is refused before anything is erased. After any other
    /// failure, calling this again is all that the board needs.
    pub fn load(
        &self,
        bitstream: &Bitstream,
        destination: Destination,
        progress: &mut dyn Progress,
    ) -> Result<()> {
        load(self.board, &mut *self.open()?, bitstream, destination, progress)
    }
}

/// As [`Attached::read_chip`], for a `board` at the far end of `usb`.
pub fn read_chip(board: &Board, usb: &mut dyn Transfers) -> Result<Chip> {
    match board.bridge {
        // An iCE40 has no ID to read.
        Bridge::Ft2232hSpi => Ok(Chip::UP5K),
        Bridge::Ft231xJtag => Ecp5::open(usb)?.chip(),
    }
}

/// As [`Attached::load`], for a `board` at the far end of `usb`.
pub fn load(
    board: &Board,
    usb: &mut dyn Transfers,
    bitstream: &Bitstream,
    destination: Destination,
    progress: &mut dyn Progress,
) -> Result<()> {
    destination.check(board)?;
    bitstream.require_chip(read_chip(board, usb)?)?;
    let image = bitstream.bytes();
    let Destination::Flash { offset } = destination else {
        return Ecp5::open(usb)?.write_sram(image, progress);
    };
    let written = match board.bridge {
        Bridge::Ft2232hSpi => ice40::write_flash(usb, offset, image, progress),
        Bridge::Ft231xJtag => Ecp5::open(usb)?.write_flash(offset, image, progress),
    };
    written.map_err(|error| match error {
        Error::NotStarted(cause) if offset > 0 => Error::NoBootloader { offset, cause },
        other => other,
    })
}
