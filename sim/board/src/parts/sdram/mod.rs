//! A 32 MiB SDRAM that accepts only what all the parts fitted to the ULX3S accept.
//!
//! It shares no figure with the controller. The chip's own bursts and auto-precharge are refused, not modelled.

use std::time::Duration;

use crate::Violation;
use crate::parts::memory::Cells;
use crate::time::Clock;

const BANKS: usize = 4;
const ROWS: usize = 8192;
const COLUMNS: usize = 512;
/// Every row needs a refresh in this time.
const RETENTION: Duration = Duration::from_millis(64);
/// Stricter than the part, so that a short test already shows a controller that falls behind.
const MOST_REFRESHES_POSTPONED: u64 = 8;
const A10: u16 = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Nothing,
    Activate,
    Read,
    Write,
    Precharge,
    Refresh,
    LoadMode,
    BurstStop,
}

impl Command {
    /// From the levels of CS#, RAS#, CAS# and WE#.
    #[inline(always)]
    pub fn decode(levels: [bool; 4]) -> Self {
        match levels {
            [true, ..] | [_, true, true, true] => Self::Nothing,
            [_, false, true, true] => Self::Activate,
            [_, true, false, true] => Self::Read,
            [_, true, false, false] => Self::Write,
            [_, false, true, false] => Self::Precharge,
            [_, false, false, true] => Self::Refresh,
            [_, false, false, false] => Self::LoadMode,
            [_, true, true, false] => Self::BurstStop,
        }
    }
}

/// The pins at a rising edge of the chip's clock.
#[derive(Clone, Copy)]
pub struct SdramPins {
    pub clock_enable: bool,
    pub command: Command,
    pub bank: usize,
    pub address: u16,
    pub masked: bool,
    /// What the FPGA drives onto the data pins, if anything.
    pub data: Option<u16>,
}

/// The slowest part's figures, in cycles.
struct Limits {
    power_up: u64,
    rcd: u64,
    rp: u64,
    ras: u64,
    ras_max: u64,
    rc: u64,
    rrd: u64,
    wr: u64,
    rfc: u64,
    mrd: u64,
    retention: u64,
}

/// Fields named after a command hold the first cycle at which it is allowed.
#[derive(Clone, Copy, Default)]
struct Bank {
    open_row: Option<usize>,
    opened: u64,
    activate: u64,
    transfer: u64,
    precharge: u64,
}

pub struct Sdram {
    limits: Limits,
    cells: Cells,
    now: u64,
    busy_until: u64,
    next_activate: u64,
    banks: [Bank; BANKS],
    precharged: bool,
    /// CAS latency, once the mode register is loaded.
    latency: Option<usize>,
    refreshes: u64,
    /// The cycle from which refreshes are counted.
    refreshing_since: u64,
    /// Read data by cycle, modulo the length.
    answers: [Option<u16>; 8],
    drove: bool,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "SDRAM", rule)
}

impl Sdram {
    pub fn new(clock: Clock) -> Self {
        let nanoseconds = |count| clock.cycles(Duration::from_nanos(count));
        let limits = Limits {
            power_up: nanoseconds(200_000),
            rcd: nanoseconds(20),
            rp: nanoseconds(20),
            ras: nanoseconds(44),
            ras_max: nanoseconds(100_000),
            rc: nanoseconds(66),
            rrd: nanoseconds(15),
            wr: nanoseconds(20).max(2),
            rfc: nanoseconds(70),
            mrd: 2,
            retention: clock.cycles(RETENTION),
        };
        Self {
            limits,
            cells: Cells::new(BANKS * ROWS * COLUMNS),
            now: 0,
            busy_until: 0,
            next_activate: 0,
            banks: Default::default(),
            precharged: false,
            latency: None,
            refreshes: 0,
            refreshing_since: 0,
            answers: [None; 8],
            drove: false,
        }
    }

    /// Sets cells, which are numbered as the controller's addresses are.
    pub fn fill(&mut self, start: usize, samples: &[i16]) {
        (start..).zip(samples).for_each(|(cell, it)| self.cells.write(cell, it.cast_unsigned()));
    }

    /// One rising edge. Returns what the chip drives around it, if anything.
    #[inline(always)]
    pub fn edge(&mut self, pins: SdramPins) -> Result<Option<u16>, Violation> {
        self.now += 1;
        if pins.command != Command::Nothing {
            self.obey(pins)?;
        }
        if self.latency.is_some() {
            require(pins.clock_enable && !pins.masked, "CKE fell or DQM rose after start-up")?;
            let allowed = (self.refreshes + MOST_REFRESHES_POSTPONED) * self.limits.retention;
            let in_time = (self.now - self.refreshing_since) * ROWS as u64 <= allowed;
            require(in_time, "refresh has fallen behind 8192 in 64 ms")?;
        }
        let answer = self.answers[self.now as usize % 8].take();
        // The chip starts to drive soon after the edge before, and lets go soon after this one.
        let next = self.answers[(self.now + 1) as usize % 8];
        let near =
            std::mem::replace(&mut self.drove, answer.is_some()) || answer.or(next).is_some();
        require(!near || pins.data.is_none(), "both sides drive the data pins")?;
        Ok(answer)
    }

    fn obey(&mut self, pins: SdramPins) -> Result<(), Violation> {
        require(self.now >= self.limits.power_up, "a command within 200 us of power-up")?;
        require(pins.clock_enable, "a command while CKE is low")?;
        require(self.now >= self.busy_until, "a command within tRFC or tMRD")?;
        match pins.command {
            Command::Activate => self.activate(pins),
            Command::Read | Command::Write => self.transfer(pins),
            Command::Precharge if pins.address & A10 == 0 => self.precharge(pins.bank),
            Command::Precharge => {
                self.precharged = true;
                (0..BANKS).try_for_each(|bank| self.precharge(bank))
            }
            Command::Refresh => {
                self.refreshes += 1;
                self.occupy_idle_chip(self.limits.rfc)
            }
            Command::LoadMode => self.load_mode(pins),
            Command::BurstStop | Command::Nothing => require(false, "bursts are not modelled"),
        }
    }

    fn activate(&mut self, pins: SdramPins) -> Result<(), Violation> {
        let (now, limits, bank) = (self.now, &self.limits, &mut self.banks[pins.bank]);
        require(self.latency.is_some(), "an access before the mode register is loaded")?;
        require(bank.open_row.is_none(), "a second row opened in one bank")?;
        require(now >= bank.activate, "a row opened within tRP or tRC")?;
        require(now >= self.next_activate, "two rows opened within tRRD")?;
        self.next_activate = now + limits.rrd;
        *bank = Bank {
            open_row: Some(pins.address.into()),
            opened: now,
            activate: now + limits.rc,
            transfer: now + limits.rcd,
            precharge: now + limits.ras,
        };
        Ok(())
    }

    fn transfer(&mut self, pins: SdramPins) -> Result<(), Violation> {
        let bank = &mut self.banks[pins.bank];
        let (Some(row), Some(latency)) = (bank.open_row, self.latency) else {
            return require(false, "a read or write with no open row");
        };
        require(self.now >= bank.transfer, "a read or write within tRCD")?;
        require(pins.address & A10 == 0, "auto-precharge is not modelled")?;
        let cell = (row * BANKS + pins.bank) * COLUMNS + usize::from(pins.address) % COLUMNS;
        match (pins.command, pins.data) {
            (Command::Read, _) => {
                self.answers[(self.now as usize + latency) % 8] = Some(self.cells.read(cell));
            }
            (_, Some(word)) => {
                self.cells.write(cell, word);
                bank.precharge = bank.precharge.max(self.now + self.limits.wr);
            }
            (_, None) => return require(false, "a write with the data pins undriven"),
        }
        Ok(())
    }

    fn precharge(&mut self, bank: usize) -> Result<(), Violation> {
        let bank = &mut self.banks[bank];
        if bank.open_row.take().is_some() {
            require(self.now >= bank.precharge, "a row closed within tRAS or tWR")?;
            require(self.now - bank.opened <= self.limits.ras_max, "a row open for over 100 us")?;
        }
        bank.activate = bank.activate.max(self.now + self.limits.rp);
        Ok(())
    }

    fn load_mode(&mut self, pins: SdramPins) -> Result<(), Violation> {
        let woken = self.latency.is_some() || self.refreshes >= 8;
        require(woken, "the mode register loaded before eight refreshes")?;
        let known = pins.bank == 0 && [0x20, 0x30].contains(&pins.address);
        require(known, "a mode other than single words at a CAS latency of 2 or 3")?;
        if self.latency.replace(usize::from(pins.address >> 4)).is_none() {
            (self.refreshes, self.refreshing_since) = (0, self.now);
        }
        self.occupy_idle_chip(self.limits.mrd)
    }

    fn occupy_idle_chip(&mut self, cycles: u64) -> Result<(), Violation> {
        require(self.precharged, "start-up did not begin by precharging every bank")?;
        let idle =
            self.banks.iter().all(|bank| bank.open_row.is_none() && self.now >= bank.activate);
        self.busy_until = self.now + cycles;
        require(idle, "a refresh or mode load with a bank open or within tRP")
    }
}

#[cfg(test)]
mod tests;
