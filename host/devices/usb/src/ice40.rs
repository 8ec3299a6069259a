//! Programs the flash of an iCE40 that shares its SPI bus with an FT2232H.

use std::time::Duration;

use crate::flash::{Flash, Spi};
use crate::mpsse::Mpsse;
use crate::{Error, Progress, Result, Transfers};

const FLASH_SELECT: u8 = 0x10;
const DONE: u8 = 0x40;
const RESET: u8 = 0x80;

const RESET_TIME: Duration = Duration::from_millis(250);
/// A second in all; the FPGA reads its flash in a tenth of that.
const BOOT_POLLS: usize = 100;
const BOOT_POLL_INTERVAL: Duration = Duration::from_millis(10);

pub(crate) fn write_flash(usb: &mut dyn Transfers, image: &[u8], progress: Progress) -> Result<()> {
    let mut bus = HeldInReset::new(Mpsse::open(usb)?)?;
    let mut flash = Flash::open(&mut bus)?;
    flash.write(image, progress)?;
    flash.sleep()?;
    bus.boot()
}

/// The bus while the FPGA keeps off it.
struct HeldInReset<'a>(Mpsse<'a>);

impl<'a> HeldInReset<'a> {
    fn new(mut mpsse: Mpsse<'a>) -> Result<Self> {
        mpsse.pull_low(RESET).finish(&mut [])?;
        mpsse.pause(RESET_TIME);
        if mpsse.pins()? & DONE != 0 {
            return Err(Error::Silent("FPGA's reset"));
        }
        // Earlier gateware may have left the flash in its continuous-read or four-wire mode.
        mpsse.pull_low(RESET | FLASH_SELECT).write(&[0xFF; 8]).pull_low(RESET);
        mpsse.pull_low(RESET | FLASH_SELECT).write_ones(2).pull_low(RESET);
        Ok(Self(mpsse))
    }

    fn boot(mut self) -> Result<()> {
        self.0.release().finish(&mut [])?;
        for _ in 0..BOOT_POLLS {
            self.0.pause(BOOT_POLL_INTERVAL);
            if self.0.pins()? & DONE != 0 {
                return Ok(());
            }
        }
        Err(Error::NotStarted("CDONE stays low"))
    }
}

impl Spi for HeldInReset<'_> {
    fn transact(&mut self, request: &[u8], reply: &mut [u8]) -> Result<()> {
        self.0.pull_low(RESET | FLASH_SELECT).write(request).read(reply.len());
        self.0.pull_low(RESET).finish(reply)
    }

    fn pause(&mut self, time: Duration) {
        self.0.pause(time);
    }
}
