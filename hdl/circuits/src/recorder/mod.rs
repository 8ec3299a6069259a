//! The pre-trigger recorder.
//!
//! Three stages overlap, because the memory is free only between the voices' sweeps: the listener
//! takes each frame as it comes, the filter works out a sample whenever the pitch adder carries,
//! and the writer waits with it for the memory.

mod filter;
mod listener;
mod readout;
mod summer;
#[cfg(test)]
mod tests;
mod writer;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::recorder::{
    ARM, COMMAND, CONTROL, PITCH, PITCH_BITS, STEREO, STOP, TRIGGER,
};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::filter::Filter;
use self::listener::Listener;
use self::readout::Readout;
pub(crate) use self::summer::Summer;
use self::writer::Writer;
use crate::ports::{MemoryClient, RegisterPort, StereoIn};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, open_input};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(PITCH_BITS == 24);

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Job {
    Waiting,
    Starting,
    Filtering,
}

/// Records the audio input or the mix into waveform memory.
#[derive(LogicBlock)]
pub struct Recorder {
    /// The core's clock.
    pub clock: Signal<In, Clock>,
    /// Idles the unit. It lasts until no read is under way, and may be left open.
    pub reset: Signal<In, Bit>,
    /// The recorder's page and its filter's.
    pub registers: RegisterPort,
    /// Where the take goes.
    pub memory: MemoryClient,
    /// High for one cycle a frame. `audio` and `mix` are read in that cycle and the next.
    pub frame: Signal<In, Bit>,
    /// The audio input.
    pub audio: StereoIn,
    /// Output bus 0.
    pub mix: StereoIn,
    /// Starts the take while high.
    pub trigger: Signal<In, Bit>,
    /// High from the cycle after `frame` until its samples are in memory, and while arming.
    pub busy: Signal<Out, Bit>,
    /// It would lose another frame. It can take one while it still filters the last.
    pub behind: Signal<Out, Bit>,
    /// It is armed or recording.
    pub running: Signal<Out, Bit>,
    listener: Listener,
    filter: Filter,
    writer: Writer,
    readout: Readout,
    pitch: Setting<25>,
    stereo: Setting<1>,
    arm_command: Setting<1>,
    trigger_command: Setting<1>,
    stop_command: Setting<1>,
    job: DFF<Job>,
    /// A frame is in the filter's history and has not had its job.
    pending: DFF<Bit>,
    /// The pitch adder: a carry above the fraction.
    phase: DFF<Bits<25>>,
    right: DFF<Bit>,
    trigger_due: DFF<Bit>,
    /// `trigger_due` as it was for the job's own frame.
    in_take: DFF<Bit>,
    clipped: DFF<Bit>,
    host: Signal<Local, HostWrite>,
    arm: Signal<Local, Bit>,
    working: Signal<Local, Bit>,
}

impl Recorder {
    /// The recorder for a core's memory.
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            reset: open_input(),
            writer: Writer::new(spec),
            pitch: Setting::whole(PITCH),
            stereo: Setting::flag(CONTROL, STEREO),
            arm_command: Setting::flag(COMMAND, ARM),
            trigger_command: Setting::flag(COMMAND, TRIGGER),
            stop_command: Setting::flag(COMMAND, STOP);
            clock registers memory frame audio mix trigger busy behind running listener filter
            readout job pending phase right trigger_due in_take clipped host arm working
        }
    }
}

impl Logic for Recorder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, job, pending, phase, right, trigger_due, in_take, clipped);
        clock!(self, clock, listener, filter, writer, readout);
        clock!(self, clock, pitch, stereo, arm_command, trigger_command, stop_command);
        self.host.next.address = self.registers.address.val();
        self.host.next.data = self.registers.write_data.val();
        self.host.next.strobe = self.registers.write.val();
        self.listener.host.next = self.host.val();
        self.filter.host.next = self.host.val();
        self.writer.host.next = self.host.val();
        self.pitch.host.next = self.host.val();
        self.stereo.host.next = self.host.val();
        self.arm_command.host.next = self.host.val();
        self.trigger_command.host.next = self.host.val();
        self.stop_command.host.next = self.host.val();
        self.arm.next = self.arm_command.written.val() & self.arm_command.value.val().any();

        StereoIn::link(&mut self.audio, &mut self.listener.audio);
        StereoIn::link(&mut self.mix, &mut self.listener.mix);
        self.listener.stereo.next = self.stereo.value.val().any();
        self.listener.frame.next = self.frame.val()
            & self.writer.running.val()
            & !(self.arm.val() | self.filter.wiping.val());

        self.filter.stereo.next = self.stereo.value.val().any();
        self.filter.store.next = self.listener.valid.val();
        self.filter.store_right.next = self.listener.second.val();
        self.filter.sample.next = self.listener.sample.val();
        self.filter.wipe.next = self.arm.val();
        self.filter.right.next = self.right.q.val();
        self.filter.position.next = self.phase.q.val().get_bits::<16>(8) ^ 0x8000;

        MemoryClient::link(&mut self.memory, &mut self.writer.memory);
        self.writer.stereo.next = self.stereo.value.val().any();
        self.writer.arm.next = self.arm.val();
        self.writer.stop.next = self.reset.val()
            | (self.stop_command.written.val() & self.stop_command.value.val().any());
        self.running.next = self.writer.running.val();
        self.writer.sample.next = self.filter.result.val();
        self.writer.in_take.next = self.in_take.q.val();

        self.filter.advance.next = false;
        self.filter.start.next = false;
        self.writer.put.next = false;
        match self.job.q.val() {
            Job::Starting => {
                self.job.d.next = Job::Waiting;
                if self.phase.q.val().get_bit(24) {
                    self.filter.start.next = true;
                    self.job.d.next = Job::Filtering;
                }
            }
            Job::Filtering => {
                if self.filter.idle.val() & !self.writer.busy.val() {
                    self.writer.put.next = true;
                    self.right.d.next = true;
                    self.job.d.next = Job::Starting;
                    if self.right.q.val() | !self.stereo.value.val().any() {
                        self.job.d.next = Job::Waiting;
                    }
                }
            }
            _ => {
                self.right.d.next = false;
                if self.pending.q.val() {
                    self.pending.d.next = false;
                    self.filter.advance.next = true;
                    self.phase.d.next = (self.phase.q.val() & 0xff_ffff) + self.pitch.value.val();
                    self.in_take.d.next = self.trigger_due.q.val();
                    self.job.d.next = Job::Starting;
                }
            }
        }
        if self.listener.done.val() {
            self.pending.d.next = true;
        }
        if self.listener.loud.val() | self.trigger.val() {
            self.trigger_due.d.next = true;
        }
        if self.listener.clipping.val() {
            self.clipped.d.next = true;
        }
        if self.arm.val() {
            self.job.d.next = Job::Waiting;
            self.pending.d.next = false;
            self.phase.d.next = 0.into();
            self.trigger_due.d.next = false;
            self.clipped.d.next = false;
        }
        if self.trigger_command.written.val() & self.trigger_command.value.val().any() {
            self.trigger_due.d.next = true;
        }

        self.behind.next = self.arm.val()
            | self.filter.wiping.val()
            | self.listener.busy.val()
            | self.pending.q.val();
        self.working.next =
            self.behind.val() | (self.job.q.val() != Job::Waiting) | self.writer.busy.val();
        self.busy.next = self.working.val();

        self.readout.selected.next = self.registers.address.val();
        self.readout.address.next = self.writer.address.val();
        self.readout.mark.next = self.writer.mark.val();
        self.readout.flags[0].next = self.writer.running.val();
        self.readout.flags[1].next = self.writer.triggered.val();
        self.readout.flags[2].next = self.writer.filled.val();
        self.readout.flags[3].next = self.clipped.q.val();
        self.readout.laps.next = self.writer.laps.val();
        self.readout.peak.next = self.listener.peak.val();
        self.readout.busy.next = self.working.val();
        self.registers.read_data.next = self.readout.word.val();
    }
}
