//! The ULX3S's top.

use ferrotone_contract::{CoreSpec, voice};
use ferrotone_hdl::ports::{MemoryPort, Word};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::BoardTop;
use crate::Error;
use crate::blocks::chassis::{Chassis, CommonPins};
use crate::blocks::delta_sigma::DeltaSigma;
use crate::blocks::i2s::MASTER_RATIOS;
use crate::blocks::reset::Reset;
use crate::blocks::sdram::{self, Sdram, SdramPins};
use crate::vendor::ecp5::{InvertedClockPad, Pll};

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
    pub esp32_gpio0: Signal<Out, Bit>,
    /// Unread; it is a port for the sake of its pull-up.
    pub esp32_gpio0_later: Signal<In, Bit>,
    pub sdram: SdramPins,
    pub sdram_clk: Signal<Out, Bit>,
    pub sdram_dq: Signal<InOut, Word>,

    clock: Signal<Local, Clock>,
    pll: Pll,
    chassis: Chassis,
    /// Unlike the core's reset it ignores the button, so that uploads survive a press.
    power_on: Reset,
    memory: Sdram,
    clock_pad: InvertedClockPad,
    sdram_dq_pads: TristateBuffer<Word>,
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

    fn can_clock(spec: &CoreSpec) -> bool {
        spec.clock_hz <= sdram::MAX_CLOCK_HZ
            && spec.sample_rate >= sdram::min_sample_rate(&spec.hardware().memory)
            && pll(spec).is_some()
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
            chassis,
            power_on: Reset::default(),
            memory: Sdram::new(spec.clock_hz),
            clock_pad: InvertedClockPad::default(),
            sdram_dq_pads: TristateBuffer::default(),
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
        clock!(self, clock, chassis, power_on, memory, clock_pad, left, right);

        self.chassis.locked.next = self.pll.locked.val();
        self.chassis.master_clock.next = self.pll.second.val();
        self.chassis.button.next = self.trigger.val();
        CommonPins::link(&mut self.pins, &mut self.chassis.pins);
        for bus in 0..self.dac_data.len() {
            self.dac_data[bus].next = self.chassis.dac_data[bus].val();
        }

        self.power_on.allow.next = self.pll.locked.val();
        self.memory.reset.next = self.power_on.reset.val();
        MemoryPort::join(&mut self.chassis.memory, &mut self.memory.port);
        SdramPins::link(&mut self.sdram, &mut self.memory.pins);
        self.sdram_clk.next = self.clock_pad.pad.val();
        Signal::<InOut, Word>::link(&mut self.sdram_dq, &mut self.sdram_dq_pads.bus);
        self.sdram_dq_pads.write_enable.next = self.memory.drive_data.val();
        self.sdram_dq_pads.write_data.next = self.memory.data_out.val();
        self.memory.data_in.next = self.sdram_dq_pads.read_data.val();

        self.left.sample.next = self.chassis.main_bus.left.val();
        self.right.sample.next = self.chassis.main_bus.right.val();
        self.analog_left.next = self.left.level.val();
        self.analog_right.next = self.right.level.val();

        self.led[0].next = self.chassis.lights.clipped.val();
        self.led[1].next = self.chassis.lights.link_error.val();
        self.led[2].next = self.chassis.lights.running.val();
        self.led[3].next = self.chassis.lights.attached.val();
        self.led[4].next = self.chassis.lights.alive.val();
        self.esp32_gpio0.next = true;
    }
}
