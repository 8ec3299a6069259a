//! The difference lanes.
//!
//! All see the same later sample. The earlier samples pass down a delay line, so each lane's lag
//! is one more than its neighbour's, and two reads a cycle feed any number of lanes.

use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::{LIMB_BITS, LanePorts, SUM_BITS};
use crate::hls::{Generated, Schedule};
use crate::ports::Word;
use crate::shorthand::{block, several};
use crate::trimmed::Trimmed;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(LIMB_BITS == 15);

#[derive(LogicBlock)]
pub struct Lanes {
    pub clock: Signal<In, Clock>,
    /// Forgets a group that was cut short.
    pub clear: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    /// These three are the scanner's, and come a cycle before their samples.
    pub step: Signal<In, Bit>,
    pub active: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub earlier: Signal<In, Word>,
    pub later: Signal<In, Word>,
    /// From the next cycle on, a group's sums are held while the lanes go on to another.
    pub summed: Signal<Out, Bit>,
    /// The held sums, three limbs each, lowest first.
    pub limb: Signal<Out, Word>,
    pub next_limb: Signal<In, Bit>,
    squarer: Generated<LanePorts>,
    stepping: DFF<Bit>,
    first_active: DFF<Bit>,
    ending: DFF<Bit>,
    ended: DFF<Bit>,
    /// What each lane had a step ago, and whether it was active one and two steps ago.
    delayed: Vec<DFF<Word>>,
    was_active: Vec<DFF<Bit>>,
    lingers: Vec<DFF<Bit>>,
    sums: Vec<Trimmed<SUM_BITS>>,
    held: Vec<DFF<Bits<SUM_BITS>>>,
    sample: Signal<Local, Word>,
    in_window: Signal<Local, Bit>,
    shifted_out: Vec<Signal<Local, Bits<SUM_BITS>>>,
}

impl Lanes {
    pub fn new(sizes: &Sizes, lanes: usize, schedule: &Schedule) -> Self {
        block!(
            squarer: Generated::new(schedule, LanePorts::new(lanes)),
            delayed: several(lanes),
            was_active: several(lanes),
            lingers: several(lanes),
            sums: (0..lanes).map(|_| Trimmed::new(sizes.lane_bits())).collect(),
            held: several(lanes),
            shifted_out: several(lanes);
            clock clear fine step active last earlier later summed limb next_limb stepping
            first_active ending ended sample in_window
        )
    }
}

impl Logic for Lanes {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stepping, first_active, ending, ended);
        clock!(self, clock, squarer);
        self.stepping.d.next = self.step.val();
        self.first_active.d.next = self.active.val();
        self.ending.d.next = self.last.val();
        self.squarer.start.next = self.stepping.q.val();
        self.squarer.later.next = self.later.val();
        self.squarer.last.next = self.ending.q.val();

        self.sample.next = self.earlier.val();
        self.in_window.next = self.first_active.q.val();
        for i in 0..self.sums.len() {
            self.squarer.earlier[i].next = self.sample.val();
            self.squarer.active[i].next = self.in_window.val();
            self.delayed[i].clock.next = self.clock.val();
            self.was_active[i].clock.next = self.clock.val();
            self.lingers[i].clock.next = self.clock.val();
            self.delayed[i].d.next = self.delayed[i].q.val();
            self.was_active[i].d.next = self.was_active[i].q.val();
            self.lingers[i].d.next = self.lingers[i].q.val();
            if self.stepping.q.val() {
                self.delayed[i].d.next = self.sample.val();
                self.was_active[i].d.next = self.in_window.val();
                self.lingers[i].d.next = self.was_active[i].q.val() & !self.fine.val();
            }
            self.sample.next = self.delayed[i].q.val();
            self.in_window.next = self.was_active[i].q.val() | self.lingers[i].q.val();
        }

        self.ended.d.next = self.squarer.done.val() & self.squarer.was_last.val();
        self.summed.next = self.ended.q.val();
        self.limb.next = bit_cast::<16, LIMB_BITS>(self.held[0].q.val().get_bits::<LIMB_BITS>(0));
        for i in 0..self.sums.len() {
            self.shifted_out[i].next = self.held[i].q.val() >> 15;
        }
        for i in 1..self.sums.len() {
            self.shifted_out[i - 1].next =
                self.shifted_out[i - 1].val() | (self.held[i].q.val() << 30);
        }
        for i in 0..self.sums.len() {
            self.sums[i].clock.next = self.clock.val();
            self.held[i].clock.next = self.clock.val();
            self.sums[i].d.next = self.sums[i].q.val();
            self.held[i].d.next = self.held[i].q.val();
            if self.squarer.done.val() & self.squarer.was_active[i].val() {
                self.sums[i].d.next = self.sums[i].q.val() + self.squarer.square[i].val();
            }
            if self.next_limb.val() {
                self.held[i].d.next = self.shifted_out[i].val();
            }
            if self.ended.q.val() {
                self.held[i].d.next = self.sums[i].q.val();
            }
            if self.ended.q.val() | self.clear.val() {
                self.sums[i].d.next = 0.into();
            }
            if self.clear.val() {
                self.was_active[i].d.next = false;
                self.lingers[i].d.next = false;
            }
        }
    }
}
