//! The whole core, which knows nothing of the board around it.

mod arbiter;
mod control;
mod executor;
mod mixer;
mod sequencer;
mod serial;
mod units;

use ferrotone_contract::{CoreSpec, Identity};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::arbiter::Arbiter;
use self::control::Control;
use self::executor::Executor;
use self::mixer::Mixer;
pub(crate) use self::sequencer::Sequencer;
pub use self::serial::SerialCore;
use self::units::Units;
use crate::link::Link;
use crate::plan::{Plan, Refusal};
use crate::ports::{
    Byte, MemoryClient, MemoryPort, Sink, Source, Status, StereoIn, StereoOut, Word,
};
use crate::shorthand::{block, several};
use crate::voice::Voices;

/// The core, with the link's bytes as streams. [`SerialCore`] adds the UART.
#[derive(LogicBlock)]
pub struct Core {
    /// The spec's clock; the only one.
    pub clock: Signal<In, Clock>,
    /// Synchronous, and not needed at power-up. Detaches the host and silences the outputs.
    pub reset: Signal<In, Bit>,
    /// Bytes from the host. It is always ready.
    pub rx: Sink<Byte>,
    /// Bytes to the host.
    pub tx: Source<Byte>,
    /// High for one cycle at the spec's sample rate. It starts a frame when running free.
    pub frame: Signal<In, Bit>,
    /// Each bus's last frame.
    pub outputs: Vec<StereoOut>,
    /// High for the first cycle of new `outputs`, which comes before the next `frame`.
    pub output_valid: Signal<Out, Bit>,
    /// The audio input. It is read in the cycle of `output_valid` and the next.
    pub audio_in: StereoIn,
    /// High for one cycle when a frame, stepped or not, has finished with `audio_in`.
    pub input_taken: Signal<Out, Bit>,
    /// Starts an armed recording.
    pub trigger: Signal<In, Bit>,
    /// For LEDs.
    pub status: Status,
    /// The board's waveform memory.
    pub memory: MemoryPort,
    link: Link,
    executor: Executor,
    control: Control,
    sequencer: Sequencer,
    voices: Voices,
    mixer: Mixer,
    arbiter: Arbiter,
    units: Units,
    since_output: DFF<Bits<2>>,
    _identity: Identity,
}

impl Core {
    /// Generates the core for `spec`.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        Plan::new(spec).map(|plan| Self::from_plan(&plan))
    }

    /// Builds the core that `plan` describes.
    pub fn from_plan(plan: &Plan) -> Self {
        let unnumbered = crate::verilog("ferrotone", &mut Self::numbered(plan, 0));
        Self::numbered(plan, crc32fast::hash(unnumbered.as_bytes()))
    }

    /// What the core tells a host about itself.
    pub fn identity(&self) -> &Identity {
        &self._identity
    }

    fn numbered(plan: &Plan, build: u32) -> Self {
        let spec = plan.spec();
        let identity = Identity { spec: spec.clone(), build };
        let units = Units::new(plan);
        block! {
            outputs: several(spec.buses),
            control: Control::new(&identity),
            sequencer: Sequencer::new(spec.voices, plan.voices.interval()),
            voices: Voices::new(spec, &plan.voices),
            mixer: Mixer::new(spec.buses),
            arbiter: Arbiter::new(&spec.hardware().memory, 1 + units.memory.len()),
            units,
            _identity: identity;
            clock reset rx tx frame output_valid audio_in input_taken trigger status memory link
            executor since_output
        }
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, since_output);
        clock!(self, clock, link, executor, control, sequencer, voices, mixer, arbiter, units);

        // Commands.
        self.link.reset.next = self.reset.val();
        Sink::<Byte>::link(&mut self.rx, &mut self.link.rx);
        Source::<Byte>::link(&mut self.tx, &mut self.link.tx);
        Source::<Word>::join(&mut self.link.commands, &mut self.executor.commands);
        Source::<Word>::join(&mut self.executor.replies, &mut self.link.replies);
        self.executor.restart.next = self.link.restart.val();
        self.executor.sweeping.next = self.sequencer.sweeping.val();
        self.executor.frame_done.next = self.sequencer.done.val();
        self.executor.next_frame.next = self.control.next_frame.val();
        self.executor.channel_data.next = self.mixer.channel_data.val();

        // Registers.
        self.control.registers.address.next = self.executor.register.val();
        self.control.registers.write.next = self.executor.register_write.val();
        self.control.registers.write_data.next = self.link.commands.data.val();
        self.voices.registers.address.next = self.executor.register.val();
        self.voices.registers.write.next = self.executor.register_write.val();
        self.voices.registers.write_data.next = self.link.commands.data.val();
        self.units.registers.address.next = self.executor.register.val();
        self.units.registers.write.next = self.executor.register_write.val();
        self.units.registers.write_data.next = self.link.commands.data.val();
        self.executor.register_data.next = self.control.registers.read_data.val()
            | self.voices.registers.read_data.val()
            | self.units.registers.read_data.val();
        self.control.reset.next = self.reset.val();
        self.control.frame_starting.next = self.sequencer.starting.val();
        self.control.clipping.next = self.mixer.clipping.val();
        self.control.late.next = self.executor.late.val();
        self.control.damaged.next = self.link.damaged.val();

        // Frames.
        self.sequencer.free_running.next = self.control.free_running.val();
        self.sequencer.tick.next = self.frame.val();
        self.sequencer.wanted.next = self.executor.frame_wanted.val();
        self.sequencer.hold.next = self.units.busy.val();
        self.sequencer.voice_limit.next = self.control.voice_limit.val();
        self.sequencer.memory_free.next = self.arbiter.free.val();
        self.sequencer.swept.next = self.voices.swept.val();
        self.voices.start.next = self.sequencer.slot.val();
        self.voices.index.next = self.sequencer.index.val();
        self.voices.last.next = self.sequencer.last.val();

        // The mix.
        self.mixer.mute.next = !self.link.attached.val();
        self.mixer.clear.next = self.sequencer.starting.val();
        self.mixer.add.next = self.voices.sounding.val();
        self.mixer.bus.next = self.voices.bus.val();
        self.mixer.left.next = self.voices.left.val();
        self.mixer.right.next = self.voices.right.val();
        self.mixer.publish.next = self.sequencer.mix.val();
        self.mixer.channel.next = self.executor.channel.val();
        for bus in 0..self.outputs.len() {
            self.outputs[bus].left.next = self.mixer.outputs[bus].left.val();
            self.outputs[bus].right.next = self.mixer.outputs[bus].right.val();
        }
        self.output_valid.next = self.sequencer.mixed.val();

        // The optional units.
        self.units.frame.next = self.sequencer.mixed.val();
        StereoIn::link(&mut self.audio_in, &mut self.units.audio);
        self.units.mix.left.next = self.mixer.outputs[0].left.val();
        self.units.mix.right.next = self.mixer.outputs[0].right.val();
        self.units.trigger.next = self.trigger.val();
        self.since_output.d.next = self.since_output.q.val() << 1;
        if self.sequencer.mixed.val() {
            self.since_output.d.next = 1.into();
        }
        self.input_taken.next = self.since_output.q.val().get_bit(1);

        // Waveform memory.
        MemoryPort::link(&mut self.memory, &mut self.arbiter.memory);
        self.arbiter.claim.next = self.sequencer.claim.val();
        self.arbiter.sweeping.next = self.sequencer.sweeping.val();
        self.arbiter.fetch.next = self.voices.fetch.val();
        self.arbiter.fetch_address.next = self.voices.fetch_address.val();
        self.voices.fetch_data.next = self.arbiter.fetch_data.val();
        MemoryClient::join(&mut self.executor.memory, &mut self.arbiter.clients[0]);
        for unit in 0..self.units.memory.len() {
            MemoryClient::join(&mut self.units.memory[unit], &mut self.arbiter.clients[unit + 1]);
        }

        self.status.attached.next = self.link.attached.val();
        self.status.running.next = self.control.free_running.val();
        self.status.clipped.next = self.control.clipped.val();
        self.status.link_error.next = self.link.damaged.val();
    }
}
