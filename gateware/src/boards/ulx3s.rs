//! The ULX3S's top.

use ferrotone_contract::{CoreSpec, MemoryBus, voice};
use ferrotone_hdl::Optional;
use ferrotone_hdl::ports::{BurstPort, Word};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::BoardTop;
use crate::Error;
use crate::blocks::chassis::{Chassis, CommonPins, MASTER_RATIOS, ModulePins};
use crate::blocks::delta_sigma::DeltaSigma;
use crate::blocks::reset::Reset;
use crate::blocks::sdram::{self, Sdram, SdramLevels, SdramPins};
use crate::vendor::ecp5::{BusPads, FlashClockPad, InvertedClockPad, OutputPads, Pll};

const OSCILLATOR_HZ: u32 = 25_000_000;

#[derive(LogicBlock)]
pub struct Ulx3s {
    pub oscillator: Signal<In, Clock>,
    pub pins: CommonPins,
    pub dac_data: Vec<Signal<Out, Bit>>,
    pub analog_left: Signal<Out, Bits<4>>,
    pub analog_right: Signal<Out, Bits<4>>,
    pub trigger: Signal<In, Bit>,
    pub led: [Signal<Out, Bit>; 5],
    /// These two are unread, and are ports for the sake of their pull-ups.
    pub esp32_gpio0: Signal<In, Bit>,
    pub esp32_gpio0_later: Signal<In, Bit>,
    pub sdram: SdramPins,
    pub sdram_clk: Signal<Out, Bit>,
    pub sdram_dq: Signal<InOut, Word>,
    pub standalone: Optional<ModulePins>,
    /// The flash's write-protect and hold pins, which stay high.
    pub flash_spares: Optional<Signal<Out, Bits<2>>>,

    clock: Signal<Local, Clock>,
    pll: Pll,
    chassis: Chassis,
    /// Unlike the core's reset it ignores the button, so that uploads survive a press.
    power_on: Reset,
    memory: Sdram,
    clock_pad: InvertedClockPad,
    flash_pad: Optional<FlashClockPad>,
    command_pads: CommandPads,
    sdram_dq_pads: BusPads,
    /// Takes the data pins on the chip's clock edge, in the middle of their valid window. The
    /// flow checks the delay from the pins to here.
    read_capture: DFF<Word>,
    left: DeltaSigma<4>,
    right: DeltaSigma<4>,
}

/// The core's clock, and the converters' master clock as the second output.
fn pll(spec: &CoreSpec) -> Option<Pll> {
    let master_clocks = MASTER_RATIOS.map(|ratio| ratio * spec.sample_rate);
    master_clocks
        .into_iter()
        .find_map(|master_hz| Pll::new(OSCILLATOR_HZ, spec.clock_hz, master_hz))
}

impl BoardTop for Ulx3s {
    const CONSTRAINTS: &str = ferrotone_constraints::ULX3S;
    const MODULE_CONSTRAINTS: &str = ferrotone_constraints::ULX3S_MODULE;
    const MEMORY: MemoryBus = MemoryBus::Burst;

    fn can_clock(spec: &CoreSpec) -> bool {
        spec.clock_hz <= sdram::MAX_CLOCK_HZ && pll(spec).is_some()
    }

    fn new(spec: &CoreSpec) -> Result<Self, Error> {
        let chassis = Chassis::new(spec, voice::MAX_BUSES)?;
        Ok(Self {
            oscillator: Signal::default(),
            pins: CommonPins::default(),
            dac_data: chassis.dac_data.iter().map(|_| Signal::default()).collect(),
            analog_left: Signal::default(),
            analog_right: Signal::default(),
            trigger: Signal::default(),
            led: Default::default(),
            esp32_gpio0: Signal::default(),
            esp32_gpio0_later: Signal::default(),
            sdram: SdramPins::default(),
            sdram_clk: Signal::default(),
            sdram_dq: Signal::default(),
            clock: Signal::default(),
            pll: pll(spec).expect("the spec can be clocked"),
            standalone: chassis.standalone.beside(),
            flash_spares: chassis.standalone.beside(),
            flash_pad: chassis.standalone.beside(),
            chassis,
            power_on: Reset::default(),
            memory: Sdram::new(spec.clock_hz),
            clock_pad: InvertedClockPad::default(),
            command_pads: CommandPads::default(),
            sdram_dq_pads: BusPads::default(),
            read_capture: DFF::default(),
            left: DeltaSigma::default(),
            right: DeltaSigma::default(),
        })
    }
}

impl Logic for Ulx3s {
    #[hdl_gen]
    fn update(&mut self) {
        self.pll.oscillator.next = self.oscillator.val();
        self.clock.next = self.pll.clock.val();
        clock!(self, clock, chassis, power_on, memory, left, right);
        clock!(self, clock, clock_pad, command_pads, sdram_dq_pads);

        self.chassis.locked.next = self.pll.locked.val();
        self.chassis.master_clock.next = self.pll.second.val();
        self.chassis.button.next = self.trigger.val();
        CommonPins::link(&mut self.pins, &mut self.chassis.pins);
        for bus in 0..self.dac_data.len() {
            self.dac_data[bus].next = self.chassis.dac_data[bus].val();
        }

        for _there in 0..self.standalone.count() {
            ModulePins::link(&mut self.standalone, &mut self.chassis.standalone);
            self.flash_pad.level.next = self.chassis.flash_clock.val();
            self.flash_spares.next = 3.into();
        }

        self.power_on.allow.next = self.pll.locked.val();
        self.memory.reset.next = self.power_on.reset.val();
        BurstPort::join(&mut self.chassis.burst, &mut self.memory.port);
        SdramPins::join(&mut self.memory.pins, &mut self.command_pads.levels);
        SdramPins::link(&mut self.sdram, &mut self.command_pads.pins);
        self.sdram_clk.next = self.clock_pad.pad.val();
        Signal::<InOut, Word>::link(&mut self.sdram_dq, &mut self.sdram_dq_pads.bus);
        self.sdram_dq_pads.drive.next = self.memory.drive_data.val();
        self.sdram_dq_pads.write_data.next = self.memory.data_out.val();
        self.read_capture.clock.next = !self.clock.val();
        self.read_capture.d.next = self.sdram_dq_pads.read_data.val();
        self.memory.data_in.next = self.read_capture.q.val();

        self.left.sample.next = self.chassis.main_bus.left.val();
        self.right.sample.next = self.chassis.main_bus.right.val();
        self.analog_left.next = self.left.level.val();
        self.analog_right.next = self.right.level.val();

        self.led[0].next = self.chassis.lights.clipped.val();
        self.led[1].next = self.chassis.lights.link_error.val();
        self.led[2].next = self.chassis.lights.running.val();
        self.led[3].next = self.chassis.lights.attached.val();
        self.led[4].next = self.chassis.lights.alive.val();
    }
}

/// The pad registers of the SDRAM's command, address and mask pins.
#[derive(LogicBlock, Default)]
struct CommandPads {
    pub clock: Signal<In, Clock>,
    pub levels: SdramLevels,
    pub pins: SdramPins,
    ras_n: OutputPads<Bit>,
    cas_n: OutputPads<Bit>,
    we_n: OutputPads<Bit>,
    ba: OutputPads<Bits<2>>,
    a: OutputPads<Bits<13>>,
    dqm: OutputPads<Bits<2>>,
}

impl Logic for CommandPads {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ras_n, cas_n, we_n, ba, a, dqm);
        // These two never change.
        self.pins.cke.next = self.levels.cke.val();
        self.pins.cs_n.next = self.levels.cs_n.val();
        self.ras_n.levels.next = self.levels.ras_n.val();
        self.pins.ras_n.next = self.ras_n.pads.val();
        self.cas_n.levels.next = self.levels.cas_n.val();
        self.pins.cas_n.next = self.cas_n.pads.val();
        self.we_n.levels.next = self.levels.we_n.val();
        self.pins.we_n.next = self.we_n.pads.val();
        self.ba.levels.next = self.levels.ba.val();
        self.pins.ba.next = self.ba.pads.val();
        self.a.levels.next = self.levels.a.val();
        self.pins.a.next = self.a.pads.val();
        self.dqm.levels.next = self.levels.dqm.val();
        self.pins.dqm.next = self.dqm.pads.val();
    }
}
