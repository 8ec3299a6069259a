//! The core behind its UART.

use ferrotone_contract::{CoreSpec, Identity};
use rust_hdl_core::prelude::*;

use super::Core;
use crate::link::{UartReceiver, UartTransmitter};
use crate::plan::{Plan, Refusal};
use crate::ports::{Byte, MemoryPort, Source, Status, StereoIn, StereoOut};
use crate::shorthand::{block, several};

/// The core with serial pins: what a board's top, or another design, takes in.
#[derive(LogicBlock)]
#[allow(missing_docs, reason = "`Core` documents the ports that they share")]
pub struct SerialCore {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The line from the host. It need not be in step with the clock.
    pub uart_rx: Signal<In, Bit>,
    /// The line to the host.
    pub uart_tx: Signal<Out, Bit>,
    pub frame: Signal<In, Bit>,
    pub outputs: Vec<StereoOut>,
    pub output_valid: Signal<Out, Bit>,
    pub audio_in: StereoIn,
    pub input_taken: Signal<Out, Bit>,
    pub trigger: Signal<In, Bit>,
    pub status: Status,
    pub memory: MemoryPort,
    receiver: UartReceiver,
    transmitter: UartTransmitter,
    core: Core,
}

impl SerialCore {
    /// Generates the core for `spec`.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        Plan::new(spec).map(|plan| Self::from_plan(&plan))
    }

    /// Builds the core that `plan` describes.
    pub fn from_plan(plan: &Plan) -> Self {
        let spec = plan.spec();
        block! {
            outputs: several(spec.buses),
            receiver: UartReceiver::new(spec.cycles_per_bit()),
            transmitter: UartTransmitter::new(spec.cycles_per_bit()),
            core: Core::from_plan(plan);
            clock reset uart_rx uart_tx frame output_valid audio_in input_taken trigger status
            memory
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
        clock!(self, clock, receiver, transmitter, core);
        self.receiver.line.next = self.uart_rx.val();
        self.core.rx.data.next = self.receiver.data.val();
        self.core.rx.valid.next = self.receiver.valid.val();
        Source::<Byte>::join(&mut self.core.tx, &mut self.transmitter.bytes);
        self.uart_tx.next = self.transmitter.line.val();

        self.core.reset.next = self.reset.val();
        self.core.frame.next = self.frame.val();
        for bus in 0..self.outputs.len() {
            StereoOut::link(&mut self.outputs[bus], &mut self.core.outputs[bus]);
        }
        self.output_valid.next = self.core.output_valid.val();
        StereoIn::link(&mut self.audio_in, &mut self.core.audio_in);
        self.input_taken.next = self.core.input_taken.val();
        self.core.trigger.next = self.trigger.val();
        Status::link(&mut self.status, &mut self.core.status);
        MemoryPort::link(&mut self.memory, &mut self.core.memory);
    }
}
