//! Long transfers, in pieces between which the caller hears of progress.

use std::fmt;
use std::ops::ControlFlow;

use ferrotone_device::{Device, read_in_pieces, write_in_pieces};

use crate::{Error, Result};

/// Hears how many words of how many have moved, and may break off with [`Error::Interrupted`].
pub type Progress<'a> = &'a mut dyn FnMut(u64, u64) -> ControlFlow<()>;

/// A [`Progress`] that shows nothing and never interrupts.
pub fn quietly(_done: u64, _total: u64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// A count of 16-bit words, which displays in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let bytes = 2 * self.0;
        formatter.pad(&match bytes {
            ..0x400 => format!("{bytes} bytes"),
            0x400..0x10_0000 => format!("{:.1} KiB", bytes as f64 / 1024.0),
            _ => format!("{:.1} MiB", bytes as f64 / 1024.0 / 1024.0),
        })
    }
}

pub(crate) fn write(
    device: &mut dyn Device,
    address: u32,
    words: &[i16],
    progress: Progress,
) -> Result<()> {
    write_in_pieces(device, address, words, progress)?.continue_value().ok_or(Error::Interrupted)
}

pub(crate) fn read(
    device: &mut dyn Device,
    address: u32,
    length: usize,
    progress: Progress,
) -> Result<Vec<i16>> {
    read_in_pieces(device, address, length, progress)?.continue_value().ok_or(Error::Interrupted)
}
