//! Between the engine and the audio ports: what paces the frames, and the queue that absorbs a
//! late memory.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

mod delay;
mod i2s;
mod queue;

use ferrotone_contract::{AudioPort, CoreSpec};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::delay::Delay;
pub use self::i2s::{I2s, I2sPins, SLOTS as I2S_SLOTS};
use self::queue::FrameQueue;
use crate::fifo::Count;
use crate::optional::Optional;
use crate::plan::Plan;
use crate::ports::{StereoIn, StereoOut};
use crate::shorthand::{block, constant, several};

/// Frames that the audio clock has ordered, and that have not started.
pub type Backlog = Bits<4>;

/// Pairs of words in a frame: each bus's outputs, and then in a deep core each one's fractions.
pub fn pairs(spec: &CoreSpec) -> usize {
    spec.buses << usize::from(spec.is_deep())
}

/// The engine's end of a [`Pacing`].
#[derive(LogicInterface, Default)]
#[join = "Pacing"]
pub struct Pace {
    pub owed: Signal<In, Bit>,
    pub defer: Signal<In, Bit>,
    pub urgent: Signal<In, Bit>,
    pub underrun: Signal<In, Bit>,
    pub resetting: Signal<Out, Bit>,
    pub free_running: Signal<Out, Bit>,
    pub starting: Signal<Out, Bit>,
    pub framing: Signal<Out, Bit>,
    pub mixed: Signal<Out, Bit>,
    pub input_taken: Signal<Out, Bit>,
    pub listening: Signal<Out, Bit>,
    pub behind: Signal<Out, Bit>,
}

/// When the engine runs its frames.
#[derive(LogicInterface, Default)]
#[join = "Pace"]
pub struct Pacing {
    /// Running free, a frame is due.
    pub owed: Signal<Out, Bit>,
    /// No frame may start yet, stepped or not.
    pub defer: Signal<Out, Bit>,
    /// The queue is half empty.
    pub urgent: Signal<Out, Bit>,
    /// High for one cycle if a frame was not ready in time.
    pub underrun: Signal<Out, Bit>,
    pub resetting: Signal<In, Bit>,
    pub free_running: Signal<In, Bit>,
    /// High for one cycle before a sweep.
    pub starting: Signal<In, Bit>,
    /// A frame is about to start or is sweeping.
    pub framing: Signal<In, Bit>,
    /// High for the first cycle of a new mix. The input is read in that cycle and the next.
    pub mixed: Signal<In, Bit>,
    /// High for the cycle after those.
    pub input_taken: Signal<In, Bit>,
    /// The input is being recorded.
    pub listening: Signal<In, Bit>,
    /// A unit cannot take another frame yet.
    pub behind: Signal<In, Bit>,
}

#[derive(LogicBlock)]
pub struct Audio {
    pub clock: Signal<In, Clock>,
    pub pace: Pacing,
    pub mix: Vec<StereoIn>,
    /// The input of the engine's frame.
    pub heard: StereoOut,
    /// For a module.
    pub backlog: Optional<Signal<Out, Backlog>>,

    /// These are the core's ports. Those that its kind of audio port lacks are ignored, or low.
    pub frame: Signal<In, Bit>,
    pub outputs: Vec<StereoOut>,
    pub output_valid: Signal<Out, Bit>,
    pub output_ready: Signal<In, Bit>,
    pub audio_in: StereoIn,
    pub input_valid: Signal<In, Bit>,
    pub input_taken: Signal<Out, Bit>,

    /// With held outputs and sample lines.
    delay: Optional<Delay>,
    /// With streams.
    queue: Optional<FrameQueue>,
    synchroniser: BitSynchronizer,
    was_high: DFF<Bit>,
    ticked: DFF<Bit>,
    tick: Signal<Local, Bit>,
    depth: Constant<Count>,
}

impl Audio {
    pub fn new(plan: &Plan) -> Self {
        let (spec, depth) = (plan.spec(), plan.cycles().queue);
        let streams = spec.audio == AudioPort::Stream;
        block! {
            mix: several(pairs(spec)),
            outputs: several(pairs(spec)),
            delay: Optional::made(depth > 0 && !streams, || Delay::new(pairs(spec), depth, spec.module)),
            backlog: Optional::when(spec.module),
            queue: Optional::made(streams, || FrameQueue::new(pairs(spec))),
            depth: constant(depth);
            clock pace heard frame output_valid output_ready audio_in input_valid input_taken
            synchroniser was_high ticked tick
        }
    }
}

impl Logic for Audio {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_high, ticked);
        clock!(self, clock, synchroniser);
        self.synchroniser.sig_in.next = self.frame.val();
        self.was_high.d.next = self.synchroniser.sig_out.val();
        self.tick.next =
            self.synchroniser.sig_out.val() & !self.was_high.q.val() & self.pace.free_running.val();

        // With no queue, each tick starts the frame that the next one finds at the outputs.
        self.ticked.d.next = self.tick.val()
            | (self.ticked.q.val() & self.pace.free_running.val() & !self.pace.starting.val());
        self.pace.owed.next = self.ticked.q.val();
        self.pace.underrun.next = self.tick.val() & (self.ticked.q.val() | self.pace.framing.val());
        self.pace.defer.next = false;
        self.pace.urgent.next = false;
        self.output_valid.next = self.pace.mixed.val();
        self.input_taken.next = self.pace.input_taken.val();
        self.heard.left.next = self.audio_in.left.val();
        self.heard.right.next = self.audio_in.right.val();
        for bus in 0..self.outputs.len() {
            self.outputs[bus].left.next = self.mix[bus].left.val();
            self.outputs[bus].right.next = self.mix[bus].right.val();
        }

        for _there in 0..self.delay.count() {
            clock!(self, clock, delay);
            self.delay.running.next = self.pace.free_running.val();
            self.delay.tick.next = self.tick.val();
            self.delay.starting.next = self.pace.starting.val();
            self.delay.mixed.next = self.pace.mixed.val();
            self.delay.heard_taken.next = self.pace.input_taken.val();
            self.delay.audio_in.left.next = self.audio_in.left.val();
            self.delay.audio_in.right.next = self.audio_in.right.val();
            self.pace.owed.next = self.delay.owed.val();
            self.pace.urgent.next = self.delay.urgent.val();
            self.pace.underrun.next = self.delay.underrun.val();
            self.pace.defer.next = self.pace.behind.val();
            if self.pace.free_running.val() {
                self.output_valid.next = self.delay.output_valid.val();
                self.input_taken.next = self.delay.input_taken.val();
                self.heard.left.next = self.delay.heard.left.val();
                self.heard.right.next = self.delay.heard.right.val();
            }
            for bus in 0..self.outputs.len() {
                self.delay.mix[bus].left.next = self.mix[bus].left.val();
                self.delay.mix[bus].right.next = self.mix[bus].right.val();
                if self.pace.free_running.val() {
                    self.outputs[bus].left.next = self.delay.outputs[bus].left.val();
                    self.outputs[bus].right.next = self.delay.outputs[bus].right.val();
                }
            }
        }

        for _there in 0..self.backlog.count() {
            self.backlog.next = 0.into();
            if self.ticked.q.val() {
                self.backlog.next = 1.into();
            }
            for _queued in 0..self.delay.count() {
                self.backlog.next = self.delay.backlog.val();
            }
        }

        // With streams, a frame runs once it has room, and its input if that is recorded.
        for _there in 0..self.queue.count() {
            clock!(self, clock, queue);
            self.queue.clear.next = self.pace.resetting.val();
            self.queue.push.next = self.pace.mixed.val();
            self.queue.pop.next = self.output_ready.val();
            self.output_valid.next = self.queue.valid.val();
            self.pace.owed.next = true;
            self.pace.underrun.next = false;
            self.pace.urgent.next = (self.queue.count.val() << 1) <= self.depth.val();
            self.pace.defer.next = self.pace.behind.val()
                | (self.queue.count.val() >= self.depth.val())
                | (self.pace.listening.val() & !self.input_valid.val());
            for bus in 0..self.outputs.len() {
                self.queue.newest[bus].left.next = self.mix[bus].left.val();
                self.queue.newest[bus].right.next = self.mix[bus].right.val();
                self.outputs[bus].left.next = self.queue.oldest[bus].left.val();
                self.outputs[bus].right.next = self.queue.oldest[bus].right.val();
            }
        }
    }
}
