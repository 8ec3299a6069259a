//! What every top has: the core, with its reset, its I2S interface and its panel.

use ferrotone_contract::CoreSpec;
use ferrotone_hdl::ports::{BurstPort, MemoryPort, StereoOut};
use ferrotone_hdl::{I2s, Optional, SerialCore};
use rust_hdl_core::prelude::*;

use super::module_panel::ModulePanel;
use super::panel::Panel;
use super::reset::Reset;
use crate::Error;

/// Ratios of master clock to frame rate that both the CS4344 and the CS5343 accept.
pub const MASTER_RATIOS: [u32; 3] = [256, 384, 512];

/// The pins that are alike on every board: the link, the reset and a Pmod I2S2.
#[derive(LogicInterface, Default)]
pub struct CommonPins {
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub reset_n: Signal<In, Bit>,
    pub dac_mclk: Signal<Out, Bit>,
    pub dac_lrck: Signal<Out, Bit>,
    pub dac_sclk: Signal<Out, Bit>,
    pub adc_mclk: Signal<Out, Bit>,
    pub adc_lrck: Signal<Out, Bit>,
    pub adc_sclk: Signal<Out, Bit>,
    pub adc_data: Signal<In, Bit>,
}

/// What a module adds to them, but for the flash's clock.
#[derive(LogicInterface, Default)]
pub struct ModulePins {
    pub midi: Signal<In, Bit>,
    pub flash_select_n: Signal<Out, Bit>,
    pub flash_out: Signal<Out, Bit>,
    pub flash_in: Signal<In, Bit>,
}

/// What a board may show on its LEDs.
#[derive(LogicInterface, Default)]
pub struct Lights {
    /// The clock is steady and the core is out of reset.
    pub alive: Signal<Out, Bit>,
    pub attached: Signal<Out, Bit>,
    pub running: Signal<Out, Bit>,
    /// In a module, it also tells of the bank.
    pub clipped: Signal<Out, Bit>,
    pub link_error: Signal<Out, Bit>,
}

#[derive(LogicBlock)]
pub struct Chassis {
    pub clock: Signal<In, Clock>,
    /// The PLL has locked.
    pub locked: Signal<In, Bit>,
    /// For the converters: one of `MASTER_RATIOS` times the audio rate.
    pub master_clock: Signal<In, Bit>,
    /// High while the trigger button is down.
    pub button: Signal<In, Bit>,
    pub pins: CommonPins,
    /// The I2S data of each bus that has a pin.
    pub dac_data: Vec<Signal<Out, Bit>>,
    /// Bus 0, changing once a frame, for an analog output.
    pub main_bus: StereoOut,
    pub lights: Lights,
    /// The core has one of these two.
    pub memory: Optional<MemoryPort>,
    pub burst: Optional<BurstPort>,
    pub standalone: Optional<ModulePins>,
    pub flash_clock: Optional<Signal<Out, Bit>>,

    core: SerialCore,
    reset: Reset,
    i2s: I2s,
    panel: Panel,
    module_panel: Optional<ModulePanel>,
}

impl Chassis {
    /// The first `data_pins` buses get an I2S line.
    pub fn new(spec: &CoreSpec, data_pins: usize) -> Result<Self, Error> {
        let lines = spec.buses.min(data_pins);
        let core = SerialCore::new(spec).map_err(|error| Error::Spec(error.to_string()))?;
        Ok(Self {
            clock: Signal::default(),
            locked: Signal::default(),
            master_clock: Signal::default(),
            button: Signal::default(),
            pins: CommonPins::default(),
            dac_data: (0..lines).map(|_| Signal::default()).collect(),
            main_bus: StereoOut::default(),
            lights: Lights::default(),
            memory: core.memory.alike(),
            burst: core.burst.alike(),
            standalone: core.standalone.beside(),
            flash_clock: core.standalone.beside(),
            module_panel: core.standalone.beside(),
            core,
            reset: Reset::default(),
            i2s: I2s::new(spec, lines),
            panel: Panel::default(),
        })
    }
}

impl Logic for Chassis {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core, reset, i2s, panel);
        self.reset.allow.next = self.locked.val() & self.pins.reset_n.val();
        self.core.reset.next = self.reset.reset.val();
        self.core.uart_rx.next = self.pins.uart_rx.val();
        self.pins.uart_tx.next = self.core.uart_tx.val();
        for _there in 0..self.memory.count() {
            MemoryPort::link(&mut self.memory, &mut self.core.memory);
        }
        for _there in 0..self.burst.count() {
            BurstPort::link(&mut self.burst, &mut self.core.burst);
        }

        self.core.frame.next = self.i2s.frame.val();
        self.pins.dac_mclk.next = self.master_clock.val();
        self.pins.dac_lrck.next = self.i2s.pins.word_clock.val();
        self.pins.dac_sclk.next = self.i2s.pins.bit_clock.val();
        self.pins.adc_mclk.next = self.master_clock.val();
        self.pins.adc_lrck.next = self.i2s.pins.word_clock.val();
        self.pins.adc_sclk.next = self.i2s.pins.bit_clock.val();
        for bus in 0..self.dac_data.len() {
            StereoOut::join(&mut self.core.outputs[bus], &mut self.i2s.outputs[bus]);
            self.dac_data[bus].next = self.i2s.data_out[bus].val();
        }
        for bus in 0..self.i2s.fractions.len() {
            StereoOut::join(&mut self.core.fractions[bus], &mut self.i2s.fractions[bus]);
        }
        self.main_bus.left.next = self.core.outputs[0].left.val();
        self.main_bus.right.next = self.core.outputs[0].right.val();
        self.i2s.pins.data_in.next = self.pins.adc_data.val();
        StereoOut::join(&mut self.i2s.audio_in, &mut self.core.audio_in);

        self.panel.frame.next = self.i2s.frame.val();
        self.panel.button.next = self.button.val();
        self.panel.link_error.next = self.core.status.link_error.val();
        self.core.trigger.next = self.panel.pressed.val();
        self.lights.alive.next = !self.reset.reset.val();
        self.lights.attached.next = self.core.status.attached.val();
        self.lights.running.next = self.core.status.running.val();
        self.lights.clipped.next = self.core.status.clipped.val();
        self.lights.link_error.next = self.panel.error_light.val();

        for _there in 0..self.standalone.count() {
            clock!(self, clock, module_panel);
            self.core.standalone.midi.next = self.standalone.midi.val();
            self.standalone.flash_select_n.next = self.core.standalone.flash_select_n.val();
            self.flash_clock.next = self.core.standalone.flash_clock.val();
            self.standalone.flash_out.next = self.core.standalone.flash_out.val();
            self.core.standalone.flash_in.next = self.standalone.flash_in.val();
            self.module_panel.frame.next = self.i2s.frame.val();
            self.module_panel.button.next = self.button.val();
            self.core.standalone.button.next = self.module_panel.pressed.val();
            self.module_panel.state.next = self.core.standalone.state.val();
            self.lights.clipped.next = self.lights.clipped.val() | self.module_panel.light.val();
        }
    }
}
