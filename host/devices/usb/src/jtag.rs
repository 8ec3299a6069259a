//! JTAG, bit-banged on an FT231X's modem pins.
//!
//! Every scan starts and ends in Run-Test/Idle with TCK and TMS low. The chip changes mode only
//! there, where a glitch on its pins does no harm.

use std::time::Duration;

use bitvec::prelude::*;

use crate::ftdi::{Ftdi, Mode, STATUS_BYTES};
use crate::program::report;
use crate::{Progress, Result, Transfers};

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

/// TMS from Run-Test/Idle to each Shift state, and back from Exit1.
const TO_SHIFT_IR: [u8; 4] = [TMS, TMS, 0, 0];
const TO_SHIFT_DR: [u8; 3] = [TMS, 0, 0];
const TO_IDLE: [u8; 2] = [TMS, 0];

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

    /// Spends `cycles` in Run-Test/Idle.
    pub(crate) fn idle(&mut self, cycles: usize) -> Result<()> {
        self.clock(std::iter::repeat_n(0, cycles));
        self.finish().map(drop)
    }

    pub(crate) fn write_instruction(&mut self, instruction: u8) -> Result<()> {
        self.clock(TO_SHIFT_IR);
        self.shift(instruction.view_bits::<Lsb0>(), true);
        self.finish().map(drop)
    }

    /// One scan of the data register. `progress` hears how many bytes are done.
    pub(crate) fn write_data<O: BitOrder>(
        &mut self,
        bits: &BitSlice<u8, O>,
        progress: Progress,
    ) -> Result<()> {
        if bits.len() > SHORT_BITS {
            self.set_mode(Mode::BitBang)?;
        }
        self.clock(TO_SHIFT_DR);
        let mut rest = bits;
        while let Some((piece, after)) =
            (rest.len() > PIECE_BITS).then(|| rest.split_at(PIECE_BITS))
        {
            self.shift(piece, false);
            self.send()?;
            rest = after;
            report(progress, (bits.len() - rest.len()) / 8)?;
        }
        self.shift(rest, true);
        self.finish().map(drop)
    }

    /// One scan of the data register, which replaces `bits` with those that come out.
    pub(crate) fn exchange_data<O: BitOrder>(&mut self, bits: &mut BitSlice<u8, O>) -> Result<()> {
        self.set_mode(Mode::SynchronousBitBang)?;
        self.clock(TO_SHIFT_DR);
        self.shift(bits, true);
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

    /// Shifts `bits` in, and returns to Run-Test/Idle if they are the `last` of the scan.
    fn shift<O: BitOrder>(&mut self, bits: &BitSlice<u8, O>, last: bool) {
        self.clock(bits.iter().by_vals().map(|bit| if bit { TDI } else { 0 }));
        if last {
            self.states.iter_mut().rev().take(2).for_each(|pins| *pins |= TMS);
            self.clock(TO_IDLE);
        }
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
