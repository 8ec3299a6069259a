//! A SPI NOR flash, over whatever carries SPI to it.

use std::time::Duration;

use ferrotone_progress::Progress;

use crate::error::report;
use crate::{Error, Result};

const PROGRAM_PAGE: u8 = 0x02;
const READ: u8 = 0x03;
const READ_STATUS: u8 = 0x05;
const WRITE_ENABLE: u8 = 0x06;
const READ_ID: u8 = 0x9F;
const WAKE: u8 = 0xAB;
const SLEEP: u8 = 0xB9;
const ERASE_BLOCK: u8 = 0xD8;

const BUSY: u8 = 0x01;
const BLOCK_PROTECTION: u8 = 0x1C;
/// What is read from a data line that nothing drives.
const FLOATING: u8 = 0xFF;

const PAGE_BYTES: usize = 1 << 8;
/// What one erase clears.
pub(crate) const BLOCK_BYTES: usize = 1 << 16;
/// As far as three address bytes reach.
pub(crate) const MOST_BYTES: usize = 1 << 24;
/// Bytes read back between two reports of progress.
const READ_BYTES: usize = 1 << 12;

const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// At least four seconds; a block erase takes two at worst.
const MOST_POLLS: usize = 4000;

/// A bus with the flash on it.
pub(crate) trait Spi {
    /// Selects the flash, sends `request`, fills `reply` and deselects it.
    fn transact(&mut self, request: &[u8], reply: &mut [u8]) -> Result<()>;

    /// Selects the flash for two cycles of the clock, with its data input high.
    fn two_ones(&mut self) -> Result<()>;

    fn pause(&mut self, time: Duration);

    /// Has the far end send `request`, and hold later transactions until a reply is even. False if
    /// it cannot, so that the host must ask.
    fn poll_unwatched(&mut self, _request: &[u8]) -> Result<bool> {
        Ok(false)
    }
}

pub(crate) struct Flash<'a> {
    spi: &'a mut dyn Spi,
    bytes: usize,
}

impl<'a> Flash<'a> {
    /// Brings the flash out of any mode, and lets it finish what an earlier programmer began.
    pub(crate) fn open(spi: &'a mut dyn Spi) -> Result<Self> {
        // An address of ones ends a continuous read. In four-wire mode, where the other three
        // lines float up, two cycles make the command FF, which ends that.
        spi.transact(&[0xFF; 8], &mut [])?;
        spi.two_ones()?;
        spi.transact(&[WAKE], &mut [])?;
        spi.pause(POLL_INTERVAL);
        let mut flash = Self { spi, bytes: 0 };
        flash.wait()?;
        let mut id = [0; 3];
        flash.spi.transact(&[READ_ID], &mut id)?;
        flash.bytes = match id {
            [0 | FLOATING, ..] => return Err(Error::Silent("flash")),
            // Most makers give the size as a power of two; for the others, the read-back tells.
            [_, _, size @ 16..=24] => 1 << size,
            _ => MOST_BYTES,
        };
        Ok(flash)
    }

    /// Writes `image` from `offset`, where a block starts, and reads it back. Blocks that it does
    /// not reach are left alone.
    pub(crate) fn write(
        &mut self,
        offset: usize,
        image: &[u8],
        progress: &mut dyn Progress,
    ) -> Result<()> {
        self.write_then(offset, image, progress, Self::verify)
    }

    /// As [`write`](Self::write), for a caller that has a quicker way to read it back.
    pub(crate) fn write_unverified(
        &mut self,
        offset: usize,
        image: &[u8],
        progress: &mut dyn Progress,
    ) -> Result<()> {
        self.write_then(offset, image, progress, |_, _, _| Ok(()))
    }

    fn write_then(
        &mut self,
        offset: usize,
        image: &[u8],
        progress: &mut dyn Progress,
        check: fn(&mut Self, usize, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let room = self.bytes.saturating_sub(offset);
        if image.len() > room {
            return Err(Error::FlashTooSmall { needs: image.len(), has: room });
        }
        for (address, piece) in pieces(offset, image, READ_BYTES) {
            report(progress, address - offset, image.len())?;
            if address.is_multiple_of(BLOCK_BYTES) {
                self.change(ERASE_BLOCK, address, &[])?;
            }
            for (address, page) in pieces(address, piece, PAGE_BYTES) {
                self.change(PROGRAM_PAGE, address, page)?;
            }
            check(self, address, piece)?;
        }
        Ok(())
    }

    pub(crate) fn sleep(self) -> Result<()> {
        self.spi.transact(&[SLEEP], &mut [])
    }

    fn change(&mut self, command: u8, address: usize, data: &[u8]) -> Result<()> {
        self.spi.transact(&[WRITE_ENABLE], &mut [])?;
        self.spi.transact(&[&addressed(command, address), data].concat(), &mut [])?;
        // An erase lasts too long for a link to stay silent.
        match command == PROGRAM_PAGE && self.spi.poll_unwatched(&[READ_STATUS])? {
            true => Ok(()),
            false => self.wait().map(drop),
        }
    }

    fn verify(&mut self, address: usize, expected: &[u8]) -> Result<()> {
        let mut found = vec![0; expected.len()];
        self.spi.transact(&addressed(READ, address), &mut found)?;
        let Some(at) = found.iter().zip(expected).position(|(found, expected)| found != expected)
        else {
            return Ok(());
        };
        // Which blocks the bits protect differs from part to part, so only a failure tells.
        Err(match self.wait()? {
            status if status & BLOCK_PROTECTION != 0 => Error::Protected(status),
            _ => Error::Verify { address: address + at, expected: expected[at], found: found[at] },
        })
    }

    /// Returns the status once the flash is idle.
    fn wait(&mut self) -> Result<u8> {
        for _ in 0..MOST_POLLS {
            let mut status = [0];
            self.spi.transact(&[READ_STATUS], &mut status)?;
            match status {
                [FLOATING] => return Err(Error::Silent("flash")),
                [status] if status & BUSY == 0 => return Ok(status),
                _ => self.spi.pause(POLL_INTERVAL),
            }
        }
        Err(Error::Busy("flash"))
    }
}

fn pieces(address: usize, bytes: &[u8], size: usize) -> impl Iterator<Item = (usize, &[u8])> {
    (address..).step_by(size).zip(bytes.chunks(size))
}

fn addressed(command: u8, address: usize) -> [u8; 4] {
    (u32::from(command) << 24 | address as u32).to_be_bytes()
}
