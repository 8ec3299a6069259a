//! The whole core: the engine, with the front ends and the ports that its spec asks for.

mod front_ends;
mod serial;

use std::ops::Range;

use ferrotone_contract::{AudioPort, Bus, CoreSpec, Identity, MemoryBus};
use rust_hdl_core::prelude::*;

use self::front_ends::FrontEnds;
pub use self::serial::SerialCore;
use crate::audio::{Audio, Pace};
use crate::bus::{AxiLiteSlavePort, WishboneSlavePort};
use crate::engine::{Engine, Host};
use crate::memory::{AxiMaster, AxiMasterPort, WishboneMaster, WishboneMasterPort, WordByWord};
use crate::module::ModulePins;
use crate::optional::Optional;
use crate::plan::{Plan, Refusal};
use crate::ports::{BurstPort, Byte, MemoryPort, Sink, Source, Status, StereoIn, StereoOut};
use crate::shorthand::{block, several};

/// The core, with the link's bytes as streams. [`SerialCore`] adds the UART and I2S.
///
/// It has only those of its [`Optional`] ports that the spec's `bus`, `memory` and `audio` ask for.
#[derive(LogicBlock)]
pub struct Core {
    /// The spec's clock; the only one.
    pub clock: Signal<In, Clock>,
    /// Synchronous, and not needed at power-up. Detaches the host, idles every unit and stops
    /// every voice.
    pub reset: Signal<In, Bit>,
    /// Bytes from the host. It is always ready.
    pub rx: Optional<Sink<Byte>>,
    /// Bytes to the host.
    pub tx: Optional<Source<Byte>>,
    /// The registers, as a Wishbone slave.
    pub wb: Optional<WishboneSlavePort>,
    /// The registers, as an AXI4-Lite slave.
    pub s_axi: Optional<AxiLiteSlavePort>,
    /// With either slave: high while an enabled event is pending.
    pub irq: Optional<Signal<Out, Bit>>,
    /// Rises at the sample rate, from any clock. Each rise orders a frame when running free.
    pub frame: Optional<Signal<In, Bit>>,
    /// Each bus's last frame.
    pub outputs: Vec<StereoOut>,
    /// High for the first cycle of new `outputs`; as a stream, until `output_ready`.
    pub output_valid: Signal<Out, Bit>,
    /// The stream's consumer takes `outputs`.
    pub output_ready: Optional<Signal<In, Bit>>,
    /// The audio input. It is read in the cycle of `output_valid` and the next.
    pub audio_in: StereoIn,
    /// High for one cycle when a frame, stepped or not, has finished with `audio_in`.
    pub input_taken: Optional<Signal<Out, Bit>>,
    /// As a stream, there is an `audio_in`. While the recorder runs, a frame waits for one.
    pub input_valid: Optional<Signal<In, Bit>>,
    /// The core takes it.
    pub input_ready: Optional<Signal<Out, Bit>>,
    /// Starts an armed recording.
    pub trigger: Signal<In, Bit>,
    /// For LEDs.
    pub status: Status,
    /// Waveform memory of fixed latency.
    pub memory: Optional<MemoryPort>,
    /// Waveform memory that takes bursts.
    pub burst: Optional<BurstPort>,
    /// Waveform memory on a Wishbone bus.
    pub wbm: Optional<WishboneMasterPort>,
    /// Waveform memory on an AXI4 bus.
    pub m_axi: Optional<AxiMasterPort>,
    /// With a depth of 24: what lies below each of `outputs`, in the top byte.
    pub fractions: Vec<StereoOut>,
    /// The MIDI input, the button and the flash of a core that plays by itself.
    pub standalone: Optional<ModulePins>,

    front_ends: FrontEnds,
    engine: Engine,
    audio: Audio,
    word_by_word: Optional<WordByWord>,
    wishbone_master: Optional<WishboneMaster>,
    axi_master: Optional<AxiMaster>,
    _identity: Identity,
    /// Its place among the audio's pairs, as a range for `hdl_gen` to loop over.
    _first_fraction: Range<usize>,
}

impl Core {
    /// Generates the core for `spec`.
    pub fn new(spec: &CoreSpec) -> Result<Self, Refusal> {
        Plan::new(spec).map(|plan| Self::from_plan(&plan))
    }

    /// Builds the core that `plan` describes.
    pub fn from_plan(plan: &Plan) -> Self {
        let spec = plan.spec();
        let front_ends = FrontEnds::new(spec);
        let engine = |identity: &Identity| Engine::new(plan, identity, front_ends.hosts.len());
        let mut identity = Identity { spec: spec.clone(), build: 0 };
        identity.build =
            crc32fast::hash(crate::verilog("engine", &mut engine(&identity)).as_bytes());

        let has = |bus: Bus| spec.bus.contains(&bus);
        let (link, streams) = (front_ends.rx.count() > 0, spec.audio == AudioPort::Stream);
        let fixed = matches!(spec.memory, MemoryBus::Board | MemoryBus::Fixed);
        let (wishbone, axi) = (spec.memory == MemoryBus::Wishbone, spec.memory == MemoryBus::Axi);
        block! {
            rx: Optional::when(link),
            tx: Optional::when(link),
            wb: Optional::when(has(Bus::Wishbone)),
            s_axi: Optional::when(has(Bus::AxiLite)),
            irq: Optional::when(has(Bus::Wishbone) || has(Bus::AxiLite)),
            frame: Optional::when(!streams),
            outputs: several(spec.buses),
            fractions: several(crate::audio::pairs(spec) - spec.buses),
            _first_fraction: spec.buses..spec.buses + 1,
            output_ready: Optional::when(streams),
            input_taken: Optional::when(!streams),
            input_valid: Optional::when(streams),
            input_ready: Optional::when(streams),
            memory: Optional::when(fixed),
            burst: Optional::when(spec.memory == MemoryBus::Burst),
            wbm: Optional::when(wishbone),
            m_axi: Optional::when(axi),
            standalone: Optional::when(spec.module),
            engine: engine(&identity),
            front_ends,
            audio: Audio::new(plan),
            word_by_word: Optional::made(fixed && spec.has_lines(), || WordByWord::new(spec)),
            wishbone_master: Optional::made(wishbone, || WishboneMaster::new(spec)),
            axi_master: Optional::made(axi, || AxiMaster::new(spec)),
            _identity: identity;
            clock reset output_valid audio_in trigger status
        }
    }

    /// What the core tells a host about itself.
    pub fn identity(&self) -> &Identity {
        &self._identity
    }
}

impl Logic for Core {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, front_ends, engine, audio);
        self.engine.reset.next = self.reset.val();
        self.engine.trigger.next = self.trigger.val();
        self.status.attached.next = self.front_ends.attached.val();
        self.status.running.next = self.engine.pace.free_running.val();
        self.status.clipped.next = self.engine.clipped.val();
        self.status.link_error.next = self.front_ends.link_error.val();

        // Masters.
        self.front_ends.reset.next = self.reset.val();
        self.front_ends.activity.next = self.engine.activity.val();
        self.front_ends.alerts.next.underrun = self.audio.pace.underrun.val();
        self.front_ends.alerts.next.resetting = self.engine.pace.resetting.val();
        self.front_ends.alerts.next.memory_error = false;
        self.front_ends.channel_data.next = self.engine.channel_data.val();
        self.engine.channel.next = self.front_ends.channel.val();
        self.engine.link_error.next = self.front_ends.link_error.val();
        for i in 0..self.engine.hosts.len() {
            Host::join(&mut self.front_ends.hosts[i], &mut self.engine.hosts[i]);
        }
        for _there in 0..self.rx.count() {
            Sink::<Byte>::link(&mut self.rx, &mut self.front_ends.rx);
            Source::<Byte>::link(&mut self.tx, &mut self.front_ends.tx);
        }
        for _there in 0..self.wb.count() {
            WishboneSlavePort::link(&mut self.wb, &mut self.front_ends.wb);
        }
        for _there in 0..self.s_axi.count() {
            AxiLiteSlavePort::link(&mut self.s_axi, &mut self.front_ends.s_axi);
        }
        for _there in 0..self.irq.count() {
            self.irq.next = self.front_ends.irq.val();
        }

        for _there in 0..self.standalone.count() {
            ModulePins::link(&mut self.standalone, &mut self.engine.standalone);
            self.engine.backlog.next = self.audio.backlog.val();
        }

        // Audio.
        Pace::join(&mut self.engine.pace, &mut self.audio.pace);
        StereoOut::join(&mut self.audio.heard, &mut self.engine.audio_in);
        StereoIn::link(&mut self.audio_in, &mut self.audio.audio_in);
        self.output_valid.next = self.audio.output_valid.val();
        for pair in 0..self.engine.outputs.len() {
            StereoOut::join(&mut self.engine.outputs[pair], &mut self.audio.mix[pair]);
        }
        for bus in 0..self.outputs.len() {
            StereoOut::link(&mut self.outputs[bus], &mut self.audio.outputs[bus]);
        }
        for first in self._first_fraction.start..self._first_fraction.end {
            for bus in 0..self.fractions.len() {
                StereoOut::link(&mut self.fractions[bus], &mut self.audio.outputs[first + bus]);
            }
        }
        for _there in 0..self.frame.count() {
            self.audio.frame.next = self.frame.val();
            self.audio.output_ready.next = false;
            self.audio.input_valid.next = false;
            self.input_taken.next = self.audio.input_taken.val();
        }
        for _there in 0..self.output_ready.count() {
            self.audio.frame.next = false;
            self.audio.output_ready.next = self.output_ready.val();
            self.audio.input_valid.next = self.input_valid.val();
            self.input_ready.next = self.audio.input_taken.val();
        }

        // Waveform memory.
        for _there in 0..self.engine.memory.count() {
            MemoryPort::link(&mut self.memory, &mut self.engine.memory);
        }
        for _there in 0..self.burst.count() {
            BurstPort::link(&mut self.burst, &mut self.engine.burst);
        }
        for _there in 0..self.word_by_word.count() {
            clock!(self, clock, word_by_word);
            BurstPort::join(&mut self.engine.burst, &mut self.word_by_word.bursts);
            MemoryPort::link(&mut self.memory, &mut self.word_by_word.memory);
        }
        for _there in 0..self.wbm.count() {
            clock!(self, clock, wishbone_master);
            self.wishbone_master.reset.next = self.engine.pace.resetting.val();
            BurstPort::join(&mut self.engine.burst, &mut self.wishbone_master.bursts);
            WishboneMasterPort::link(&mut self.wbm, &mut self.wishbone_master.bus);
            self.front_ends.alerts.next.memory_error = self.wishbone_master.failed.val();
        }
        for _there in 0..self.m_axi.count() {
            clock!(self, clock, axi_master);
            self.axi_master.reset.next = self.engine.pace.resetting.val();
            BurstPort::join(&mut self.engine.burst, &mut self.axi_master.bursts);
            AxiMasterPort::link(&mut self.m_axi, &mut self.axi_master.bus);
            self.front_ends.alerts.next.memory_error = self.axi_master.failed.val();
        }
    }
}
