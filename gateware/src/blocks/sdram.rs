//! An SDRAM controller that bursts: a word a cycle, from rows that it leaves open.
//!
//! ```text
//! cycle          0          1  2         3  4     5     6  7  8      9
//! another row    precharge     activate     read  read        first  second
//! an open row    read       read
//! ```
//!
//! That is at 60 MHz. Each word has a read command of its own, so a burst can have any length and
//! start. When a bank holds the wrong row, all four are closed at once: a voice that needs two rows
//! in two banks then waits for only one precharge.
//!
//! The outputs are for the pads' own registers, and reach the pins a cycle later. The chip is
//! clocked on our falling edge, so each pin has half a cycle of set-up and of hold.

use ferrotone_hdl::ports::{BurstLength, BurstMemory, Word};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// The fastest clock at which a cycle covers tRRD, of 15 ns, and a read's way back from the chip.
pub const MAX_CLOCK_HZ: u32 = 60_000_000;

/// The slowest part's timings, in nanoseconds.
const T_RCD: u64 = 20;
const T_RP: u64 = 20;
const T_RAS: u64 = 44;
const T_RC: u64 = 66;
const T_RFC: u64 = 70;
const POWER_UP: u64 = 200_000;
/// 8192 rows in 64 ms, and a margin.
const REFRESHES_PER_SECOND: u32 = 129_000;
/// The most that any of the parts asks for before its first access.
const POWER_UP_REFRESHES: u64 = 8;
/// CAS latency 2, one word for each command.
const MODE: u64 = 0x020;

// A command is the pins RAS, CAS and WE, high where they are asserted.
const NOTHING: u64 = 0b000;
const ACTIVATE: u64 = 0b100;
const READ: u64 = 0b010;
const WRITE: u64 = 0b011;
const PRECHARGE: u64 = 0b101;
const REFRESH: u64 = 0b110;
const LOAD_MODE: u64 = 0b111;

type Row = Bits<13>;
/// Cycles to wait.
type Wait = Bits<3>;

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

#[derive(LogicBlock)]
pub struct Sdram {
    pub clock: Signal<In, Clock>,
    /// The clock is not yet steady. The contents do not outlive this.
    pub reset: Signal<In, Bit>,
    pub port: BurstMemory,
    /// The pins' levels in the next cycle.
    pub pins: SdramPins,
    /// The data pins, as they were at the chip's last clock edge.
    pub data_in: Signal<In, Word>,
    /// What the data pins carry in the next cycle, if `drive_data` is high.
    pub data_out: Signal<Out, Word>,
    pub drive_data: Signal<Out, Bit>,

    /// Start-up waits, precharges and is then `awake`; refreshes, loads the mode and is `configured`.
    awake: DFF<Bit>,
    configured: DFF<Bit>,
    timer: DFF<Bits<14>>,
    refreshes_owed: DFF<Bits<4>>,
    /// Until any command may follow, and until a precharge may.
    pause: DFF<Wait>,
    until_close: DFF<Wait>,
    /// Bit `n`: a read was issued `n + 1` cycles ago.
    reads: DFF<Bits<4>>,
    open: [DFF<Bit>; 4],
    rows: [DFF<Row>; 4],
    /// What is left of the request in hand, and whether its row is open.
    words: DFF<BurstLength>,
    writing: DFF<Bit>,
    row: DFF<Row>,
    bank: DFF<Bits<2>>,
    column: DFF<Bits<9>>,
    word: DFF<Word>,
    hit: DFF<Bit>,
    answer: DFF<Word>,

    command: Signal<Local, Bits<3>>,
    any_open: Signal<Local, Bit>,
    bank_open: Signal<Local, Bit>,
    transferring: Signal<Local, Bit>,
    taking: Signal<Local, Bit>,
    banks: [Constant<Bits<2>>; 4],
    after_activate: Constant<Wait>,
    after_precharge: Constant<Wait>,
    after_refresh: Constant<Wait>,
    least_open: Constant<Wait>,
    power_up_cycles: Constant<Bits<14>>,
    power_up_refreshes: Constant<Bits<4>>,
    refresh_interval: Constant<Bits<14>>,
    mode: Constant<Row>,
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
        let cycles = |nanoseconds: u64| (nanoseconds * u64::from(clock_hz)).div_ceil(1_000_000_000);
        let wait = |cycles: u64| Constant::new((cycles - 1).into());
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            port: BurstMemory::default(),
            pins: SdramPins::default(),
            data_in: Signal::default(),
            data_out: Signal::default(),
            drive_data: Signal::default(),
            awake: DFF::default(),
            configured: DFF::default(),
            timer: DFF::default(),
            refreshes_owed: DFF::default(),
            pause: DFF::default(),
            until_close: DFF::default(),
            reads: DFF::default(),
            open: Default::default(),
            rows: Default::default(),
            words: DFF::default(),
            writing: DFF::default(),
            row: DFF::default(),
            bank: DFF::default(),
            column: DFF::default(),
            word: DFF::default(),
            hit: DFF::default(),
            answer: DFF::default(),
            command: Signal::default(),
            any_open: Signal::default(),
            bank_open: Signal::default(),
            transferring: Signal::default(),
            taking: Signal::default(),
            banks: [0, 1, 2, 3].map(|bank| Constant::new(bank.into())),
            after_activate: wait(cycles(T_RCD)),
            after_precharge: wait(cycles(T_RP)),
            after_refresh: wait(cycles(T_RFC)),
            least_open: wait(cycles(T_RAS).max(cycles(T_RC) - cycles(T_RP))),
            power_up_cycles: Constant::new(cycles(POWER_UP).into()),
            power_up_refreshes: Constant::new(POWER_UP_REFRESHES.into()),
            refresh_interval: Constant::new(u64::from(clock_hz / REFRESHES_PER_SECOND).into()),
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
        dff_setup!(
            self,
            clock,
            awake,
            configured,
            timer,
            refreshes_owed,
            pause,
            until_close,
            reads
        );
        dff_setup!(self, clock, words, writing, row, bank, column, word, hit, answer);
        self.any_open.next = false;
        self.bank_open.next = false;
        for i in 0..4 {
            if self.open[i].q.val() {
                self.any_open.next = true;
            }
            if self.open[i].q.val() & (self.bank.q.val() == self.banks[i].val()) {
                self.bank_open.next = true;
            }
        }

        // A write waits until the last read's word has come, and the chip has let go of the pins.
        self.transferring.next = self.hit.q.val()
            & self.words.q.val().any()
            & !self.pause.q.val().any()
            & !self.refreshes_owed.q.val().any()
            & !(self.writing.q.val() & self.reads.q.val().get_bits::<3>(0).any());
        self.port.ready.next = self.configured.q.val()
            & ((self.words.q.val() == 0) | (self.transferring.val() & (self.words.q.val() == 1)));
        self.taking.next = self.port.valid.val() & self.port.ready.val();

        // The command. Refresh comes first, so that no client can starve it.
        self.command.next = self.nothing.val();
        if self.transferring.val() & self.writing.q.val() {
            self.command.next = self.write.val();
        } else if self.transferring.val() {
            self.command.next = self.read.val();
        } else if !self.awake.q.val() {
            if (self.timer.q.val() == self.power_up_cycles.val()) & !self.reset.val() {
                self.command.next = self.precharge.val();
            }
        } else if !self.pause.q.val().any() {
            if self.refreshes_owed.q.val().any() & !self.any_open.val() {
                self.command.next = self.refresh.val();
            } else if !self.configured.q.val() {
                self.command.next = self.load_mode.val();
            } else if self.refreshes_owed.q.val().any()
                | (self.words.q.val().any() & !self.hit.q.val() & self.bank_open.val())
            {
                if !self.until_close.q.val().any() {
                    self.command.next = self.precharge.val();
                }
            } else if self.words.q.val().any() & !self.hit.q.val() {
                self.command.next = self.activate.val();
            }
        }

        // What it does.
        if self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        }
        if self.until_close.q.val().any() {
            self.until_close.d.next = self.until_close.q.val() - 1;
        }
        self.reads.d.next = self.reads.q.val() << 1;
        self.timer.d.next = self.timer.q.val() + 1;
        self.pins.ba.next = self.bank.q.val();
        self.pins.a.next = bit_cast::<13, 9>(self.column.q.val());
        if self.transferring.val() {
            self.words.d.next = self.words.q.val() - 1;
            self.column.d.next = self.column.q.val() + 1;
            if self.writing.q.val() {
                // tWR is two cycles.
                self.until_close.d.next = self.until_close.d.val() | 1;
            } else {
                self.reads.d.next = self.reads.d.val() | 1;
            }
        } else if self.command.val() == self.activate.val() {
            self.pins.a.next = self.row.q.val();
            self.pause.d.next = self.after_activate.val();
            self.until_close.d.next = self.least_open.val();
            self.hit.d.next = true;
        } else if self.command.val() == self.precharge.val() {
            // A10 closes every bank.
            self.pins.a.next = 0x400.into();
            self.pause.d.next = self.after_precharge.val();
            self.hit.d.next = false;
            self.awake.d.next = true;
            if !self.awake.q.val() {
                self.refreshes_owed.d.next = self.power_up_refreshes.val();
            }
        } else if self.command.val() == self.refresh.val() {
            self.pause.d.next = self.after_refresh.val();
            self.refreshes_owed.d.next = self.refreshes_owed.q.val() - 1;
        } else if self.command.val() == self.load_mode.val() {
            self.pins.ba.next = 0.into();
            self.pins.a.next = self.mode.val();
            // tMRD is two cycles.
            self.pause.d.next = 1.into();
            self.configured.d.next = true;
            self.timer.d.next = 1.into();
        }
        if self.configured.q.val() & (self.timer.q.val() == self.refresh_interval.val()) {
            self.timer.d.next = 1.into();
            self.refreshes_owed.d.next = 1.into();
        }

        if self.taking.val() {
            self.words.d.next = self.port.length.val();
            self.writing.d.next = self.port.write.val();
            self.word.d.next = self.port.write_data.val();
            self.column.d.next = self.port.address.val().get_bits::<9>(0);
            self.bank.d.next = self.port.address.val().get_bits::<2>(9);
            self.row.d.next = self.port.address.val().get_bits::<13>(11);
            self.hit.d.next = false;
        }
        for i in 0..4 {
            self.open[i].clock.next = self.clock.val();
            self.rows[i].clock.next = self.clock.val();
            self.open[i].d.next =
                self.open[i].q.val() & (self.command.val() != self.precharge.val());
            self.rows[i].d.next = self.rows[i].q.val();
            if self.taking.val()
                & self.open[i].d.val()
                & (self.port.address.val().get_bits::<2>(9) == self.banks[i].val())
                & (self.port.address.val().get_bits::<13>(11) == self.rows[i].q.val())
            {
                self.hit.d.next = true;
            }
            if (self.command.val() == self.activate.val())
                & (self.bank.q.val() == self.banks[i].val())
            {
                self.open[i].d.next = true;
                self.rows[i].d.next = self.row.q.val();
            }
        }
        if self.reset.val() {
            self.awake.d.next = false;
            self.configured.d.next = false;
            self.timer.d.next = 0.into();
            self.words.d.next = 0.into();
        }

        self.answer.d.next = self.data_in.val();
        self.port.read_valid.next = self.reads.q.val().get_bit(3);
        self.port.read_data.next = self.answer.q.val();
        self.data_out.next = self.word.q.val();
        self.drive_data.next = self.transferring.val() & self.writing.q.val();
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

    /// The mean cycles that a round of `bursts` takes, each an address and a length. Every round
    /// has other rows.
    fn cycles_a_round(bursts: &[(u64, u64)]) -> f64 {
        const ROUNDS: u64 = 2000;
        let verilog = ferrotone_hdl::verilog("sdram", &mut Sdram::new(MAX_CLOCK_HZ));
        let mut sdram = Simulation::new(&verilog, "sdram").unwrap();
        sdram.run(13_000);
        sdram.set("port_valid", 1);
        for (round, &(address, length)) in
            (0..ROUNDS).flat_map(|n| bursts.iter().map(move |it| (n, it)))
        {
            sdram.set("port_address", (round << 12) + address);
            sdram.set("port_length", length);
            while !sdram.is_high("port_ready") {
                sdram.tick();
            }
            sdram.tick();
        }
        (sdram.cycles() - 13_000) as f64 / ROUNDS as f64
    }

    #[test]
    fn a_burst_takes_a_cycle_a_word_and_four_for_its_row_and_refresh_adds_2_percent() {
        for (bursts, least) in [
            (&[(0, 8)][..], 12.0),
            (&[(511, 1), (512, 1)], 8.0),
            (&[(2047, 1), (2048, 1), (2047, 1), (2048, 1)], 10.0),
        ] {
            let cycles = cycles_a_round(bursts);
            assert!((least..least * 1.025).contains(&cycles), "{bursts:?}: {cycles}");
        }
    }
}
