//! Programs the flash of an iCE40 that shares its SPI bus with an FT2232H.
//!
//! The FPGA drives the flash's select too, and a button its reset, so those two lines are only
//! ever pulled low. Resistors raise them.

use std::time::Duration;

use ferrotone_progress::Progress;

use crate::flash::{Flash, Spi};
use crate::mpsse::{CLOCK_AND_DATA_OUT, Mpsse};
use crate::{Error, Result, Transfers};

const FLASH_SELECT: u8 = 0x10;
const DONE: u8 = 0x40;
const RESET: u8 = 0x80;

/// The pins that are held between two of the flash's commands, and during one.
const DESELECTED: u8 = RESET | CLOCK_AND_DATA_OUT;
const SELECTED: u8 = DESELECTED | FLASH_SELECT;

/// Ten times what the select takes to rise through its 10 kΩ. A flash that never sees it high
/// runs two commands together, and obeys neither.
const DESELECT_TIME: Duration = Duration::from_nanos(3500);
const RESET_TIME: Duration = Duration::from_millis(250);
/// A second in all; the FPGA reads its flash in a tenth of that.
const BOOT_POLLS: usize = 100;
const BOOT_POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Writes `image` to the flash from `offset` on, and restarts the FPGA.
pub(crate) fn write_flash(
    usb: &mut dyn Transfers,
    offset: usize,
    image: &[u8],
    progress: &mut dyn Progress,
) -> Result<()> {
    let mut bus = HeldInReset::new(Mpsse::open(usb)?)?;
    let mut flash = Flash::open(&mut bus)?;
    flash.write(offset, image, progress)?;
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
        mpsse.pull_low(DESELECTED);
        Ok(Self(mpsse))
    }

    fn boot(mut self) -> Result<()> {
        self.0.pull_low(RESET).pull_low(0).finish(&mut [])?;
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
        self.0.pull_low(SELECTED).write(request).read(reply.len());
        self.0.hold_low(DESELECTED, DESELECT_TIME).finish(reply)
    }

    fn two_ones(&mut self) -> Result<()> {
        self.0.pull_low(SELECTED).write_ones(2);
        self.0.hold_low(DESELECTED, DESELECT_TIME).finish(&mut [])
    }

    fn pause(&mut self, time: Duration) {
        self.0.pause(time);
    }
}
