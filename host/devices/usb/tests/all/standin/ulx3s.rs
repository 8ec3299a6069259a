//! An ECP5 and its flash, on the modem pins of the ULX3S's FT231X.

use super::flash::Flash;
use super::ftdi::{Ftdi, Part};
use super::tap::{Scan, Tap};
use super::{MILLISECOND, Time, Wiring};

const TDO: u8 = 1 << 3;
const TCK: u8 = 1 << 5;
const TMS: u8 = 1 << 6;
const TDI: u8 = 1 << 7;

const IDCODE_PUB: u8 = 0xE0;
const LSC_PRELOAD: u8 = 0x1C;
const ISC_ENABLE: u8 = 0xC6;
const ISC_DISABLE: u8 = 0x26;
const ISC_ERASE: u8 = 0x0E;
const LSC_READ_STATUS: u8 = 0x3C;
const LSC_INIT_ADDRESS: u8 = 0x46;
const LSC_BITSTREAM_BURST: u8 = 0x7A;
const LSC_PROG_SPI: u8 = 0x3A;
const LSC_REFRESH: u8 = 0x79;
const LSC_CHECK_BUSY: u8 = 0xF0;
const BYPASS: u8 = 0xFF;

const CRC_ERROR: u32 = 3;
const PREAMBLE_ERROR: u32 = 4;
const ERASE_TIME: Time = 20 * MILLISECOND;
const BOOT_TIME: Time = 900 * MILLISECOND;

struct Ulx3s {
    flash: Flash,
    id: u32,
    /// Stands for the checksums: only this bitstream, from its preamble on, boots.
    genuine: Vec<u8>,
    pins: u8,
    tdo: bool,
    tap: Tap,
    instruction: u8,
    /// The instruction has not yet had its cycles in Run-Test/Idle.
    pending: bool,
    captured: u32,
    /// What the current or last scan shifted in, the first bit of each byte highest.
    shifted: Vec<u8>,
    bits: usize,
    enabled: bool,
    erased: bool,
    addressed: bool,
    passes_spi: bool,
    configured: bool,
    busy_until: Time,
    error: u32,
}

/// A board whose FPGA has the JTAG ID `id` and boots only `genuine`.
pub fn new(id: u32, genuine: &[u8]) -> Ftdi {
    let board = Ulx3s::new(id, Flash::new(), after_preamble(genuine).unwrap().into());
    Ftdi::new(Part::Ft231x, Box::new(board))
}

fn after_preamble(stream: &[u8]) -> Option<&[u8]> {
    stream.windows(4).position(|word| word == [0xFF, 0xFF, 0xBD, 0xB3]).map(|at| &stream[at + 4..])
}

impl Ulx3s {
    fn new(id: u32, flash: Flash, genuine: Vec<u8>) -> Self {
        Self {
            flash,
            id,
            genuine,
            pins: 0,
            tdo: true,
            tap: Tap::Reset,
            instruction: IDCODE_PUB,
            pending: false,
            captured: 0,
            shifted: Vec::new(),
            bits: 0,
            enabled: false,
            erased: false,
            addressed: false,
            passes_spi: false,
            configured: false,
            busy_until: 0,
            error: 0,
        }
    }

    fn verdict(&self, stream: &[u8]) -> u32 {
        match after_preamble(stream) {
            Some(stream) if stream.starts_with(&self.genuine) => 0,
            Some(_) => CRC_ERROR,
            None => PREAMBLE_ERROR,
        }
    }

    fn boot(&mut self, now: Time) {
        assert!(!self.flash.asleep && now >= self.flash.busy_until, "ECP5: the flash is not ready");
        self.error = self.verdict(&self.flash.memory);
        (self.configured, self.erased, self.enabled) = (self.error == 0, false, false);
        self.busy_until = now + BOOT_TIME;
    }

    fn status(&self, now: Time) -> u32 {
        u32::from(self.is_running(now)) << 8
            | u32::from(self.enabled) << 9
            | u32::from(now < self.busy_until) << 12
            | u32::from(self.error != 0) << 13
            | self.error << 23
    }

    fn talks_to_flash(&self) -> bool {
        self.passes_spi && self.tap == Tap::Shift(Scan::Data)
    }

    fn rising_edge(&mut self, now: Time, tms: bool, tdi: bool) {
        match self.tap {
            // Even the one edge that leaves Run-Test/Idle starts an instruction.
            Tap::Idle if std::mem::take(&mut self.pending) => self.execute(now),
            Tap::Capture(scan) => self.capture(now, scan),
            Tap::Shift(_) if self.talks_to_flash() => self.flash.rising_edge(now, tdi),
            Tap::Shift(_) => {
                self.shifted.resize(self.bits / 8 + 1, 0);
                self.shifted[self.bits / 8] |= u8::from(tdi) << (7 - self.bits % 8);
                (self.bits, self.captured) = (self.bits + 1, self.captured >> 1);
            }
            _ => {}
        }
        self.tap = self.tap.next(tms);
        self.flash.select(now, self.talks_to_flash());
    }

    fn falling_edge(&mut self, now: Time) {
        match self.tap {
            Tap::Reset => (self.instruction, self.passes_spi) = (IDCODE_PUB, false),
            Tap::Update(Scan::Instruction) => {
                assert!(self.bits.is_multiple_of(8), "ECP5: an instruction has eight bits");
                self.instruction = self.shifted.pop().expect("an instruction").reverse_bits();
                self.shifted.clear();
                (self.pending, self.passes_spi) = (true, false);
            }
            // A bitstream is taken as it comes, and needs no cycle in Run-Test/Idle.
            Tap::Update(Scan::Data) if self.instruction == LSC_BITSTREAM_BURST => {
                self.pending = false;
                self.execute(now);
            }
            Tap::Update(Scan::Data) => self.pending = !self.passes_spi,
            _ => {}
        }
        self.tdo = if self.talks_to_flash() { self.flash.output() } else { self.captured & 1 != 0 };
    }

    fn capture(&mut self, now: Time, scan: Scan) {
        self.shifted.clear();
        self.bits = 0;
        self.captured = match (scan, self.instruction) {
            (Scan::Instruction, _) => 0b01,
            (Scan::Data, IDCODE_PUB) => self.id,
            (Scan::Data, LSC_READ_STATUS) => self.status(now),
            (Scan::Data, LSC_CHECK_BUSY) => (now < self.busy_until).into(),
            (Scan::Data, _) => 0,
        };
    }

    fn execute(&mut self, now: Time) {
        let instruction = self.instruction;
        if [IDCODE_PUB, LSC_READ_STATUS, LSC_CHECK_BUSY, LSC_PRELOAD, BYPASS].contains(&instruction)
        {
            return;
        }
        // Taking the configuration port ends a boot; nothing interrupts an erase.
        let free = now >= self.busy_until || instruction == ISC_ENABLE && !self.enabled;
        assert!(free, "ECP5: {instruction:02X} while busy");
        let operand: Vec<u8> =
            self.shifted.iter().take(3).map(|byte| byte.reverse_bits()).collect();
        match (instruction, &operand[..]) {
            (ISC_ENABLE, [0x00]) => (self.enabled, self.busy_until) = (true, 0),
            (ISC_ERASE, [0x01]) if self.enabled => {
                (self.configured, self.erased, self.addressed) = (false, true, false);
                (self.error, self.busy_until) = (0, now + ERASE_TIME);
            }
            (LSC_INIT_ADDRESS, []) if self.enabled => self.addressed = true,
            (LSC_BITSTREAM_BURST, []) if self.enabled && self.erased && self.addressed => {}
            (LSC_BITSTREAM_BURST, _) if self.enabled && self.erased && self.addressed => {
                self.error = self.verdict(&self.shifted);
                (self.configured, self.erased) = (self.error == 0, false);
            }
            (ISC_DISABLE, []) => self.enabled = false,
            (LSC_PROG_SPI, [0xFE, 0x68]) if self.erased && !self.enabled => self.passes_spi = true,
            (LSC_REFRESH, []) => self.boot(now),
            _ => panic!("ECP5: {instruction:02X} {operand:02X?} is out of turn"),
        }
    }
}

impl Wiring for Ulx3s {
    fn drive(&mut self, now: Time, levels: u8, driven: u8) {
        assert_eq!(driven & !(TCK | TMS | TDI), 0, "ULX3S: a pin is driven against the FPGA");
        if driven == 0 {
            return;
        }
        let changed = std::mem::replace(&mut self.pins, levels) ^ levels;
        match (changed & TCK != 0, levels & TCK != 0) {
            (true, true) => {
                assert_eq!(changed, TCK, "JTAG: TMS or TDI changes as TCK rises");
                self.rising_edge(now, levels & TMS != 0, levels & TDI != 0);
            }
            (true, false) => self.falling_edge(now),
            (false, _) => {}
        }
    }

    fn sense(&self, _: Time) -> u8 {
        u8::from(self.tdo) * TDO
    }

    fn power_cycle(&mut self, now: Time) {
        self.flash.power_cycle();
        let (flash, genuine) = (std::mem::take(&mut self.flash), std::mem::take(&mut self.genuine));
        *self = Self::new(self.id, flash, genuine);
        self.boot(now);
    }

    fn flash(&mut self) -> &mut Flash {
        &mut self.flash
    }

    fn is_running(&self, now: Time) -> bool {
        self.configured && !self.enabled && now >= self.busy_until
    }
}
