//! An SDRAM controller whose reads always take the same time.
//!
//! Every access opens its row, moves one word and closes the row again. That forgoes bursts, but
//! no pattern of addresses can make a voice miss its slot, and no prefetch is needed.
//!
//! ```text
//! cycle         0        1         2      3          4          5
//! read          request  activate  read   precharge  (data)     read_data
//! write         request  activate  write  recover    precharge
//! after a read  request  activate  turn   write      recover    precharge
//! ```
//!
//! A write that follows a read at once has the read's data on the pins in its cycle 1, so it
//! leaves them undriven for a cycle while the chip lets go.
//!
//! The outputs are for the pads' own registers, and reach the pins a cycle later. The chip is
//! clocked on our falling edge, so each pin has half a cycle of set-up and of hold.

use ferrotone_contract::SampleMemory;
use ferrotone_hdl::ports::{MemoryChip, Word};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// The fastest clock at which two cycles cover the slowest part's tRAS of 44 ns. They then also
/// cover tRCD and tRP (one cycle, 20 ns), tRC (three, 66 ns) and tRFC (four, 70 ns).
pub const MAX_CLOCK_HZ: u32 = 45_454_545;
/// 8192 rows in 64 ms, and a margin for the refreshes that wait for a sweep to end.
const REFRESHES_PER_SECOND: u32 = 129_000;
const REFRESH_CYCLES: usize = 4;
const POWER_UP_MICROSECONDS: u32 = 200;
/// The most that any of the parts asks for before its first access.
const POWER_UP_REFRESHES: u64 = 8;
/// CAS latency 2, bursts of one word.
const MODE: u64 = 0x020;

// A command is the pins RAS, CAS and WE, high where they are asserted.
const NOTHING: u64 = 0b000;
const ACTIVATE: u64 = 0b100;
const READ: u64 = 0b010;
const WRITE: u64 = 0b011;
const PRECHARGE: u64 = 0b101;
const REFRESH: u64 = 0b110;
const LOAD_MODE: u64 = 0b111;

/// The slowest frame rate at which the refreshes of one frame fit the cycles that `memory` sets
/// aside for them.
pub fn min_sample_rate(memory: &SampleMemory) -> u32 {
    REFRESHES_PER_SECOND.div_ceil((memory.refresh_cycles / REFRESH_CYCLES) as u32)
}

/// The chip's pins, but for its clock and data.
#[derive(LogicInterface, Default)]
#[join = "SdramLevels"]
pub struct SdramPins {
    pub cke: Signal<Out, Bit>,
    pub cs_n: Signal<Out, Bit>,
    pub ras_n: Signal<Out, Bit>,
    pub cas_n: Signal<Out, Bit>,
    pub we_n: Signal<Out, Bit>,
    pub ba: Signal<Out, Bits<2>>,
    pub a: Signal<Out, Bits<13>>,
    pub dqm: Signal<Out, Bits<2>>,
}

/// The other end of [`SdramPins`].
#[derive(LogicInterface, Default)]
#[join = "SdramPins"]
pub struct SdramLevels {
    pub cke: Signal<In, Bit>,
    pub cs_n: Signal<In, Bit>,
    pub ras_n: Signal<In, Bit>,
    pub cas_n: Signal<In, Bit>,
    pub we_n: Signal<In, Bit>,
    pub ba: Signal<In, Bits<2>>,
    pub a: Signal<In, Bits<13>>,
    pub dqm: Signal<In, Bits<2>>,
}

/// What the controller sets up for the pins' next cycle.
///
/// Start-up waits in `PowerUp`, precharges, goes from `Settle` through the `Refresh` phases once
/// for each refresh owed, and ends with `LoadMode`. From then on each access or refresh starts
/// and ends in `Idle`, as the table above shows.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    PowerUp,
    Settle,
    LoadMode,
    Idle,
    TurnRound,
    Transfer,
    Recover,
    Close,
    Refresh1,
    Refresh2,
    Refresh3,
}

#[derive(LogicBlock)]
pub struct Sdram {
    pub clock: Signal<In, Clock>,
    /// The clock is not yet steady. The contents do not outlive this.
    pub reset: Signal<In, Bit>,
    pub port: MemoryChip,
    /// The pins' levels in the next cycle.
    pub pins: SdramPins,
    /// The data pins, as they were at the chip's last clock edge.
    pub data_in: Signal<In, Word>,
    /// What the data pins carry in the next cycle, if `drive_data` is high.
    pub data_out: Signal<Out, Word>,
    pub drive_data: Signal<Out, Bit>,

    phase: DFF<Phase>,
    timer: DFF<Bits<14>>,
    refreshes_owed: DFF<Bits<5>>,
    configured: DFF<Bit>,
    bank: DFF<Bits<2>>,
    column: DFF<Bits<9>>,
    writing: DFF<Bit>,
    word: DFF<Word>,
    /// A read has just closed its row, and its data comes in the next cycle.
    data_due: DFF<Bit>,
    answer: DFF<Word>,
    command: Signal<Local, Bits<3>>,
    finishing: Signal<Local, Bit>,

    power_up_cycles: Constant<Bits<14>>,
    power_up_refreshes: Constant<Bits<5>>,
    refresh_interval: Constant<Bits<14>>,
    mode: Constant<Bits<13>>,
    nothing: Constant<Bits<3>>,
    activate: Constant<Bits<3>>,
    read: Constant<Bits<3>>,
    write: Constant<Bits<3>>,
    precharge: Constant<Bits<3>>,
    refresh: Constant<Bits<3>>,
    load_mode: Constant<Bits<3>>,
}

impl Sdram {
    pub fn new(clock_hz: u32) -> Self {
        assert!(clock_hz <= MAX_CLOCK_HZ);
        let power_up_cycles = u64::from(clock_hz.div_ceil(1_000_000) * POWER_UP_MICROSECONDS);
        let refresh_interval = u64::from(clock_hz / REFRESHES_PER_SECOND);
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            port: MemoryChip::default(),
            pins: SdramPins::default(),
            data_in: Signal::default(),
            data_out: Signal::default(),
            drive_data: Signal::default(),
            phase: DFF::default(),
            timer: DFF::default(),
            refreshes_owed: DFF::default(),
            configured: DFF::default(),
            bank: DFF::default(),
            column: DFF::default(),
            writing: DFF::default(),
            word: DFF::default(),
            data_due: DFF::default(),
            answer: DFF::default(),
            command: Signal::default(),
            finishing: Signal::default(),
            power_up_cycles: Constant::new(power_up_cycles.into()),
            power_up_refreshes: Constant::new(POWER_UP_REFRESHES.into()),
            refresh_interval: Constant::new(refresh_interval.into()),
            mode: Constant::new(MODE.into()),
            nothing: Constant::new(NOTHING.into()),
            activate: Constant::new(ACTIVATE.into()),
            read: Constant::new(READ.into()),
            write: Constant::new(WRITE.into()),
            precharge: Constant::new(PRECHARGE.into()),
            refresh: Constant::new(REFRESH.into()),
            load_mode: Constant::new(LOAD_MODE.into()),
        }
    }
}

impl Logic for Sdram {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, timer, refreshes_owed, configured, bank, column, writing);
        dff_setup!(self, clock, word, data_due, answer);
        self.answer.d.next = self.data_in.val();
        self.data_due.d.next = false;
        self.command.next = self.nothing.val();
        self.pins.ba.next = self.bank.q.val();
        self.pins.a.next = bit_cast::<13, 9>(self.column.q.val());
        self.drive_data.next = false;
        self.finishing.next = false;

        match self.phase.q.val() {
            Phase::PowerUp => {
                // A10 makes the precharge close every bank.
                self.pins.a.next = 0x400.into();
                if self.timer.q.val() == self.power_up_cycles.val() {
                    self.command.next = self.precharge.val();
                    self.refreshes_owed.d.next = self.power_up_refreshes.val();
                    self.phase.d.next = Phase::Settle;
                }
            }
            Phase::Settle => {
                self.phase.d.next = Phase::LoadMode;
                if self.refreshes_owed.q.val().any() {
                    self.command.next = self.refresh.val();
                    self.phase.d.next = Phase::Refresh1;
                }
            }
            Phase::LoadMode => {
                self.command.next = self.load_mode.val();
                self.pins.ba.next = 0.into();
                self.pins.a.next = self.mode.val();
                self.configured.d.next = true;
                self.phase.d.next = Phase::Refresh2;
            }
            Phase::Idle => {
                self.column.d.next = self.port.address.val().get_bits::<9>(0);
                self.bank.d.next = self.port.address.val().get_bits::<2>(9);
                self.pins.ba.next = self.port.address.val().get_bits::<2>(9);
                self.pins.a.next = self.port.address.val().get_bits::<13>(11);
                self.writing.d.next = self.port.write.val();
                self.word.d.next = self.port.write_data.val();
                if self.port.request.val() {
                    self.command.next = self.activate.val();
                    self.phase.d.next = Phase::Transfer;
                    if self.port.write.val() & self.data_due.q.val() {
                        self.phase.d.next = Phase::TurnRound;
                    }
                } else if self.refreshes_owed.q.val().any() & !self.port.reserved.val() {
                    self.command.next = self.refresh.val();
                    self.phase.d.next = Phase::Refresh1;
                } else {
                    self.finishing.next = true;
                }
            }
            Phase::TurnRound => {
                self.phase.d.next = Phase::Transfer;
            }
            Phase::Transfer => {
                self.command.next = self.read.val();
                self.phase.d.next = Phase::Close;
                if self.writing.q.val() {
                    self.command.next = self.write.val();
                    self.drive_data.next = true;
                    self.phase.d.next = Phase::Recover;
                }
            }
            Phase::Recover => {
                self.phase.d.next = Phase::Close;
            }
            Phase::Close => {
                self.command.next = self.precharge.val();
                self.data_due.d.next = !self.writing.q.val();
                self.finishing.next = true;
                self.phase.d.next = Phase::Idle;
            }
            Phase::Refresh1 => {
                self.refreshes_owed.d.next = self.refreshes_owed.q.val() - 1;
                self.phase.d.next = Phase::Refresh2;
            }
            Phase::Refresh2 => {
                self.phase.d.next = Phase::Refresh3;
            }
            Phase::Refresh3 => {
                self.finishing.next = self.configured.q.val();
                self.phase.d.next = Phase::Settle;
                if self.configured.q.val() {
                    self.phase.d.next = Phase::Idle;
                }
            }
            _ => {
                self.phase.d.next = Phase::PowerUp;
            }
        }

        self.timer.d.next = self.timer.q.val() + 1;
        if self.configured.q.val() & (self.timer.q.val() >= self.refresh_interval.val()) {
            self.timer.d.next = 1.into();
            self.refreshes_owed.d.next = self.refreshes_owed.q.val() + 1;
            if self.phase.q.val() == Phase::Refresh1 {
                self.refreshes_owed.d.next = self.refreshes_owed.q.val();
            }
        }
        if self.reset.val() {
            self.phase.d.next = Phase::PowerUp;
            self.command.next = self.nothing.val();
            self.timer.d.next = 0.into();
            self.configured.d.next = false;
        }

        // Refresh comes before any new request, so that no client can starve it.
        self.port.ready.next =
            self.finishing.val() & (self.port.reserved.val() | !self.refreshes_owed.q.val().any());
        self.port.read_data.next = self.answer.q.val();
        self.data_out.next = self.word.q.val();
        self.pins.cke.next = true;
        self.pins.cs_n.next = false;
        self.pins.ras_n.next = !self.command.val().get_bit(2);
        self.pins.cas_n.next = !self.command.val().get_bit(1);
        self.pins.we_n.next = !self.command.val().get_bit(0);
        self.pins.dqm.next = 3.into();
        if self.configured.d.val() {
            self.pins.dqm.next = 0.into();
        }
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_verilator::Simulation;

    use super::*;

    #[test]
    fn each_interval_gets_one_refresh_wherever_a_sweep_ends() {
        const CLOCK_HZ: u32 = 45_000_000;
        let interval = u64::from(CLOCK_HZ / REFRESHES_PER_SECOND);
        let verilog = ferrotone_hdl::verilog("sdram", &mut Sdram::new(CLOCK_HZ));
        let mut sdram = Simulation::new(&verilog, "sdram").unwrap();
        let mut refreshes = |reserved: bool, cycles: u64| {
            sdram.set("port_reserved", reserved.into());
            let is_refresh = |_: &u64| {
                sdram.eval();
                let command = ["pins_ras_n", "pins_cas_n", "pins_we_n"].map(|pin| sdram.get(pin));
                sdram.tick();
                command == [0, 0, 1]
            };
            (0..cycles).filter(is_refresh).count()
        };
        // Long enough to start up, and to end between two refreshes.
        refreshes(false, 100 * interval + interval / 2);
        for sweep in interval..2 * interval {
            let counts = [refreshes(true, sweep), refreshes(false, 3 * interval - sweep)];
            assert_eq!(counts, [0, 3], "after a sweep of {sweep} cycles");
        }
    }
}
