//! Port A of an FT2232H or an FT231X.
//!
//! It is as slow as the real chip may be, and the host as fast: a transfer returns once its last
//! byte is in the buffer, and the pins catch up only while time passes.

use std::collections::VecDeque;
use std::time::Duration;

use ferrotone_usb::Transfers;

use super::{MILLISECOND, Time, Wiring};

const SERIAL: u8 = 0;
const BIT_BANG: u8 = 1;
const MPSSE: u8 = 2;
const SYNCHRONOUS: u8 = 4;
/// The shortest that the engine takes to set its pins.
const SET_PINS_TIME: Time = 150;
const STATUS: [u8; 2] = [0x32, 0x60];

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Ft2232h,
    Ft231x,
}

pub struct Ftdi {
    pub board: Box<dyn Wiring>,
    pub now: Time,
    pub transfers: usize,
    /// The transfer from which on the chip is out of reach.
    pub cut_at: usize,
    /// Pin commands came before their mode was set, and left by the UART. openFPGALoader does that.
    pub sent_serial_data: bool,
    /// Whether the latency timer now and then runs out before anything is ready.
    pub sends_empty_packets: bool,
    /// After each bulk OUT transfer, its number and the bytes sent so far.
    sent: Vec<(usize, usize)>,
    part: Part,
    mode: u8,
    latency_ms: u16,
    /// For a bit-bang byte, or half a cycle of the serial engine's clock.
    tick: Time,
    levels: u8,
    driven: u8,
    to_pins: VecDeque<u8>,
    to_host: VecDeque<u8>,
    /// The engine's clock before its divisor, as half a cycle.
    base_tick: Time,
    loops_back: bool,
    /// The engine's command that moves bytes, and how many it has left.
    shifting: Option<(u8, usize)>,
}

impl Ftdi {
    pub fn new(part: Part, board: Box<dyn Wiring>) -> Self {
        Self {
            board,
            now: 0,
            transfers: 0,
            cut_at: usize::MAX,
            sent_serial_data: false,
            sends_empty_packets: true,
            sent: vec![(0, 0)],
            part,
            mode: SERIAL,
            latency_ms: 16,
            tick: 1_000_000_000 / 9600,
            levels: 0,
            driven: 0,
            to_pins: VecDeque::new(),
            // Serial data that nobody has read.
            to_host: VecDeque::from([0x55; 7]),
            base_tick: 84,
            loops_back: false,
            shifting: None,
        }
    }

    /// The cable also carries the board's power.
    pub fn replugged(mut self) -> Self {
        self.board.power_cycle(self.now);
        let mut chip = Self { now: self.now, ..Self::new(self.part, self.board) };
        chip.pause(Duration::from_secs(1));
        chip
    }

    /// The transfer by which half of all the bytes had been sent.
    pub fn halfway(&self) -> usize {
        let (_, total) = self.sent[self.sent.len() - 1];
        self.sent[self.sent.partition_point(|&(_, bytes)| bytes < total / 2)].0
    }

    pub fn is_a_serial_port(&self) -> bool {
        self.mode == SERIAL && self.latency_ms == 16
    }

    pub fn is_running(&self) -> bool {
        self.board.is_running(self.now)
    }

    fn buffer_size(&self) -> usize {
        if self.part == Part::Ft2232h { 4096 } else { 512 }
    }

    fn begin_transfer(&mut self) -> rusb::Result<()> {
        self.transfers += 1;
        if self.transfers > self.cut_at { Err(rusb::Error::NoDevice) } else { Ok(()) }
    }

    fn set_pins(&mut self, levels: u8) {
        self.levels = levels;
        self.now += self.tick;
        self.board.drive(self.now, levels & self.driven, self.driven);
    }

    fn pins(&self) -> u8 {
        self.levels & self.driven | self.board.sense(self.now) & !self.driven
    }

    /// Does the next thing that the chip can, if there is any.
    fn advance(&mut self) -> bool {
        let room = self.to_host.len() + 2 <= self.buffer_size();
        match self.mode {
            MPSSE if room => self.advance_engine(),
            // With no room for the reply, a synchronous byte waits; an asynchronous one does not.
            SYNCHRONOUS | BIT_BANG if room || self.mode == BIT_BANG => {
                let Some(levels) = self.to_pins.pop_front() else { return false };
                if room {
                    self.to_host.push_back(self.pins());
                }
                self.set_pins(levels);
                true
            }
            _ => false,
        }
    }

    fn advance_engine(&mut self) -> bool {
        const WRITES: u8 = 0x10;
        const READS: u8 = 0x20;
        if let Some((command, left)) = self.shifting {
            let byte = if command & WRITES == 0 { Some(0) } else { self.to_pins.pop_front() };
            let Some(byte) = byte else { return false };
            let read = self.clock_bits(byte, 8);
            self.to_host.extend((command & READS != 0).then_some(read));
            self.shifting = (left > 1).then_some((command, left - 1));
            return true;
        }
        let length = match self.to_pins.front() {
            Some(0x11 | 0x13 | 0x20 | 0x31 | 0x33 | 0x80 | 0x82 | 0x86) => 3,
            _ => 1,
        };
        if self.to_pins.len() < length {
            return false;
        }
        let count = |low, high| usize::from(u16::from_le_bytes([low, high])) + 1;
        match self.to_pins.drain(..length).collect::<Vec<_>>()[..] {
            [command @ (0x11 | 0x20 | 0x31), low, high] => {
                self.shifting = Some((command, count(low, high)));
            }
            [command @ (0x13 | 0x33), bits, byte] => {
                let read = self.clock_bits(byte, bits + 1);
                self.to_host.extend((command & READS != 0).then_some(read));
            }
            [0x80, levels, driven] => {
                self.driven = driven;
                let tick = std::mem::replace(&mut self.tick, SET_PINS_TIME);
                self.set_pins(levels);
                self.tick = tick;
            }
            [0x81] => self.to_host.push_back(self.pins()),
            // Nothing is wired to the port's upper eight pins.
            [0x82, ..] => {}
            [0x83] => self.to_host.push_back(0xFF),
            [command @ (0x84 | 0x85)] => self.loops_back = command == 0x84,
            [0x86, low, high] => self.tick = self.base_tick * count(low, high) as Time,
            [0x8A] => self.base_tick = 17,
            [0x8B] => self.base_tick = 84,
            [0x87 | 0x8D | 0x97] => {}
            ref unknown => self.to_host.extend([0xFA, unknown[0]]),
        }
        true
    }

    /// Most significant first: out on pin 1 while the clock is low, in from pin 2 as it rises.
    fn clock_bits(&mut self, byte: u8, bits: u8) -> u8 {
        assert_eq!(self.levels & 1, 0, "MPSSE: these commands need a clock that idles low");
        (0..bits).fold(0, |read, bit| {
            let levels = self.levels & !2 | (byte << bit) >> 7 << 1;
            self.set_pins(levels);
            let input = self.pins() >> if self.loops_back { 1 } else { 2 } & 1;
            self.set_pins(levels | 1);
            self.set_pins(levels);
            read << 1 | input
        })
    }

    fn set_mode(&mut self, [mode, outputs]: [u8; 2]) -> rusb::Result<()> {
        self.driven = match (mode, self.part) {
            (SERIAL, _) | (MPSSE, Part::Ft2232h) => 0,
            (BIT_BANG | SYNCHRONOUS, _) => outputs,
            _ => return Err(rusb::Error::Pipe),
        };
        self.mode = mode;
        self.shifting = None;
        self.set_pins(self.levels);
        Ok(())
    }
}

impl Transfers for Ftdi {
    fn control(&mut self, request: u8, value: u16, index: u16) -> rusb::Result<()> {
        self.begin_transfer()?;
        // Port A is 1, and 0 means the same.
        match (request, value, index.max(1)) {
            (0x00, 0, 1) | (0x02, 0, 1) => {}
            (0x00, 1, 1) => self.to_pins.clear(),
            (0x00, 2, 1) => self.to_host.clear(),
            // The top bits are a fraction of the divisor, and divisors under 2 stand for 1 and 1.5.
            (0x03, ..) => self.tick = Time::from(value & 0x3FFF).max(1) * 1000 / 3,
            (0x09, 1..=255, 1) => self.latency_ms = value,
            (0x0B, _, 1) => self.set_mode(value.to_be_bytes())?,
            _ => return Err(rusb::Error::Pipe),
        }
        Ok(())
    }

    fn bulk_out(&mut self, endpoint: u8, bytes: &[u8]) -> rusb::Result<()> {
        self.begin_transfer()?;
        assert_eq!(endpoint, 0x02, "FTDI: not port A's OUT endpoint");
        if self.mode == SERIAL {
            self.sent_serial_data = true;
            return Ok(());
        }
        self.sent.push((self.transfers, self.sent[self.sent.len() - 1].1 + bytes.len()));
        for &byte in bytes {
            while self.to_pins.len() == self.buffer_size() {
                self.advance().then_some(()).ok_or(rusb::Error::Timeout)?;
            }
            self.to_pins.push_back(byte);
        }
        Ok(())
    }

    fn bulk_in(&mut self, endpoint: u8, buffer: &mut [u8]) -> rusb::Result<usize> {
        self.begin_transfer()?;
        assert_eq!(endpoint, 0x81, "FTDI: not port A's IN endpoint");
        let (size, mut filled) = (self.packet_size(), 0);
        let ready = !(self.sends_empty_packets && self.transfers.is_multiple_of(7));
        while filled < buffer.len() {
            while ready && self.advance() {}
            let data = if ready { self.to_host.len().min(size - STATUS.len()) } else { 0 };
            let packet: Vec<u8> = STATUS.into_iter().chain(self.to_host.drain(..data)).collect();
            let room = buffer[filled..].get_mut(..packet.len()).ok_or(rusb::Error::Overflow)?;
            room.copy_from_slice(&packet);
            filled += packet.len();
            if packet.len() < size {
                self.now += Time::from(self.latency_ms) * MILLISECOND;
                break;
            }
        }
        Ok(filled)
    }

    fn packet_size(&self) -> usize {
        if self.part == Part::Ft2232h { 512 } else { 64 }
    }

    fn pause(&mut self, time: Duration) {
        let end = self.now + time.as_nanos() as Time;
        while self.now < end && self.advance() {}
        self.now = self.now.max(end);
    }
}
