//! The core behind its serial ports: the UART and I2S, where the spec has them.

use ferrotone_contract::{AudioPort, Bus, CoreSpec, Identity};
use rust_hdl_core::prelude::*;

use super::Core;
use crate::audio::{I2s, I2sPins};
use crate::bus::{AxiLiteSlavePort, WishboneSlavePort};
use crate::link::{UartReceiver, UartTransmitter};
use crate::memory::{AxiMasterPort, WishboneMasterPort};
use crate::module::ModulePins;
use crate::optional::Optional;
use crate::plan::{Plan, Refusal};
use crate::ports::{BurstPort, Byte, MemoryPort, Sink, Source, Status, StereoIn, StereoOut};
use crate::shorthand::{block, several};

/// The core with serial pins: what a board's top, or another design, takes in.
#[derive(LogicBlock)]
#[allow(missing_docs, reason = "`Core` documents the ports that they share")]
pub struct SerialCore {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The line from the host. It need not be in step with the clock.
    pub uart_rx: Optional<Signal<In, Bit>>,
    /// The line to the host.
    pub uart_tx: Optional<Signal<Out, Bit>>,
    pub rx: Optional<Sink<Byte>>,
    pub tx: Optional<Source<Byte>>,
    pub wb: Optional<WishboneSlavePort>,
    pub s_axi: Optional<AxiLiteSlavePort>,
    pub irq: Optional<Signal<Out, Bit>>,
    /// The I2S clocks, and the line from the ADC.
    pub i2s: Optional<I2sPins>,
    /// A line to a DAC for each bus.
    pub i2s_data_out: Vec<Signal<Out, Bit>>,
    pub frame: Optional<Signal<In, Bit>>,
    pub outputs: Vec<StereoOut>,
    pub output_valid: Optional<Signal<Out, Bit>>,
    pub output_ready: Optional<Signal<In, Bit>>,
    pub audio_in: Optional<StereoIn>,
    pub input_taken: Optional<Signal<Out, Bit>>,
    pub input_valid: Optional<Signal<In, Bit>>,
    pub input_ready: Optional<Signal<Out, Bit>>,
    pub trigger: Signal<In, Bit>,
    pub status: Status,
    pub memory: Optional<MemoryPort>,
    pub burst: Optional<BurstPort>,
    pub wbm: Optional<WishboneMasterPort>,
    pub m_axi: Optional<AxiMasterPort>,
    pub fractions: Vec<StereoOut>,
    pub standalone: Optional<ModulePins>,
    receiver: Optional<UartReceiver>,
    transmitter: Optional<UartTransmitter>,
    converters: Optional<I2s>,
    core: Core,
    _fractions_to_i2s: usize,
}

impl SerialCore {
    /// Generates the core for `spec`.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        Plan::new(spec).map(|plan| Self::from_plan(&plan))
    }

    /// Builds the core that `plan` describes.
    pub fn from_plan(plan: &Plan) -> Self {
        let (spec, core) = (plan.spec(), Core::from_plan(plan));
        let [uart, bytes] = [Bus::Uart, Bus::Stream].map(|bus| spec.bus.contains(&bus));
        let [i2s, held] = [AudioPort::I2s, AudioPort::Held].map(|port| spec.audio == port);
        block! {
            uart_rx: Optional::when(uart),
            uart_tx: Optional::when(uart),
            rx: Optional::when(bytes),
            tx: Optional::when(bytes),
            wb: core.wb.alike(),
            s_axi: core.s_axi.alike(),
            irq: core.irq.alike(),
            i2s: Optional::when(i2s),
            i2s_data_out: several(if i2s { spec.buses } else { 0 }),
            frame: Optional::when(held),
            outputs: several(if i2s { 0 } else { spec.buses }),
            fractions: several(if i2s { 0 } else { core.fractions.len() }),
            _fractions_to_i2s: if i2s { core.fractions.len() } else { 0 },
            output_valid: Optional::when(!i2s),
            output_ready: core.output_ready.alike(),
            audio_in: Optional::when(!i2s),
            input_taken: Optional::when(held),
            input_valid: core.input_valid.alike(),
            input_ready: core.input_ready.alike(),
            memory: core.memory.alike(),
            burst: core.burst.alike(),
            wbm: core.wbm.alike(),
            m_axi: core.m_axi.alike(),
            standalone: core.standalone.alike(),
            receiver: Optional::made(uart, || UartReceiver::new(spec.cycles_per_bit())),
            transmitter: Optional::made(uart, || UartTransmitter::new(spec.cycles_per_bit())),
            converters: Optional::made(i2s, || I2s::new(spec, spec.buses)),
            core;
            clock reset trigger status
        }
    }

    /// What the core tells a host about itself.
    pub fn identity(&self) -> &Identity {
        self.core.identity()
    }
}

impl Logic for SerialCore {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core);
        self.core.reset.next = self.reset.val();
        self.core.trigger.next = self.trigger.val();
        Status::link(&mut self.status, &mut self.core.status);

        for _there in 0..self.uart_rx.count() {
            clock!(self, clock, receiver, transmitter);
            self.receiver.line.next = self.uart_rx.val();
            self.core.rx.data.next = self.receiver.data.val();
            self.core.rx.valid.next = self.receiver.valid.val();
            Source::<Byte>::join(&mut self.core.tx, &mut self.transmitter.bytes);
            self.uart_tx.next = self.transmitter.line.val();
        }
        for _there in 0..self.rx.count() {
            Sink::<Byte>::link(&mut self.rx, &mut self.core.rx);
            Source::<Byte>::link(&mut self.tx, &mut self.core.tx);
        }
        for _there in 0..self.wb.count() {
            WishboneSlavePort::link(&mut self.wb, &mut self.core.wb);
        }
        for _there in 0..self.s_axi.count() {
            AxiLiteSlavePort::link(&mut self.s_axi, &mut self.core.s_axi);
        }
        for _there in 0..self.standalone.count() {
            ModulePins::link(&mut self.standalone, &mut self.core.standalone);
        }
        for _there in 0..self.irq.count() {
            self.irq.next = self.core.irq.val();
        }

        for _there in 0..self.i2s.count() {
            clock!(self, clock, converters);
            self.i2s.bit_clock.next = self.converters.pins.bit_clock.val();
            self.i2s.word_clock.next = self.converters.pins.word_clock.val();
            self.converters.pins.data_in.next = self.i2s.data_in.val();
            self.core.frame.next = self.converters.frame.val();
            StereoOut::join(&mut self.converters.audio_in, &mut self.core.audio_in);
        }
        for bus in 0..self.i2s_data_out.len() {
            StereoOut::join(&mut self.core.outputs[bus], &mut self.converters.outputs[bus]);
            self.i2s_data_out[bus].next = self.converters.data_out[bus].val();
        }
        for bus in 0..self._fractions_to_i2s {
            StereoOut::join(&mut self.core.fractions[bus], &mut self.converters.fractions[bus]);
        }
        for bus in 0..self.fractions.len() {
            StereoOut::link(&mut self.fractions[bus], &mut self.core.fractions[bus]);
        }
        for bus in 0..self.outputs.len() {
            StereoOut::link(&mut self.outputs[bus], &mut self.core.outputs[bus]);
        }
        for _there in 0..self.output_valid.count() {
            self.output_valid.next = self.core.output_valid.val();
            self.core.audio_in.left.next = self.audio_in.left.val();
            self.core.audio_in.right.next = self.audio_in.right.val();
        }
        for _there in 0..self.frame.count() {
            self.core.frame.next = self.frame.val();
            self.input_taken.next = self.core.input_taken.val();
        }
        for _there in 0..self.output_ready.count() {
            self.core.output_ready.next = self.output_ready.val();
            self.core.input_valid.next = self.input_valid.val();
            self.input_ready.next = self.core.input_ready.val();
        }

        for _there in 0..self.memory.count() {
            MemoryPort::link(&mut self.memory, &mut self.core.memory);
        }
        for _there in 0..self.burst.count() {
            BurstPort::link(&mut self.burst, &mut self.core.burst);
        }
        for _there in 0..self.wbm.count() {
            WishboneMasterPort::link(&mut self.wbm, &mut self.core.wbm);
        }
        for _there in 0..self.m_axi.count() {
            AxiMasterPort::link(&mut self.m_axi, &mut self.core.m_axi);
        }
    }
}
