//! A fixed delay between the audio clock and the outputs, within which a frame may take its time.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::Backlog;
use super::queue::FrameQueue;
use crate::optional::Optional;
use crate::ports::{StereoIn, StereoOut, Word};
use crate::shorthand::{block, constant, several};

/// Each tick queues the input, orders a frame, and shows the frame that was ordered `depth` ticks
/// before. If that one is not ready, the tick does nothing but count as an underrun.
#[derive(LogicBlock)]
pub struct Delay {
    pub clock: Signal<In, Clock>,
    /// While it is low, both queues are empty and the outputs follow the mix.
    pub running: Signal<In, Bit>,
    pub tick: Signal<In, Bit>,
    pub owed: Signal<Out, Bit>,
    pub backlog: Optional<Signal<Out, Backlog>>,
    pub urgent: Signal<Out, Bit>,
    pub underrun: Signal<Out, Bit>,
    pub starting: Signal<In, Bit>,
    pub mixed: Signal<In, Bit>,
    pub mix: Vec<StereoIn>,
    pub outputs: Vec<StereoOut>,
    pub output_valid: Signal<Out, Bit>,
    pub audio_in: StereoIn,
    pub input_taken: Signal<Out, Bit>,
    pub heard: StereoOut,
    pub heard_taken: Signal<In, Bit>,

    frames: FrameQueue,
    inputs: FrameQueue,
    lefts: Vec<DFF<Word>>,
    rights: Vec<DFF<Word>>,
    /// Frames that have been ordered and not shown, and those of them that have not started.
    ordered: DFF<Bits<4>>,
    waiting: DFF<Bits<4>>,
    /// A tick counted one, two and three cycles ago.
    counted: DFF<Bits<3>>,
    shown: DFF<Bit>,
    primed: Signal<Local, Bit>,
    depth: Constant<Bits<4>>,
}

impl Delay {
    pub fn new(buses: usize, depth: usize, has_backlog: bool) -> Self {
        block! {
            backlog: Optional::when(has_backlog),
            mix: several(buses),
            outputs: several(buses),
            frames: FrameQueue::new(buses),
            inputs: FrameQueue::new(1),
            lefts: several(buses),
            rights: several(buses),
            depth: constant(depth);
            clock running tick owed urgent underrun starting mixed output_valid audio_in input_taken
            heard heard_taken ordered waiting counted shown primed
        }
    }
}

impl Logic for Delay {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ordered, waiting, counted, shown);
        clock!(self, clock, frames, inputs);
        self.primed.next = self.ordered.q.val() == self.depth.val();
        self.shown.d.next = self.tick.val() & self.primed.val() & self.frames.valid.val();
        self.underrun.next = self.tick.val() & self.primed.val() & !self.frames.valid.val();
        self.output_valid.next = self.shown.q.val();
        self.counted.d.next = self.counted.q.val() << 1;
        if self.tick.val() & !self.underrun.val() {
            self.counted.d.next = self.counted.d.val() | 1;
        }
        if self.tick.val() & !self.primed.val() {
            self.ordered.d.next = self.ordered.q.val() + 1;
        }

        self.owed.next = self.waiting.q.val().any();
        for _there in 0..self.backlog.count() {
            self.backlog.next = self.waiting.q.val();
        }
        self.urgent.next = self.waiting.q.val() >= (self.depth.val() >> 1);
        if self.starting.val() & self.waiting.q.val().any() {
            self.waiting.d.next = self.waiting.q.val() - 1;
        }
        if self.counted.q.val().get_bit(0) {
            self.waiting.d.next = self.waiting.d.val() + 1;
        }
        if !self.running.val() {
            self.ordered.d.next = 0.into();
            self.waiting.d.next = 0.into();
        }

        self.inputs.clear.next = !self.running.val();
        self.inputs.push.next = self.counted.q.val().get_bit(0);
        self.inputs.pop.next = self.heard_taken.val();
        self.input_taken.next = self.counted.q.val().get_bit(2);
        StereoIn::link(&mut self.audio_in, &mut self.inputs.newest[0]);
        StereoOut::link(&mut self.heard, &mut self.inputs.oldest[0]);

        self.frames.clear.next = !self.running.val();
        self.frames.push.next = self.mixed.val();
        self.frames.pop.next = self.shown.d.val();
        for bus in 0..self.outputs.len() {
            self.frames.newest[bus].left.next = self.mix[bus].left.val();
            self.frames.newest[bus].right.next = self.mix[bus].right.val();
            self.lefts[bus].clock.next = self.clock.val();
            self.rights[bus].clock.next = self.clock.val();
            self.outputs[bus].left.next = self.lefts[bus].q.val();
            self.outputs[bus].right.next = self.rights[bus].q.val();
            self.lefts[bus].d.next = self.lefts[bus].q.val();
            self.rights[bus].d.next = self.rights[bus].q.val();
            if !self.running.val() {
                self.lefts[bus].d.next = self.mix[bus].left.val();
                self.rights[bus].d.next = self.mix[bus].right.val();
            } else if self.shown.d.val() {
                self.lefts[bus].d.next = self.frames.oldest[bus].left.val();
                self.rights[bus].d.next = self.frames.oldest[bus].right.val();
            }
        }
    }
}
