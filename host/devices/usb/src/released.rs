//! Items of release 0.1.0 that others have replaced.
#![allow(deprecated)]

use std::ops::ControlFlow;

use ferrotone_contract::Board;

use crate::{Bitstream, Destination, Result, Transfers, load};

/// Where a bitstream goes.
#[deprecated(note = "use `Destination`, which also has an offset")]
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
        Destination::from(self).check(board)
    }
}

impl From<Target> for Destination {
    fn from(target: Target) -> Self {
        match target {
            Target::Flash => Self::FLASH,
            Target::Sram => Self::Sram,
        }
    }
}

/// Hears how many of a bitstream's bytes are done, and may stop the programming.
#[deprecated(note = "use `ferrotone_progress::Progress`")]
pub type Progress<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

/// Loads and verifies `bitstream`, and waits until the FPGA runs it.
#[deprecated(note = "use `Attached::load` or `load`")]
pub fn program(
    board: &Board,
    usb: &mut dyn Transfers,
    bitstream: &Bitstream,
    target: Target,
    progress: Progress,
) -> Result<()> {
    load(board, usb, bitstream, target.into(), &mut |done: u64, _total| progress(done as usize))
}
