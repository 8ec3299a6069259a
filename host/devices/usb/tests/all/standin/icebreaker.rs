//! An iCE40 and its flash, on port A of the iCEBreaker's FT2232H.

use super::flash::Flash;
use super::ftdi::{Ftdi, Part};
use super::{MILLISECOND, Time, Wiring};

const SCK: u8 = 1 << 0;
const MOSI: u8 = 1 << 1;
const MISO: u8 = 1 << 2;
const SS_B: u8 = 1 << 4;
const CDONE: u8 = 1 << 6;
const CRESET_B: u8 = 1 << 7;
/// The select rises through 10 kΩ, unless it is driven high.
const RISE_TIME: Time = 350;
const BOOT_TIME: Time = 80 * MILLISECOND;

struct Icebreaker {
    flash: Flash,
    /// Stands for the checksum: only this bitstream boots.
    genuine: Vec<u8>,
    running_from: Option<Time>,
    in_reset: bool,
    clock: bool,
    /// When the select, which is rising, gets high.
    high_at: Option<Time>,
    contended: bool,
}

/// A board that boots only `genuine`.
pub fn new(genuine: &[u8]) -> Ftdi {
    let mut flash = Flash::new();
    flash.asleep = true;
    let board = Icebreaker {
        flash,
        genuine: genuine.into(),
        running_from: None,
        in_reset: false,
        clock: false,
        high_at: None,
        contended: false,
    };
    Ftdi::new(Part::Ft2232h, Box::new(board))
}

impl Icebreaker {
    /// The FPGA wakes the flash, reads it, and puts it back to sleep.
    fn boot(&mut self, now: Time) {
        let readable = now >= self.flash.busy_until;
        let good = readable && self.flash.memory.starts_with(&self.genuine);
        self.running_from = good.then_some(now + BOOT_TIME);
        self.flash.asleep = readable;
    }
}

impl Wiring for Icebreaker {
    fn drive(&mut self, now: Time, levels: u8, driven: u8) {
        assert_eq!(driven & (MISO | CDONE), 0, "iCEBreaker: an input is driven");
        let pulled_low = driven & !levels;
        let in_reset = pulled_low & CRESET_B != 0;
        assert!(
            in_reset || pulled_low & SS_B == 0,
            "iCEBreaker: the bus is driven against the FPGA"
        );
        self.contended |= !in_reset && driven != 0;

        if let Some(high_at) = self.high_at.filter(|&high_at| high_at <= now) {
            self.flash.select(high_at, false);
        }
        if driven & SS_B == 0 {
            self.high_at.get_or_insert(now + RISE_TIME);
        } else {
            self.high_at = None;
            self.flash.select(now, pulled_low & SS_B != 0);
        }
        if !std::mem::replace(&mut self.clock, levels & SCK != 0) && self.clock {
            self.flash.rising_edge(now, levels & MOSI != 0);
        }
        match (std::mem::replace(&mut self.in_reset, in_reset), in_reset) {
            (_, true) => self.running_from = None,
            (true, false) => self.boot(now),
            (false, false) => {}
        }
    }

    fn sense(&self, now: Time) -> u8 {
        (u8::from(self.flash.output()) * MISO) | (u8::from(self.is_running(now)) * CDONE)
    }

    fn was_contended(&self) -> bool {
        self.contended
    }

    fn power_cycle(&mut self, now: Time) {
        self.flash.power_cycle();
        self.in_reset = false;
        self.boot(now);
    }

    fn flash(&mut self) -> &mut Flash {
        &mut self.flash
    }

    fn is_running(&self, now: Time) -> bool {
        self.running_from.is_some_and(|start| now >= start)
    }
}
