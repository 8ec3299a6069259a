//! Writes a bank to a module's flash, through its core.

use std::time::Duration;

use ferrotone_contract::module::{self, FLASH_WINDOW, State};
use ferrotone_device::Device;
use ferrotone_progress::Progress;

use crate::flash::{Flash, Spi};
use crate::{Error, Result};

/// Each is a round trip over USB at least, and the largest bank loads in five seconds.
const MOST_POLLS: usize = 60_000;
const POLL_INTERVAL: Duration = Duration::from_millis(1);

struct ThroughCore<'a>(&'a mut dyn Device);

impl ThroughCore<'_> {
    fn select(&mut self, request: &[u8]) -> Result<()> {
        self.0.set(module::FLASH_SELECT, 1)?;
        let (pairs, odd) = request.as_chunks();
        for pairs in pairs.chunks(FLASH_WINDOW) {
            let words = Vec::from_iter(pairs.iter().copied().map(u16::from_le_bytes));
            self.0.write_registers(module::FLASH_DATA.address, &words)?;
        }
        Ok(odd.iter().try_for_each(|&byte| self.0.set(module::FLASH_BYTE, byte.into()))?)
    }
}

impl Spi for ThroughCore<'_> {
    fn transact(&mut self, request: &[u8], reply: &mut [u8]) -> Result<()> {
        self.select(request)?;
        for byte in reply {
            self.0.set(module::FLASH_BYTE, 0)?;
            *byte = self.0.get(module::FLASH_BYTE)? as u8;
        }
        Ok(self.0.set(module::FLASH_SELECT, 0)?)
    }

    /// The FPGA has just started from this flash, so it is in no four-wire mode.
    fn two_ones(&mut self) -> Result<()> {
        Ok(())
    }

    /// A link that has failed shows at the next transaction.
    fn pause(&mut self, time: Duration) {
        if self.0.flush().is_ok() {
            std::thread::sleep(time);
        }
    }

    fn poll_unwatched(&mut self, request: &[u8]) -> Result<bool> {
        self.select(request)?;
        self.0.set(module::FLASH_WAIT, 0)?;
        self.0.set(module::FLASH_SELECT, 0)?;
        Ok(true)
    }
}

/// Writes a bank's `image` to the flash of the module on `device`, clear of a bitstream that ends
/// before byte `reserved`. The core's loader then reads it back, checks it, and plays it.
/// `progress` counts bytes.
///
/// The bitstream is never touched, so after any failure the module still answers.
pub fn write_bank(
    device: &mut dyn Device,
    image: &[u8],
    reserved: usize,
    progress: &mut dyn Progress,
) -> Result<()> {
    let places = module::flash_places(device.spec());
    let place = places.into_iter().find(|&place| place >= reserved).ok_or(Error::NoPlaceForBank)?;
    device.silence()?;
    let spi = &mut ThroughCore(device);
    let written = Flash::open(spi)?.write_unverified(place, image, progress);
    written.map_err(|error| match error {
        Error::FlashTooSmall { needs, has } => Error::BankTooLarge { needs, has },
        Error::Stopped => Error::BankStopped,
        other => other,
    })?;

    device.set(module::ORDER, module::LOAD.mask())?;
    for _ in 0..MOST_POLLS {
        match State::of(device.get(module::STATE)?) {
            State::Loading => std::thread::sleep(POLL_INTERVAL),
            State::Playing if holds_the_end_of(device, image)? => return Ok(()),
            _ => return Err(Error::BankUnverified),
        }
    }
    Err(Error::Busy("loader"))
}

/// That is the checksum, which the loader has found to be right.
fn holds_the_end_of(device: &mut dyn Device, image: &[u8]) -> Result<bool> {
    let (mut found, start) = ([0; 2], image.len().saturating_sub(4));
    device.read_memory(start as u32 / 2, &mut found)?;
    Ok(found.map(i16::to_le_bytes).as_flattened() == &image[start..])
}
