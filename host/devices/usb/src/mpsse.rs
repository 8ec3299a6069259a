//! The FT2232H's serial engine as an SPI master at 6 MHz, in mode 0.

use std::time::Duration;

use crate::ftdi::{Ftdi, Mode};
use crate::{Error, Result, Transfers};

const WRITE_BYTES: u8 = 0x11;
const WRITE_BITS: u8 = 0x13;
const READ_BYTES: u8 = 0x20;
const SET_PINS: u8 = 0x80;
const GET_PINS: u8 = 0x81;
const SET_DIVISOR: u8 = 0x86;
const SEND_NOW: u8 = 0x87;
const BASE_12_MHZ: u8 = 0x8B;
const NO_COMMAND: u8 = 0xAA;
/// The engine answers a command that it does not know with this, and the command.
const COMPLAINT: u8 = 0xFA;

/// The pins that a transfer drives.
pub(crate) const CLOCK_AND_DATA_OUT: u8 = 0x03;
/// The least that the engine takes over one [`SET_PINS`].
const SET_PINS_TIME: Duration = Duration::from_nanos(150);
/// The most that one command moves.
const MOST_BYTES: usize = 1 << 16;

/// Commands gather until [`finish`](Self::finish) sends them in one transfer.
pub(crate) struct Mpsse<'a> {
    ftdi: Ftdi<'a>,
    commands: Vec<u8>,
}

impl<'a> Mpsse<'a> {
    pub(crate) fn open(usb: &'a mut dyn Transfers) -> Result<Self> {
        let mut ftdi = Ftdi::open(usb)?;
        ftdi.set_mode(Mode::Mpsse, 0)?;
        let mut mpsse = Self { ftdi, commands: vec![BASE_12_MHZ, SET_DIVISOR, 0, 0, NO_COMMAND] };
        // The complaint proves that the engine runs, and that both sides are in step.
        let mut reply = [0; 2];
        mpsse.finish(&mut reply)?;
        (reply == [COMPLAINT, NO_COMMAND]).then_some(mpsse).ok_or(Error::Silent("USB chip"))
    }

    /// Pulls `pins` low, and lets go of the others. Only a transfer drives a pin high.
    pub(crate) fn pull_low(&mut self, pins: u8) -> &mut Self {
        self.queue(&[SET_PINS, 0, pins])
    }

    /// As [`pull_low`](Self::pull_low), and keeps the next command back for at least `time`.
    ///
    /// The engine has no way to wait but to repeat a command: its delays all run the clock.
    pub(crate) fn hold_low(&mut self, pins: u8, time: Duration) -> &mut Self {
        for _ in 0..=time.as_nanos().div_ceil(SET_PINS_TIME.as_nanos()) {
            self.pull_low(pins);
        }
        self
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> &mut Self {
        for piece in bytes.chunks(MOST_BYTES) {
            self.queue_move(WRITE_BYTES, piece.len()).queue(piece);
        }
        self
    }

    /// Clocks out `count` ones, from 1 to 8.
    pub(crate) fn write_ones(&mut self, count: u8) -> &mut Self {
        self.queue(&[WRITE_BITS, count - 1, 0xFF])
    }

    pub(crate) fn read(&mut self, count: usize) -> &mut Self {
        for done in (0..count).step_by(MOST_BYTES) {
            self.queue_move(READ_BYTES, MOST_BYTES.min(count - done));
        }
        self
    }

    pub(crate) fn pins(&mut self) -> Result<u8> {
        let mut pins = [0];
        self.queue(&[GET_PINS]).finish(&mut pins)?;
        Ok(pins[0])
    }

    /// Sends the commands, and fills `reply` with what they read.
    pub(crate) fn finish(&mut self, reply: &mut [u8]) -> Result<()> {
        self.commands.push(SEND_NOW);
        self.ftdi.write(&std::mem::take(&mut self.commands))?;
        self.ftdi.read(reply)
    }

    pub(crate) fn pause(&mut self, time: Duration) {
        self.ftdi.pause(time);
    }

    fn queue_move(&mut self, command: u8, bytes: usize) -> &mut Self {
        self.queue(&[command]).queue(&((bytes - 1) as u16).to_le_bytes())
    }

    fn queue(&mut self, bytes: &[u8]) -> &mut Self {
        self.commands.extend(bytes);
        self
    }
}
