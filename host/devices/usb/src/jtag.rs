//! JTAG, bit-banged on an FT231X's modem pins.
//!
//! Every operation starts and ends in Run-Test/Idle with TCK and TMS low. The chip changes mode
//! only there, where a glitch on its pins does no harm.

use std::time::Duration;

use bitvec::prelude::*;
use ferrotone_progress::Progress;

use crate::error::report;
use crate::ftdi::{Ftdi, Mode, STATUS_BYTES};
use crate::{Result, Transfers};

const TDO: u8 = 0x08;
const TCK: u8 = 0x20;
const TMS: u8 = 0x40;
const TDI: u8 = 0x80;

/// 1 Mbaud.
const BAUD_DIVISOR: u16 = 3;
/// Four times what the chip's 512-byte buffer takes to reach the pins at that rate.
const DRAIN_TIME: Duration = Duration::from_millis(2);
/// Pin states whose replies fit that buffer, in whole packets, which are sent without delay.
const EXCHANGE_BYTES: usize = 7 * (64 - STATUS_BYTES);
/// A scan longer than this is worth changing to the mode that returns nothing.
const SHORT_BITS: usize = 512;
/// Bits sent between two reports of progress.
const PIECE_BITS: usize = 1 << 15;

/// TMS to each Shift state, from Run-Test/Idle or from an Update state.
const TO_SHIFT_IR: [u8; 4] = [TMS, TMS, 0, 0];
const TO_SHIFT_DR: [u8; 3] = [TMS, 0, 0];

pub(crate) struct Jtag<'a> {
    ftdi: Ftdi<'a>,
    mode: Mode,
    /// States of the pins that are not yet sent, two to a cycle of TCK.
    states: Vec<u8>,
}

impl<'a> Jtag<'a> {
    /// Takes the pins and resets the TAP, whatever state it is in.
    pub(crate) fn open(usb: &'a mut dyn Transfers) -> Result<Self> {
        let mut ftdi = Ftdi::open(usb)?;
        ftdi.set_baud_divisor(BAUD_DIVISOR)?;
        let mut jtag = Self { ftdi, mode: Mode::Serial, states: Vec::new() };
        jtag.set_mode(Mode::SynchronousBitBang)?;
        jtag.reset()?;
        Ok(jtag)
    }

    pub(crate) fn reset(&mut self) -> Result<()> {
        self.clock([TMS, TMS, TMS, TMS, TMS, 0]);
        self.finish().map(drop)
    }

    /// Runs `cycles` with TMS low, which lead to Run-Test/Idle and stay there.
    pub(crate) fn idle(&mut self, cycles: usize) -> Result<()> {
        self.clock(std::iter::repeat_n(0, cycles));
        self.finish().map(drop)
    }

    /// Loads `instruction`, and then its `operand` if it has one, lowest bit first.
    ///
    /// An instruction acts at the first cycle in Run-Test/Idle, so none lies between the two.
    pub(crate) fn write_instruction(&mut self, instruction: u8, operand: &[u8]) -> Result<()> {
        self.scan(&TO_SHIFT_IR, instruction.view_bits::<Lsb0>());
        if !operand.is_empty() {
            self.scan(&TO_SHIFT_DR, operand.view_bits::<Lsb0>());
        }
        self.idle(1)
    }

    /// One scan of the data register. `progress` hears how many bytes are done.
    pub(crate) fn write_data<O: BitOrder>(
        &mut self,
        bits: &BitSlice<u8, O>,
        progress: &mut dyn Progress,
    ) -> Result<()> {
        if bits.len() > SHORT_BITS {
            self.set_mode(Mode::BitBang)?;
        }
        self.clock(TO_SHIFT_DR);
        let mut rest = bits;
        while rest.len() > PIECE_BITS {
            self.shift(&rest[..PIECE_BITS]);
            self.send()?;
            rest = &rest[PIECE_BITS..];
            report(progress, (bits.len() - rest.len()) / 8, bits.len() / 8)?;
        }
        self.scan(&[], rest);
        self.idle(1)
    }

    /// One scan of the data register, which replaces `bits` with those that come out.
    pub(crate) fn exchange_data<O: BitOrder>(&mut self, bits: &mut BitSlice<u8, O>) -> Result<()> {
        self.set_mode(Mode::SynchronousBitBang)?;
        self.scan(&TO_SHIFT_DR, bits);
        self.clock([0]);
        let replies = self.finish()?;
        // The reply to the state that raises TCK shows the pins just before it rises.
        let cycles = replies.chunks(2).skip(TO_SHIFT_DR.len());
        bits.iter_mut().zip(cycles).for_each(|(bit, cycle)| bit.commit(cycle[1] & TDO != 0));
        Ok(())
    }

    pub(crate) fn pause(&mut self, time: Duration) {
        self.ftdi.pause(time);
    }

    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        if self.mode == mode {
            return Ok(());
        }
        if self.mode == Mode::BitBang {
            self.ftdi.pause(DRAIN_TIME);
        }
        self.mode = mode;
        self.ftdi.set_mode(mode, TCK | TMS | TDI)
    }

    fn clock(&mut self, cycles: impl IntoIterator<Item = u8>) {
        self.states.extend(cycles.into_iter().flat_map(|pins| [pins, pins | TCK]));
    }

    fn shift<O: BitOrder>(&mut self, bits: &BitSlice<u8, O>) {
        self.clock(bits.iter().by_vals().map(|bit| if bit { TDI } else { 0 }));
    }

    /// Follows `path` to a Shift state, shifts `bits` in, and goes on to the Update state.
    fn scan<O: BitOrder>(&mut self, path: &[u8], bits: &BitSlice<u8, O>) {
        self.clock(path.iter().copied());
        self.shift(bits);
        // The last bit goes in on the way to Exit1.
        self.states.iter_mut().rev().take(2).for_each(|pins| *pins |= TMS);
        self.clock([TMS]);
    }

    /// Lowers TCK and sends what has gathered.
    fn finish(&mut self) -> Result<Vec<u8>> {
        self.states.push(0);
        self.send()
    }

    /// Returns a reply for each state, if the mode gives any.
    fn send(&mut self) -> Result<Vec<u8>> {
        let states = std::mem::take(&mut self.states);
        if self.mode == Mode::BitBang {
            return self.ftdi.write(&states).map(|()| Vec::new());
        }
        let mut replies = vec![0; states.len()];
        for (states, replies) in
            states.chunks(EXCHANGE_BYTES).zip(replies.chunks_mut(EXCHANGE_BYTES))
        {
            self.ftdi.write(states)?;
            self.ftdi.read(replies)?;
        }
        Ok(replies)
    }
}
