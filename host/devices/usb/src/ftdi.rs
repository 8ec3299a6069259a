//! Port A of an FTDI chip, taken out of its serial mode.

use std::time::Duration;

use crate::{Error, Result, Transfers};

const PORT_A: u16 = 1;
const ENDPOINT_OUT: u8 = 0x02;
const ENDPOINT_IN: u8 = 0x81;

const RESET: u8 = 0x00;
const SET_FLOW_CONTROL: u8 = 0x02;
const SET_BAUD_RATE: u8 = 0x03;
const SET_LATENCY: u8 = 0x09;
const SET_MODE: u8 = 0x0B;

/// Values of [`RESET`].
const WHOLE_PORT: u16 = 0;
const PURGE_OUT: u16 = 1;
const PURGE_IN: u16 = 2;

const DEFAULT_LATENCY_MS: u16 = 16;
/// Every packet from the chip starts with the state of its modem lines and of its receiver.
pub(crate) const STATUS_BYTES: usize = 2;
/// An idle chip sends one empty packet a millisecond, so this is about a second.
const MOST_EMPTY_PACKETS: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Serial = 0,
    /// Each byte sets the pins.
    BitBang = 1,
    Mpsse = 2,
    /// Each byte returns the pins, then sets them.
    SynchronousBitBang = 4,
}

/// Dropping it makes the port a serial port again.
pub(crate) struct Ftdi<'a>(&'a mut dyn Transfers);

impl<'a> Ftdi<'a> {
    pub(crate) fn open(usb: &'a mut dyn Transfers) -> Result<Self> {
        let mut ftdi = Self(usb);
        ftdi.request(RESET, WHOLE_PORT)?;
        ftdi.request(SET_FLOW_CONTROL, 0)?;
        ftdi.request(SET_LATENCY, 1)?;
        // A killed programmer may have left half a command behind.
        ftdi.set_mode(Mode::Serial, 0)?;
        Ok(ftdi)
    }

    /// Changes mode, with the pins in the mask `outputs` driven, and empties both buffers.
    pub(crate) fn set_mode(&mut self, mode: Mode, outputs: u8) -> Result<()> {
        self.request(SET_MODE, u16::from_be_bytes([mode as u8, outputs]))?;
        self.request(RESET, PURGE_OUT)?;
        self.request(RESET, PURGE_IN)
    }

    /// Paces a single-port chip's bit-bang modes at 3 MHz over `divisor`.
    pub(crate) fn set_baud_divisor(&mut self, divisor: u16) -> Result<()> {
        Ok(self.0.control(SET_BAUD_RATE, divisor, 0)?)
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.0.bulk_out(ENDPOINT_OUT, bytes)?)
    }

    /// Fills `reply`, which must be all that the chip has to say.
    pub(crate) fn read(&mut self, mut reply: &mut [u8]) -> Result<()> {
        let packet_size = self.0.packet_size();
        let mut empty_packets = 0;
        while !reply.is_empty() {
            // Asking for more packets than are due would wait out the chip's latency timer.
            let mut packets =
                vec![0; reply.len().div_ceil(packet_size - STATUS_BYTES) * packet_size];
            let received = self.0.bulk_in(ENDPOINT_IN, &mut packets)?;
            empty_packets = if received > STATUS_BYTES { 0 } else { empty_packets + 1 };
            if empty_packets > MOST_EMPTY_PACKETS {
                return Err(Error::Silent("USB chip"));
            }
            for packet in packets[..received].chunks(packet_size) {
                let data = packet.get(STATUS_BYTES..).unwrap_or_default();
                let room = reply.split_off_mut(..data.len()).ok_or(rusb::Error::Overflow)?;
                room.copy_from_slice(data);
            }
        }
        Ok(())
    }

    pub(crate) fn pause(&mut self, time: Duration) {
        self.0.pause(time);
    }

    fn request(&mut self, request: u8, value: u16) -> Result<()> {
        Ok(self.0.control(request, value, PORT_A)?)
    }
}

impl Drop for Ftdi<'_> {
    fn drop(&mut self) {
        // These fail only if the board is gone, and then it will come back in its serial mode.
        let _ = self.set_mode(Mode::Serial, 0);
        let _ = self.request(SET_LATENCY, DEFAULT_LATENCY_MS);
    }
}
