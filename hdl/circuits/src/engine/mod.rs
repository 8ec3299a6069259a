//! The engine: voices, mixer and units on one register bus. It knows no link, bus or board.

mod arbiter;
mod breather;
mod burst_arbiter;
mod control;
mod fixed;
#[allow(missing_docs, reason = "the derive writes a `join` that has none")]
mod host;
mod lined;
mod masters;
mod mixer;
mod sequencer;
mod units;

use std::ops::Range;

use ferrotone_contract::Identity;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

pub use self::arbiter::Arbiter;
pub use self::breather::Breather;
use self::control::Control;
use self::fixed::FixedSweep;
pub use self::host::{Activity, FrameClient, Host, HostSocket, RegisterMaster, RegisterSocket};
use self::lined::LinedSweep;
pub use self::masters::RegisterArbiter;
pub use self::mixer::ChannelIndex;
use self::mixer::Mixer;
pub use self::sequencer::Sequencer;
use self::units::Units;
use crate::audio::{Backlog, Pace};
use crate::effects::Effects;
use crate::module::{Module, ModulePins};
use crate::optional::Optional;
use crate::plan::Plan;
use crate::ports::{BurstPort, MemoryClient, MemoryPort, MemoryServer, StereoIn, StereoOut, Word};
use crate::shorthand::{block, several};
use crate::voice::{SendsOut, ShareOut, TurnOut};

#[derive(LogicBlock)]
pub struct Engine {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub hosts: Vec<HostSocket>,
    pub pace: Pace,
    /// Each bus's last frame; and then, if the core can be deep, each one's fractions.
    pub outputs: Vec<StereoOut>,
    /// Which output `channel_data` shows.
    pub channel: Signal<In, ChannelIndex>,
    pub channel_data: Signal<Out, Word>,
    pub audio_in: StereoIn,
    pub trigger: Signal<In, Bit>,
    /// High for one cycle after each damaged packet.
    pub link_error: Signal<In, Bit>,
    pub clipped: Signal<Out, Bit>,
    pub activity: Signal<Out, Activity>,
    /// An engine with sample lines has `burst`; any other has `memory`.
    pub memory: Optional<MemoryPort>,
    pub burst: Optional<BurstPort>,
    pub standalone: Optional<ModulePins>,
    pub backlog: Optional<Signal<In, Backlog>>,

    masters: RegisterArbiter,
    control: Control,
    sequencer: Sequencer,
    fixed: Optional<FixedSweep>,
    lined: Optional<LinedSweep>,
    breather: Optional<Breather>,
    effects: Optional<Effects>,
    notes: Optional<Module>,
    mixer: Mixer,
    units: Units,
    since_output: DFF<Bits<2>>,
    /// A read has had the voices' registers for a cycle.
    reading: DFF<Bit>,
    /// The access that is asked for must wait for the sweep.
    closed: Signal<Local, Bit>,
    writing: Signal<Local, Bit>,
    /// The rank of the first unit among the memory's clients, as a range for `hdl_gen` to loop over.
    _first_unit: Range<usize>,
    /// Alike: the effects' rank, and the first of the outputs that is a fraction; or no number.
    _effects: Range<usize>,
    _first_fraction: Range<usize>,
    /// Alike: the module among the masters, and among the memory's clients.
    _module_master: Range<usize>,
    _module_client: Range<usize>,
}

impl Engine {
    pub fn new(plan: &Plan, identity: &Identity, hosts: usize) -> Self {
        let (spec, units) = (plan.spec(), Units::new(plan));
        let (modules, after_units) = (usize::from(spec.module), hosts + units.memory.len());
        let (lines, clients) = (spec.has_lines(), after_units + modules);
        let effects = clients..clients + usize::from(spec.effects);
        let recorder = spec.recorder.then_some(hosts);
        block! {
            hosts: several(hosts),
            outputs: several(crate::audio::pairs(spec)),
            memory: Optional::when(!lines),
            burst: Optional::when(lines),
            standalone: Optional::when(spec.module),
            backlog: Optional::when(spec.module),
            notes: Optional::made(spec.module, || Module::new(spec)),
            _module_master: hosts..hosts + modules,
            _module_client: after_units..clients,
            masters: RegisterArbiter::new(hosts + modules),
            control: Control::new(identity),
            sequencer: Sequencer::new(spec.voices, plan.cycles().slot.max(1)),
            fixed: Optional::made(!lines, || FixedSweep::new(plan, clients)),
            lined: Optional::made(lines, || LinedSweep::new(plan, effects.end, recorder)),
            breather: Optional::when(lines),
            effects: Optional::made(spec.effects, || Effects::new(spec, plan.effects.as_ref().expect("they are planned"))),
            mixer: Mixer::new(spec.buses),
            units,
            _effects: effects,
            _first_fraction: spec.buses..spec.buses + usize::from(spec.is_deep()),
            _first_unit: hosts..hosts + 1;
            clock reset pace channel channel_data audio_in trigger link_error clipped
            activity since_output reading closed writing
        }
    }
}

impl Logic for Engine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, since_output, reading);
        clock!(self, clock, masters, control, sequencer, mixer, units);

        // Hosts.
        self.sequencer.wanted.next = false;
        self.control.late.next = false;
        for i in 0..self.hosts.len() {
            RegisterSocket::link(&mut self.hosts[i].registers, &mut self.masters.masters[i]);
            self.hosts[i].frames.done.next = self.sequencer.done.val();
            self.hosts[i].frames.upcoming.next = self.control.next_frame.val();
            self.sequencer.wanted.next =
                self.sequencer.wanted.val() | self.hosts[i].frames.wanted.val();
            self.control.late.next = self.control.late.val() | self.hosts[i].frames.late.val();
        }

        // Registers. A sweep that can stall must let reads through, or it could hold up the very
        // bus that it waits for.
        self.closed.next = self.sequencer.sweeping.val();
        for _there in 0..self.lined.count() {
            self.closed.next = self.sequencer.sweeping.val()
                & (self.masters.bus.write.val()
                    | (self.masters.bus.address.val().get_bit(15) & !self.lined.resting.val()));
            self.reading.d.next =
                self.masters.bus.request.val() & !self.closed.val() & !self.reading.q.val();
            self.closed.next =
                self.closed.val() | !(self.masters.bus.write.val() | self.reading.q.val());
        }
        for _there in 0..self.notes.count() {
            self.closed.next = self.closed.val() | self.notes.stalls.val();
        }
        self.masters.hold.next = self.reading.d.val();
        self.masters.bus.grant.next =
            self.masters.bus.request.val() & !self.closed.val() & !self.sequencer.resetting.val();
        self.writing.next = self.masters.bus.grant.val() & self.masters.bus.write.val();
        self.control.registers.address.next = self.masters.bus.address.val();
        self.control.registers.write.next = self.writing.val();
        self.control.registers.write_data.next = self.masters.bus.write_data.val();
        self.units.registers.address.next = self.masters.bus.address.val();
        self.units.registers.write.next = self.writing.val();
        self.units.registers.write_data.next = self.masters.bus.write_data.val();
        self.masters.bus.read_data.next =
            self.control.registers.read_data.val() | self.units.registers.read_data.val();
        self.control.reset.next = self.reset.val();
        self.control.frame_starting.next = self.sequencer.starting.val();
        self.control.clipping.next = self.mixer.clipping.val();
        self.control.underrun.next = self.pace.underrun.val();
        self.control.damaged.next = self.link_error.val();
        self.clipped.next = self.control.clipped.val();

        // Frames.
        self.sequencer.reset.next = self.reset.val();
        self.sequencer.free_running.next = self.control.free_running.val();
        self.sequencer.owed.next = self.pace.owed.val();
        self.sequencer.defer.next = self.pace.defer.val();
        self.sequencer.lock.next = self.masters.bus.lock.val() & !self.sequencer.resetting.val();
        self.sequencer.hold.next = self.units.busy.val();
        self.sequencer.voice_limit.next = self.control.voice_limit.val();
        self.since_output.d.next = self.since_output.q.val() << 1;
        if self.sequencer.mixed.val() {
            self.since_output.d.next = 1.into();
        }
        self.pace.resetting.next = self.reset.val() | self.sequencer.resetting.val();
        self.pace.free_running.next = self.control.free_running.val();
        self.pace.starting.next = self.sequencer.starting.val();
        self.pace.framing.next = self.sequencer.claim.val();
        self.pace.mixed.next = self.sequencer.mixed.val();
        self.pace.input_taken.next = self.since_output.q.val().get_bit(1);
        self.pace.listening.next = self.units.recording.val();
        self.pace.behind.next = self.units.behind.val();

        // The mix.
        self.mixer.mute.next = self.sequencer.resetting.val();
        self.mixer.clear.next = self.sequencer.starting.val();
        self.mixer.publish.next = self.sequencer.mix.val();
        self.mixer.channel.next = self.channel.val();
        self.channel_data.next = self.mixer.channel_data.val();
        self.mixer.deep.next = self.control.deep.val();
        for bus in 0..self.mixer.outputs.len() {
            self.outputs[bus].left.next = self.mixer.outputs[bus].left.val();
            self.outputs[bus].right.next = self.mixer.outputs[bus].right.val();
            for first in self._first_fraction.start..self._first_fraction.end {
                self.outputs[first + bus].left.next = self.mixer.fractions[bus].left.val();
                self.outputs[first + bus].right.next = self.mixer.fractions[bus].right.val();
            }
        }

        // The effects.
        self.sequencer.linger.next = false;
        self.mixer.wet_left.next = 0.into();
        self.mixer.wet_right.next = 0.into();
        for rank in self._effects.start..self._effects.end {
            clock!(self, clock, effects);
            MemoryClient::join(&mut self.effects.memory, &mut self.lined.clients[rank]);
            SendsOut::join(&mut self.lined.sends, &mut self.effects.sends);
            self.effects.reset.next = self.reset.val() | self.sequencer.resetting.val();
            self.effects.registers.address.next = self.masters.bus.address.val();
            self.effects.registers.write.next = self.writing.val();
            self.effects.registers.write_data.next = self.masters.bus.write_data.val();
            self.effects.starting.next = self.sequencer.starting.val();
            self.sequencer.linger.next = self.effects.busy.val();
            self.mixer.wet_left.next = self.effects.wet_left.val();
            self.mixer.wet_right.next = self.effects.wet_right.val();
        }

        // The module.
        for rank in self._module_master.start..self._module_master.end {
            clock!(self, clock, notes);
            ModulePins::link(&mut self.standalone, &mut self.notes.pins);
            RegisterMaster::join(&mut self.notes.master, &mut self.masters.masters[rank]);
            self.notes.reset.next = self.reset.val() | self.sequencer.resetting.val();
            self.notes.registers.address.next = self.masters.bus.address.val();
            self.notes.registers.write.next = self.writing.val();
            self.notes.registers.write_data.next = self.masters.bus.write_data.val();
            self.masters.bus.read_data.next =
                self.masters.bus.read_data.val() | self.notes.registers.read_data.val();
            self.notes.free_running.next = self.control.free_running.val();
            self.notes.backlog.next = self.backlog.val();
            self.notes.starting.next = self.sequencer.starting.val();
            self.notes.mixed.next = self.sequencer.mixed.val();
            self.sequencer.hold.next = self.sequencer.hold.val() | self.notes.busy.val();
            self.sequencer.defer.next = self.sequencer.defer.val() | self.notes.busy.val();
        }
        for rank in self._module_client.start..self._module_client.end {
            for _there in 0..self.fixed.count() {
                MemoryClient::join(&mut self.notes.memory, &mut self.fixed.clients[rank]);
            }
            for _there in 0..self.lined.count() {
                MemoryClient::join(&mut self.notes.memory, &mut self.lined.clients[rank]);
            }
        }

        // The optional units.
        self.units.reset.next = self.sequencer.resetting.val();
        self.units.frame.next = self.sequencer.mixed.val();
        StereoIn::link(&mut self.audio_in, &mut self.units.audio);
        self.units.mix.left.next = self.mixer.outputs[0].left.val();
        self.units.mix.right.next = self.mixer.outputs[0].right.val();
        self.units.trigger.next = self.trigger.val();
        self.activity.next.searching = self.units.searching.val();
        self.activity.next.splicing = self.units.splicing.val();
        self.activity.next.recording = self.units.recording.val();

        // The voices and the memory, in one form or the other.
        for first in self._first_unit.start..self._first_unit.end {
            for _there in 0..self.fixed.count() {
                clock!(self, clock, fixed);
                MemoryPort::link(&mut self.memory, &mut self.fixed.memory);
                TurnOut::join(&mut self.sequencer.turn, &mut self.fixed.slots.turn);
                ShareOut::join(&mut self.fixed.slots.share, &mut self.mixer.share);
                for i in 0..self.hosts.len() {
                    MemoryServer::link(&mut self.hosts[i].memory, &mut self.fixed.clients[i]);
                }
                for i in 0..self.units.memory.len() {
                    MemoryClient::join(
                        &mut self.units.memory[i],
                        &mut self.fixed.clients[first + i],
                    );
                }
                self.fixed.registers.address.next = self.masters.bus.address.val();
                self.fixed.registers.write.next = self.writing.val();
                self.fixed.registers.write_data.next = self.masters.bus.write_data.val();
                self.masters.bus.read_data.next =
                    self.masters.bus.read_data.val() | self.fixed.registers.read_data.val();
                self.fixed.claim.next = self.sequencer.claim.val();
                self.fixed.sweeping.next = self.sequencer.sweeping.val();
                self.sequencer.memory_free.next = self.fixed.free.val();
                self.activity.next.voice_ended = self.fixed.slots.ended.val();
                self.activity.next.stuck = false;
            }
            for _there in 0..self.lined.count() {
                clock!(self, clock, lined, breather);
                BurstPort::link(&mut self.burst, &mut self.lined.memory);
                TurnOut::join(&mut self.sequencer.turn, &mut self.lined.slots.turn);
                ShareOut::join(&mut self.lined.slots.share, &mut self.mixer.share);
                for i in 0..self.hosts.len() {
                    MemoryServer::link(&mut self.hosts[i].memory, &mut self.lined.clients[i]);
                }
                for i in 0..self.units.memory.len() {
                    MemoryClient::join(
                        &mut self.units.memory[i],
                        &mut self.lined.clients[first + i],
                    );
                }
                self.lined.registers.address.next = self.masters.bus.address.val();
                self.lined.registers.write.next = self.writing.val();
                self.lined.registers.write_data.next = self.masters.bus.write_data.val();
                self.masters.bus.read_data.next =
                    self.masters.bus.read_data.val() | self.lined.registers.read_data.val();
                self.lined.reset.next = self.reset.val() | self.sequencer.resetting.val();
                self.lined.starting.next = self.sequencer.starting.val();
                self.lined.pressed.next = self.control.free_running.val()
                    & (self.sequencer.claim.val()
                        | (self.pace.owed.val() & !self.pace.defer.val()));
                self.lined.linear.next = self.control.linear.val();
                self.lined.deep.next = self.control.deep.val();
                self.lined.refetch.next = self.control.refetch.val();
                self.breather.sweeping.next = self.sequencer.sweeping.val();
                self.breather.writing.next = self.writing.val();
                self.breather.urgent.next = self.pace.urgent.val();
                self.sequencer.defer.next = self.sequencer.defer.val() | self.breather.defer.val();
                self.sequencer.memory_free.next = true;
                self.activity.next.voice_ended = self.lined.slots.ended.val();
                self.activity.next.stuck = self.lined.stuck.val();
            }
        }
    }
}
