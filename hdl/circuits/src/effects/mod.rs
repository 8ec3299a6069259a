//! The reverb and the chorus, as [`ferrotone_contract::effects`] describes them.
//!
//! They work beside the sweep, on the sends of the sweep before, and their result starts the next
//! frame's mix. The sweep does not end until they have, so their registers never change under them.

pub mod datapath;
mod inputs;
mod lines;
mod sweep;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::effects::{self as reg, LINE_BITS, SAMPLE_BITS, STEPS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::datapath::StepPorts;
use self::inputs::SendBus;
use self::lines::Lines;
use self::sweep::Sweep;
use crate::hls::{Generated, Schedule};
use crate::ports::{ADDRESS_BITS, MemoryClient, RegisterPort, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant};
use crate::voice::SendsIn;

type Sample = Bits<{ SAMPLE_BITS as usize }>;
/// A signed sum of samples.
pub type Total = Bits<32>;
/// A place in a line, or a delay.
type Place = Bits<{ LINE_BITS as usize }>;
type StepNumber = Bits<{ STEPS.ilog2() as usize }>;

/// Each step goes through `Waiting` for its tap and for the lines to be idle, `Gathering` its
/// operands, `Starting` and `Computing`. `Ending` waits for the last write.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Work {
    Idle,
    Waiting,
    Gathering,
    Starting,
    Computing,
    Ending,
}

#[derive(LogicBlock)]
pub struct Effects {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub registers: RegisterPort,
    pub memory: MemoryClient,
    /// High for one cycle before a sweep.
    pub starting: Signal<In, Bit>,
    pub sends: SendsIn,
    pub busy: Signal<Out, Bit>,
    /// With `starting`: what the effects add to the frame.
    pub wet_left: Signal<Out, Total>,
    pub wet_right: Signal<Out, Total>,

    base: Setting<ADDRESS_BITS>,
    sweep_frames: Setting<10>,
    slope: Setting<16>,
    delays: RAM<Place, 4>,
    gains: RAM<Word, 4>,
    feeds: RAM<Word, 4>,
    /// Each of the network's steps' last result.
    results: RAM<Sample, 3>,
    reverb_bus: SendBus,
    chorus_bus: SendBus,
    sweep: Sweep,
    lines: Lines,
    datapath: Generated<StepPorts>,

    running: DFF<Bit>,
    work: DFF<Work>,
    step: DFF<StepNumber>,
    gain: DFF<Word>,
    other: DFF<Sample>,
    /// The last diffuser's output so far.
    diffused: DFF<Sample>,
    total: DFF<Total>,
    spread: DFF<Total>,
    left: DFF<Total>,
    right: DFF<Total>,
    host: Signal<Local, HostWrite>,
    page: Signal<Local, Word>,
    in_network: Signal<Local, Bit>,
    is_tap: Signal<Local, Bit>,
    run_address: Constant<Word>,
    delays_address: Constant<Word>,
    gains_address: Constant<Word>,
    feeds_address: Constant<Word>,
}

impl Effects {
    /// Cycles that a frame takes on a memory like SDRAM.
    pub fn cycles(schedule: &Schedule) -> usize {
        const READ: usize = 6;
        const STEP: usize = 6;
        STEPS * (READ + STEP + schedule.latency())
    }

    pub fn new(spec: &CoreSpec, schedule: &Schedule) -> Self {
        block! {
            base: Setting::place(reg::MEMORY, spec),
            sweep_frames: Setting::whole(reg::SWEEP),
            slope: Setting::whole(reg::SLOPE),
            datapath: Generated::new(schedule, StepPorts::default()),
            run_address: constant(reg::RUN.address.into()),
            delays_address: constant(reg::DELAY.address.into()),
            gains_address: constant(reg::GAIN.address.into()),
            feeds_address: constant(reg::FEED.address.into());
            clock reset registers memory starting sends busy wet_left wet_right delays gains feeds
            results reverb_bus chorus_bus sweep lines running work step gain other diffused total
            spread left right host page in_network is_tap
        }
    }
}

impl Logic for Effects {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, work, step, gain, other, diffused, total, spread);
        dff_setup!(self, clock, left, right);
        clock!(
            self,
            clock,
            base,
            sweep_frames,
            slope,
            reverb_bus,
            chorus_bus,
            sweep,
            lines,
            datapath
        );

        // The host's registers.
        self.registers.read_data.next = 0.into();
        self.host.next.address = self.registers.address.val();
        self.host.next.data = self.registers.write_data.val();
        self.host.next.strobe = self.registers.write.val();
        self.base.host.next = self.host.val();
        self.sweep_frames.host.next = self.host.val();
        self.slope.host.next = self.host.val();
        if self.registers.write.val() & (self.registers.address.val() == self.run_address.val()) {
            self.running.d.next = self.registers.write_data.val().get_bit(0);
        }
        self.page.next = self.registers.address.val() & 0xfff0;
        self.delays.write_clock.next = self.clock.val();
        self.delays.write_address.next = self.registers.address.val().get_bits::<4>(0);
        self.delays.write_data.next = self.registers.write_data.val().get_bits::<12>(0);
        self.delays.write_enable.next =
            self.registers.write.val() & (self.page.val() == self.delays_address.val());
        self.gains.write_clock.next = self.clock.val();
        self.gains.write_address.next = self.registers.address.val().get_bits::<4>(0);
        self.gains.write_data.next = self.registers.write_data.val();
        self.gains.write_enable.next =
            self.registers.write.val() & (self.page.val() == self.gains_address.val());
        self.feeds.write_clock.next = self.clock.val();
        self.feeds.write_address.next = self.registers.address.val().get_bits::<4>(0);
        self.feeds.write_data.next = self.registers.write_data.val();
        self.feeds.write_enable.next =
            self.registers.write.val() & (self.page.val() == self.feeds_address.val());

        // The sends, the sweep and the lines.
        self.reverb_bus.running.next = self.running.q.val();
        self.reverb_bus.starting.next = self.starting.val();
        self.reverb_bus.add.next = self.sends.sounding.val();
        self.reverb_bus.send.next = self.sends.reverb.val();
        self.chorus_bus.running.next = self.running.q.val();
        self.chorus_bus.starting.next = self.starting.val();
        self.chorus_bus.add.next = self.sends.sounding.val();
        self.chorus_bus.send.next = self.sends.chorus.val();
        self.sweep.running.next = self.running.q.val();
        self.sweep.advance.next = (self.work.q.val() == Work::Ending) & self.lines.idle.val();
        self.sweep.frames.next = self.sweep_frames.value.val();
        self.sweep.slope.next = self.slope.value.val();
        MemoryClient::link(&mut self.memory, &mut self.lines.memory);
        self.lines.running.next = self.running.q.val();
        self.lines.base.next = self.base.value.val();
        self.lines.read.next = self.starting.val();
        self.delays.read_clock.next = self.clock.val();
        self.delays.read_address.next = self.lines.asking.val();
        self.lines.delay.next = self.delays.read_data.val();
        self.lines.sweep.next = self.sweep.whole.val();
        self.lines.advance.next = self.sweep.advance.val();

        // A step's operands.
        self.in_network.next = !self.step.q.val().get_bit(3);
        self.is_tap.next = self.step.q.val().get_bits::<2>(2).all();
        self.gains.read_clock.next = self.clock.val();
        self.gains.read_address.next = self.step.q.val();
        self.feeds.read_clock.next = self.clock.val();
        self.feeds.read_address.next = self.step.q.val();
        self.results.read_clock.next = self.clock.val();
        self.results.read_address.next = self.step.q.val().get_bits::<3>(0);
        self.gain.d.next = self.gains.read_data.val();
        if self.is_tap.val() & (self.step.q.val().get_bit(0) == self.step.q.val().get_bit(1)) {
            self.gain.d.next = bit_cast::<16, 15>(!self.sweep.fraction.val()) & 0x7fff;
        } else if self.is_tap.val() {
            self.gain.d.next = bit_cast::<16, 15>(self.sweep.fraction.val());
        }
        self.other.d.next = self.diffused.q.val();
        if self.is_tap.val() | (self.in_network.val() & self.lines.fresh.val()) {
            self.other.d.next = 0.into();
        } else if self.in_network.val() {
            self.other.d.next = self.results.read_data.val();
        } else if self.step.q.val() == 8 {
            self.other.d.next = self.reverb_bus.sample.val();
        } else if self.step.q.val() == 11 {
            self.other.d.next = self.chorus_bus.sample.val();
        }
        self.datapath.start.next = self.work.q.val() == Work::Starting;
        self.lines.taps.ready.next = self.work.q.val() == Work::Starting;
        self.datapath.step.next = self.step.q.val();
        self.datapath.tap.next = self.lines.taps.data.val();
        self.datapath.gain.next = self.gain.q.val();
        self.datapath.other.next = self.other.q.val();
        self.datapath.feed.next = self.feeds.read_data.val();
        self.datapath.spread.next = self.spread.q.val();
        self.datapath.diffused.next = self.diffused.q.val();

        // Its results.
        self.results.write_clock.next = self.clock.val();
        self.results.write_address.next = self.step.q.val().get_bits::<3>(0);
        self.results.write_data.next = self.datapath.result.val().get_bits::<28>(0);
        self.results.write_enable.next = self.datapath.done.val() & self.in_network.val();
        self.lines.write.next = self.datapath.done.val() & !self.is_tap.val();
        self.lines.entering.next = self.datapath.entering.val();
        self.lines.line.next = self.step.q.val();
        if self.in_network.val() {
            self.lines.line.next = (self.step.q.val() + 1) & 7;
        }
        if self.datapath.done.val() {
            if self.in_network.val() {
                self.total.d.next = self.total.q.val() + self.datapath.result.val();
            } else if !self.is_tap.val() & (self.step.q.val() != 11) {
                self.diffused.d.next = self.datapath.passed.val();
            }
            // The two sides hear the network's lines with signs that have nothing in common.
            if self.in_network.val() & self.step.q.val().get_bit(1) {
                self.left.d.next = self.left.q.val() - self.datapath.result.val();
            } else if self.in_network.val() | (self.is_tap.val() & !self.step.q.val().get_bit(1)) {
                self.left.d.next = self.left.q.val() + self.datapath.result.val();
            }
            if self.in_network.val() & self.step.q.val().get_bit(2) {
                self.right.d.next = self.right.q.val() - self.datapath.result.val();
            } else if self.in_network.val() | (self.is_tap.val() & self.step.q.val().get_bit(1)) {
                self.right.d.next = self.right.q.val() + self.datapath.result.val();
            }
        }
        self.wet_left.next = self.left.q.val();
        self.wet_right.next = self.right.q.val();

        self.busy.next = self.work.q.val() != Work::Idle;
        match self.work.q.val() {
            Work::Waiting => {
                if self.lines.taps.valid.val() & self.lines.idle.val() {
                    self.work.d.next = Work::Gathering;
                }
            }
            Work::Gathering => self.work.d.next = Work::Starting,
            Work::Starting => self.work.d.next = Work::Computing,
            Work::Computing => {
                if self.datapath.done.val() {
                    self.step.d.next = self.step.q.val() + 1;
                    self.work.d.next = Work::Waiting;
                    if self.step.q.val().all() {
                        self.work.d.next = Work::Ending;
                    }
                }
            }
            Work::Ending => {
                if self.lines.idle.val() {
                    self.spread.d.next = self.total.q.val();
                    self.work.d.next = Work::Idle;
                }
            }
            _ => {
                self.step.d.next = 0.into();
                if self.starting.val() {
                    self.work.d.next = Work::Waiting;
                }
            }
        }
        if self.starting.val() | !self.running.q.val() {
            self.total.d.next = 0.into();
            self.left.d.next = 0.into();
            self.right.d.next = 0.into();
        }
        if !self.running.q.val() {
            self.spread.d.next = 0.into();
            self.diffused.d.next = 0.into();
            self.work.d.next = Work::Idle;
        }
        if self.reset.val() {
            self.running.d.next = false;
        }
    }
}
