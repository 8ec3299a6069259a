//! A Winbond W25Q128JV, in SPI mode 0.

use super::{MILLISECOND, Time};

const PAGE: usize = 256;
const SECTOR: usize = 4096;
const BLOCK: usize = 65_536;
const PROGRAM_TIME: Time = 3 * MILLISECOND;
const ERASE_TIME: Time = 150 * MILLISECOND;
const WAKE_TIME: Time = 3_000;

/// What an earlier user left in the flash. It is not erased, and no bitstream.
pub const OLD: u8 = 0x5A;

#[derive(Default)]
pub struct Flash {
    /// The first 4 MiB, which is all that a bitstream may touch.
    pub memory: Vec<u8>,
    pub id: [u8; 3],
    pub asleep: bool,
    /// Takes any command for an address, until a command of ones ends the mode.
    pub continuous_read: bool,
    /// Takes four bits a cycle, of which the three that nothing drives are ones.
    pub four_wire: bool,
    pub protected: bool,
    /// A byte that no longer takes a program.
    pub worn: Option<usize>,
    /// Nothing drives the data line.
    pub absent: bool,
    pub busy_until: Time,
    pub erases: usize,
    awake_from: Time,
    write_enabled: bool,
    selected: bool,
    bits: usize,
    incoming: u8,
    outgoing: u8,
    command: Vec<u8>,
}

impl Flash {
    pub fn new() -> Self {
        Self { memory: vec![OLD; 4 << 20], id: [0xEF, 0x70, 0x18], ..Self::default() }
    }

    pub fn power_cycle(&mut self) {
        (self.asleep, self.continuous_read, self.write_enabled) = (false, false, false);
        (self.selected, self.four_wire, self.busy_until) = (false, false, 0);
    }

    pub fn select(&mut self, now: Time, selected: bool) {
        match (std::mem::replace(&mut self.selected, selected), selected) {
            (false, true) => {
                assert!(now >= self.awake_from, "flash: selected while it wakes");
                (self.bits, self.outgoing) = (0, 0xFF);
                self.command.clear();
            }
            (true, false) => self.execute(now),
            _ => {}
        }
    }

    /// The data line, as the next rising edge will find it.
    pub fn output(&self) -> bool {
        !self.selected || self.absent || self.outgoing << (self.bits % 8) & 0x80 != 0
    }

    pub fn rising_edge(&mut self, now: Time, input: bool) {
        if !self.selected {
            return;
        }
        self.incoming = self.incoming << 1 | u8::from(input);
        self.bits += 1;
        if self.bits.is_multiple_of(8) {
            self.command.push(self.incoming);
            self.outgoing = self.next_output(now);
        }
    }

    fn address(&self) -> usize {
        self.command[1..4].iter().fold(0, |address, &byte| address << 8 | usize::from(byte))
    }

    fn next_output(&self, now: Time) -> u8 {
        let busy = now < self.busy_until;
        match (self.command[0], self.command.len()) {
            _ if self.asleep || self.continuous_read || self.four_wire => 0xFF,
            (0x05, _) => {
                u8::from(busy)
                    | u8::from(busy || self.write_enabled) << 1
                    | if self.protected { 0x1C } else { 0 }
            }
            _ if busy => 0xFF,
            (0x9F, length @ 1..=3) => self.id[length - 1],
            (0x9F, _) => 0,
            (0x03, length @ 4..) => self.memory[self.address() + length - 4],
            _ => 0xFF,
        }
    }

    /// Commands act when the flash is deselected, and only after a whole byte.
    fn execute(&mut self, now: Time) {
        if self.four_wire {
            self.four_wire = !(self.bits == 2 && self.incoming & 3 == 3);
            return;
        }
        let Some(&opcode) = self.command.first() else { return };
        if opcode == 0xFF {
            self.continuous_read = false;
            return;
        }
        assert!(!self.continuous_read, "flash: {opcode:02X} in continuous-read mode");
        if opcode == 0xAB {
            (self.asleep, self.awake_from) = (false, now + WAKE_TIME);
            return;
        }
        assert!(!self.asleep, "flash: {opcode:02X} while asleep");
        assert!(opcode == 0x05 || now >= self.busy_until, "flash: {opcode:02X} while busy");
        match (opcode, self.command.len()) {
            _ if !self.bits.is_multiple_of(8) => {}
            (0x03 | 0x05 | 0x9F, _) => {}
            (0x04 | 0x06, 1) => self.write_enabled = opcode == 0x06,
            // The two halves of a reset.
            (0x66 | 0x99, 1) => self.write_enabled = false,
            (0xB9, 1) => self.asleep = true,
            (0x02, 5..) => self.change(now + PROGRAM_TIME, Self::program),
            (0x20 | 0xD8, 4) => self.change(now + ERASE_TIME, Self::erase),
            // What is left of a command when its sender dies.
            (0x02 | 0xD8, ..4) | (0x02, 4) => {}
            (_, length) => panic!("flash: no command {opcode:02X} has {length} bytes"),
        }
    }

    fn change(&mut self, done: Time, act: fn(&mut Self)) {
        assert!(self.write_enabled, "flash: a change without write enable");
        if !self.protected {
            act(self);
            (self.write_enabled, self.busy_until) = (false, done);
        }
    }

    fn program(&mut self) {
        let (page, first) = (self.address() / PAGE * PAGE, self.address() % PAGE);
        let mut latch = [0xFF; PAGE];
        for (offset, &byte) in (first..).zip(&self.command[4..]) {
            latch[offset % PAGE] = byte;
        }
        for (address, byte) in (page..).zip(latch).filter(|&(at, _)| Some(at) != self.worn) {
            self.memory[address] &= byte;
        }
    }

    fn erase(&mut self) {
        let size = if self.command[0] == 0x20 { SECTOR } else { BLOCK };
        let first = self.address() / size * size;
        self.memory[first..][..size].fill(0xFF);
        self.erases += 1;
    }
}
