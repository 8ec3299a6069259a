//! A SPI NOR flash in mode 0, after the W25Q128JV. It refuses whatever the real part would pass over.
//!
//! It sleeps at power-up, as an iCE40 leaves it. A program and an erase take far less than their
//! real times, but long enough that a master must wait for them.

use std::time::Duration;

use crate::Violation;
use crate::time::Clock;

const PROGRAM: u8 = 0x02;
const READ: u8 = 0x03;
const READ_STATUS: u8 = 0x05;
const WRITE_ENABLE: u8 = 0x06;
const READ_ID: u8 = 0x9f;
const WAKE: u8 = 0xab;
const ERASE_BLOCK: u8 = 0xd8;
/// Ends a continuous read, and otherwise means nothing.
const MODE_RESET: u8 = 0xff;

const PAGE_BYTES: usize = 1 << 8;
const BLOCK_BYTES: usize = 1 << 16;
/// The longest that a part on either board takes.
const WAKING: Duration = Duration::from_micros(30);
const DESELECTED: Duration = Duration::from_nanos(50);
const PROGRAMMING: Duration = Duration::from_micros(200);
const ERASING: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct FlashPins {
    pub selected: bool,
    pub clock: bool,
    pub data: bool,
}

pub struct Flash {
    pub contents: Vec<u8>,
    clock: Clock,
    last: FlashPins,
    /// The bytes of this transaction, but for those that a read sends back.
    request: Vec<u8>,
    bits: usize,
    incoming: u8,
    outgoing: u8,
    /// The pull-up's, unless it answers.
    level: bool,
    /// Cycles.
    awake_from: u64,
    busy_until: u64,
    pub deselected_at: u64,
    may_write: bool,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "flash", rule)
}

impl Flash {
    /// One of `bytes`, a power of two, that is erased beyond `contents`.
    pub fn new(contents: &[u8], bytes: usize, clock: Clock) -> Self {
        let mut contents = contents.to_vec();
        contents.resize(bytes, 0xff);
        Self {
            contents,
            clock,
            last: FlashPins::default(),
            request: Vec::new(),
            bits: 0,
            incoming: 0,
            outgoing: 0xff,
            level: true,
            awake_from: u64::MAX,
            busy_until: 0,
            deselected_at: 0,
            may_write: false,
        }
    }

    pub fn is_selected(&self) -> bool {
        self.last.selected
    }

    /// Returns the level of its output at the end of this cycle. In the cycle after the clock
    /// falls, that is not yet the new bit.
    #[inline(always)]
    pub fn cycle(&mut self, now: u64, pins: FlashPins) -> Result<bool, Violation> {
        let last = std::mem::replace(&mut self.last, pins);
        if pins.selected && !last.selected {
            require(!pins.clock, "it was selected with its clock high")?;
            let rested = now - self.deselected_at >= self.clock.cycles(DESELECTED);
            require(rested, "it was selected again too soon")?;
            self.request.clear();
            (self.bits, self.outgoing) = (0, 0xff);
        } else if last.selected && !pins.selected {
            (self.deselected_at, self.level) = (now, true);
            self.finish(now)?;
        } else if pins.selected && pins.clock && !last.clock {
            require(pins.data == last.data, "its input changed as the clock rose")?;
            (self.incoming, self.bits) = (self.incoming << 1 | u8::from(pins.data), self.bits + 1);
            if self.bits.is_multiple_of(8) {
                self.outgoing = self.answer(now)?;
            }
        } else if pins.selected && last.clock && !pins.clock {
            self.level = self.outgoing << (self.bits % 8) >= 0x80;
            return Ok(!self.level);
        }
        Ok(self.level)
    }

    fn address(&self) -> usize {
        let [_, bytes @ ..]: [u8; 4] = self.request[..4].try_into().expect("there are four");
        bytes.into_iter().fold(0, |address, byte| address << 8 | usize::from(byte))
            % self.contents.len()
    }

    /// Takes a byte, and gives the next one to send.
    fn answer(&mut self, now: u64) -> Result<u8, Violation> {
        if !matches!(self.request[..], [READ, _, _, _] | [READ_STATUS]) {
            self.request.push(self.incoming);
        }
        let (command, bytes, is_busy) = (self.request[0], self.bits / 8, now < self.busy_until);
        if ![WAKE, MODE_RESET].contains(&command) {
            require(now >= self.awake_from, "it got a command before it was awake")?;
            require(!is_busy || command == READ_STATUS, "it got a command while it was busy")?;
        }
        Ok(match command {
            READ if bytes >= 4 => self.contents[(self.address() + bytes - 4) % self.contents.len()],
            READ_STATUS => u8::from(is_busy) | u8::from(self.may_write || is_busy) << 1,
            READ_ID => [0xef, 0x70, self.contents.len().ilog2() as u8][(bytes - 1) % 3],
            READ | PROGRAM | WRITE_ENABLE | WAKE | ERASE_BLOCK | MODE_RESET => 0xff,
            _ => return require(false, "it got a command that it does not know").map(|()| 0),
        })
    }

    /// A command that is cut off within a byte does nothing.
    fn finish(&mut self, now: u64) -> Result<(), Violation> {
        let time = match self.request[..] {
            _ if !self.bits.is_multiple_of(8) => return Ok(()),
            [WAKE] => {
                self.awake_from = self.awake_from.min(now + self.clock.cycles(WAKING));
                return Ok(());
            }
            [WRITE_ENABLE] => {
                self.may_write = true;
                return Ok(());
            }
            [ERASE_BLOCK, _, _, _] => {
                let first = self.address() / BLOCK_BYTES * BLOCK_BYTES;
                self.contents[first..][..BLOCK_BYTES].fill(0xff);
                ERASING
            }
            [PROGRAM, _, _, _, ref data @ ..] => {
                let first = self.address();
                require(first % PAGE_BYTES + data.len() <= PAGE_BYTES, "a program left its page")?;
                self.contents[first..].iter_mut().zip(data).for_each(|(kept, new)| *kept &= new);
                PROGRAMMING
            }
            _ => return Ok(()),
        };
        self.busy_until = now + self.clock.cycles(time);
        require(std::mem::take(&mut self.may_write), "it was written without write enable")
    }
}
