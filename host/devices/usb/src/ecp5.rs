//! Programs an ECP5, or the flash behind it, through JTAG.

use std::time::Duration;

use bitvec::prelude::*;
use ferrotone_progress::{Progress, Unwatched};

use crate::flash::{Flash, Spi};
use crate::jtag::Jtag;
use crate::{Chip, Error, Result, Transfers};

const ERASE: u8 = 0x0E;
const PRELOAD: u8 = 0x1C;
const DISABLE: u8 = 0x26;
const PASS_SPI: u8 = 0x3A;
const READ_STATUS: u8 = 0x3C;
const FIRST_FRAME: u8 = 0x46;
const REFRESH: u8 = 0x79;
const BURST: u8 = 0x7A;
const ENABLE: u8 = 0xC6;
const READ_ID: u8 = 0xE0;
const BYPASS: u8 = 0xFF;

/// Operands.
const SRAM_MODE: &[u8] = &[0x00];
const SRAM_ONLY: &[u8] = &[0x01];
const SPI_KEY: &[u8] = &[0xFE, 0x68];
const PINS_RELEASED: &[u8] = &[0xFF; 64];

/// Bits of the status register.
const DONE: u32 = 1 << 8;
const ENABLED: u32 = 1 << 9;
const BUSY: u32 = 1 << 12;
const FAILED: u32 = 1 << 13;
const ERROR_SHIFT: u32 = 23;
const ERRORS: [&str; 8] = [
    "DONE stays low",
    "it says that the bitstream is for another chip",
    "it found an unknown command in the bitstream",
    "it found a wrong checksum in the bitstream",
    "it found no bitstream",
    "configuration was aborted",
    "the bitstream is too long",
    "the bitstream ends early",
];

/// An instruction acts while TCK runs in Run-Test/Idle.
const SETTLE_CYCLES: usize = 1000;
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Fifteen seconds: the largest chip takes seven to read its flash at the default 2.4 MHz.
const MOST_POLLS: usize = 150;

pub(crate) struct Ecp5<'a>(Jtag<'a>);

impl<'a> Ecp5<'a> {
    pub(crate) fn open(usb: &'a mut dyn Transfers) -> Result<Self> {
        Jtag::open(usb).map(Self)
    }

    pub(crate) fn chip(&mut self) -> Result<Chip> {
        match self.read(READ_ID)? {
            0 | u32::MAX => Err(Error::Silent("FPGA's JTAG port")),
            id => Chip::ecp5(id).map(|(chip, _)| chip).ok_or(Error::UnknownChip(id)),
        }
    }

    /// Configures the FPGA until its power goes. It checks the bitstream's checksums itself.
    pub(crate) fn write_sram(mut self, image: &[u8], progress: &mut dyn Progress) -> Result<()> {
        self.clear()?;
        self.run(FIRST_FRAME, &[])?;
        self.run(BURST, &[])?;
        self.0.write_data(image.view_bits::<Msb0>(), progress)?;
        self.0.idle(SETTLE_CYCLES)?;
        let status = self.read(READ_STATUS)?;
        if error_code(status) != 0 {
            return Err(not_started(status));
        }
        self.run(BYPASS, &[])?;
        self.run(DISABLE, &[])?;
        self.await_start()
    }

    /// Writes `image` to the flash from `offset` on, and restarts the FPGA.
    pub(crate) fn write_flash(
        mut self,
        offset: usize,
        image: &[u8],
        progress: &mut dyn Progress,
    ) -> Result<()> {
        // Only an empty FPGA is sure to lend out the flash's pins.
        self.clear()?;
        self.run(DISABLE, &[])?;
        self.run(PASS_SPI, SPI_KEY)?;
        Flash::open(&mut self)?.write(offset, image, progress)?;
        self.run(REFRESH, &[])?;
        self.await_start()
    }

    fn clear(&mut self) -> Result<()> {
        // A killed programmer may have begun an erase. Waiting for BUSY to clear instead could
        // lock us out of an FPGA that is stuck on a bad flash.
        self.0.pause(POLL_INTERVAL);
        self.run(PRELOAD, PINS_RELEASED)?;
        self.run(ENABLE, SRAM_MODE)?;
        if self.await_idle()? & ENABLED == 0 {
            return Err(Error::NotCleared("it refuses to be configured"));
        }
        self.run(ERASE, SRAM_ONLY)?;
        match self.await_idle()? & FAILED {
            0 => Ok(()),
            _ => Err(Error::NotCleared("it reports a failure")),
        }
    }

    fn await_idle(&mut self) -> Result<u32> {
        self.await_status(|status| status & BUSY == 0)?.map_err(|_| Error::Busy("FPGA"))
    }

    fn await_start(mut self) -> Result<()> {
        self.0.pause(POLL_INTERVAL);
        self.await_status(|status| status & (DONE | FAILED) == DONE)?.map_err(not_started)?;
        self.run(BYPASS, &[])?;
        self.0.reset()
    }

    /// The first status that is `wanted`, or as the inner error the last that was not.
    fn await_status(&mut self, wanted: fn(u32) -> bool) -> Result<std::result::Result<u32, u32>> {
        let mut status = 0;
        for _ in 0..MOST_POLLS {
            status = self.read(READ_STATUS)?;
            if wanted(status) {
                return Ok(Ok(status));
            }
            self.0.pause(POLL_INTERVAL);
        }
        Ok(Err(status))
    }

    fn run(&mut self, instruction: u8, operand: &[u8]) -> Result<()> {
        self.0.write_instruction(instruction, operand)?;
        self.0.idle(SETTLE_CYCLES)
    }

    fn read(&mut self, instruction: u8) -> Result<u32> {
        let mut value = [0; 4];
        self.0.write_instruction(instruction, &[])?;
        self.0.exchange_data(value.view_bits_mut::<Lsb0>())?;
        Ok(u32::from_le_bytes(value))
    }
}

/// After [`PASS_SPI`], the flash is selected for the length of each data scan.
impl Spi for Ecp5<'_> {
    fn transact(&mut self, request: &[u8], reply: &mut [u8]) -> Result<()> {
        if reply.is_empty() {
            return self.0.write_data(request.view_bits::<Msb0>(), &mut Unwatched);
        }
        let mut scan = [request, reply].concat();
        self.0.exchange_data(scan.view_bits_mut::<Msb0>())?;
        reply.copy_from_slice(&scan[request.len()..]);
        Ok(())
    }

    fn two_ones(&mut self) -> Result<()> {
        self.0.write_data(&u8::MAX.view_bits::<Msb0>()[..2], &mut Unwatched)
    }

    fn pause(&mut self, time: Duration) {
        self.0.pause(time);
    }
}

fn error_code(status: u32) -> usize {
    (status >> ERROR_SHIFT) as usize % ERRORS.len()
}

fn not_started(status: u32) -> Error {
    Error::NotStarted(ERRORS[error_code(status)])
}
