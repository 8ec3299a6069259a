//! A queue of frames.

use rust_hdl_core::prelude::*;

use crate::fifo::{Count, Fifo};
use crate::ports::{StereoIn, StereoOut, Word};
use crate::shorthand::{block, several};

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Stereo {
    left: Word,
    right: Word,
}

/// Holds up to 16 frames, each a stereo sample for every bus.
#[derive(LogicBlock)]
pub struct FrameQueue {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub push: Signal<In, Bit>,
    pub newest: Vec<StereoIn>,
    /// There is an `oldest`.
    pub valid: Signal<Out, Bit>,
    pub oldest: Vec<StereoOut>,
    pub pop: Signal<In, Bit>,
    pub count: Signal<Out, Count>,
    buses: Vec<Fifo<Stereo, 4>>,
    entering: Signal<Local, Stereo>,
    leaving: Signal<Local, Stereo>,
}

impl FrameQueue {
    pub fn new(buses: usize) -> Self {
        block! {
            newest: several(buses),
            oldest: several(buses),
            buses: several(buses);
            clock clear push valid pop count entering leaving
        }
    }
}

impl Logic for FrameQueue {
    #[hdl_gen]
    fn update(&mut self) {
        self.valid.next = self.buses[0].front.valid.val();
        self.count.next = self.buses[0].count.val();
        for i in 0..self.buses.len() {
            self.buses[i].clock.next = self.clock.val();
            self.buses[i].clear.next = self.clear.val();
            self.buses[i].back.valid.next = self.push.val();
            self.entering.next.left = self.newest[i].left.val();
            self.entering.next.right = self.newest[i].right.val();
            self.buses[i].back.data.next = self.entering.val();
            self.buses[i].front.ready.next = self.pop.val();
            self.leaving.next = self.buses[i].front.data.val();
            self.oldest[i].left.next = self.leaving.val().left;
            self.oldest[i].right.next = self.leaving.val().right;
        }
    }
}
