//! Programming, whatever the board.

use std::ops::ControlFlow;

use ferrotone_contract::{Board, Bridge};

use crate::ecp5::Ecp5;
use crate::{Bitstream, Chip, Error, Result, Transfers, ice40};

/// Where a bitstream goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The board's flash, from which the FPGA loads itself at every start.
    Flash,
    /// The FPGA alone, until its power goes.
    Sram,
}

impl Target {
    /// Refuses a target that `board` is not wired for.
    pub fn check(self, board: &Board) -> Result<()> {
        match (self, board.bridge) {
            (Self::Sram, Bridge::Ft2232hSpi) => Err(Error::NoSram { title: board.title }),
            _ => Ok(()),
        }
    }
}

/// Hears how many of a bitstream's bytes are done, and may stop the programming.
pub type Progress<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

pub(crate) fn report(progress: Progress, bytes: usize) -> Result<()> {
    progress(bytes).continue_value().ok_or(Error::Stopped)
}

/// The FPGA on a board. Its core runs on undisturbed.
pub fn read_chip(board: &Board, usb: &mut dyn Transfers) -> Result<Chip> {
    match board.bridge {
        // An iCE40 has no ID to read.
        Bridge::Ft2232hSpi => Ok(Chip::UP5K),
        Bridge::Ft231xJtag => Ecp5::open(usb)?.chip(),
    }
}

/// Loads and verifies `bitstream`, and waits until the FPGA runs it.
///
/// A bitstream for another chip is refused before anything is erased. After any other failure,
/// calling this again is all that the board needs.
pub fn program(
    board: &Board,
    usb: &mut dyn Transfers,
    bitstream: &Bitstream,
    target: Target,
    progress: Progress,
) -> Result<()> {
    target.check(board)?;
    bitstream.require_chip(read_chip(board, usb)?)?;
    let image = bitstream.bytes();
    match (board.bridge, target) {
        (Bridge::Ft2232hSpi, _) => ice40::write_flash(usb, image, progress),
        (Bridge::Ft231xJtag, Target::Flash) => Ecp5::open(usb)?.write_flash(image, progress),
        (Bridge::Ft231xJtag, Target::Sram) => Ecp5::open(usb)?.write_sram(image, progress),
    }
}
