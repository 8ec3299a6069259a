//! Long transfers, in pieces between which the caller hears of progress.

use std::fmt;
use std::ops::ControlFlow;

use ferrotone_device::Device;

use crate::{Error, Result};

/// About a tenth of a second on the serial line.
const PIECE_WORDS: usize = 1 << 14;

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
    for (done, piece) in (0..).step_by(PIECE_WORDS).zip(words.chunks(PIECE_WORDS)) {
        report(progress, done, words.len())?;
        device.write_memory(address + done as u32, piece)?;
    }
    Ok(())
}

pub(crate) fn read(
    device: &mut dyn Device,
    address: u32,
    length: usize,
    progress: Progress,
) -> Result<Vec<i16>> {
    let mut words = vec![0; length];
    for (done, piece) in (0..).step_by(PIECE_WORDS).zip(words.chunks_mut(PIECE_WORDS)) {
        report(progress, done, length)?;
        device.read_memory(address + done as u32, piece)?;
    }
    Ok(words)
}

fn report(progress: Progress, done: usize, total: usize) -> Result<()> {
    match progress(done as u64, total as u64) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(Error::Interrupted),
    }
}
