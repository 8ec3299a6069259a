//! Flags one sample of one track.
//!
//! A slot is flagged for the crossing after it as well as the one before, so it is finished, and
//! goes into the ring, only when the next sample arrives.

use ferrotone_contract::program::Ring;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::geometry::Geometry;
use super::rings::{LATENCY, Slot, ZERO_LEVEL};
use super::{TRACK_BITS, Track};
use crate::ports::Word;
use crate::shorthand::{block, constant};

const SUM_BITS: usize = 16 + Ring::LARGEST.slots().ilog2() as usize;
/// The ring's answer, then a cycle each for the sum, the mean and the comparisons.
const CYCLES: usize = LATENCY + 3;

/// What a track keeps from one frame to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct TrackHistory {
    /// The sum of the levels in the ring.
    sum: Bits<SUM_BITS>,
    level: Word,
    near_zero: Bit,
    near_mean: Bit,
    above_zero: Bit,
    above_mean: Bit,
}

#[derive(LogicBlock)]
pub struct Flagger {
    pub clock: Signal<In, Clock>,
    /// Hold it, and the inputs, until `done`.
    pub run: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub ring: Signal<In, Geometry>,
    pub low_level: Signal<In, Word>,
    /// This is not the programme's first frame.
    pub begun: Signal<In, Bit>,
    /// The rings have been filled once, so `leaving` is a real sample.
    pub filled: Signal<In, Bit>,
    pub track: Signal<In, Track>,
    /// The new sample, in two's complement, a cycle after `run`.
    pub sample: Signal<In, Word>,
    /// The slot that it will replace, as soon after `run` as the rings can give it.
    pub leaving: Signal<In, Slot>,
    /// With `done`: the slot of the sample before.
    pub finished: Signal<Out, Slot>,

    histories: RAM<TrackHistory, TRACK_BITS>,
    cycle: DFF<Bits<3>>,
    level: DFF<Word>,
    magnitude: DFF<Word>,
    grown_sum: DFF<Bits<SUM_BITS>>,
    sum: DFF<Bits<SUM_BITS>>,
    mean: DFF<Word>,
    above_zero: DFF<Bit>,
    above_mean: DFF<Bit>,
    last: Signal<Local, TrackHistory>,
    old_level: Signal<Local, Word>,
    crosses_zero: Signal<Local, Bit>,
    crosses_mean: Signal<Local, Bit>,
    zero: Constant<Word>,
    last_cycle: Constant<Bits<3>>,
}

impl Default for Flagger {
    fn default() -> Self {
        block! {
            zero: constant(ZERO_LEVEL),
            last_cycle: constant(CYCLES);
            clock run done ring low_level begun filled track sample leaving finished histories cycle
            level magnitude grown_sum sum mean above_zero above_mean last old_level crosses_zero
            crosses_mean
        }
    }
}

impl Logic for Flagger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cycle, level, magnitude, grown_sum, sum, mean);
        dff_setup!(self, clock, above_zero, above_mean);
        self.done.next = self.cycle.q.val() == self.last_cycle.val();
        self.cycle.d.next = 0.into();
        if self.run.val() & !self.done.val() {
            self.cycle.d.next = self.cycle.q.val() + 1;
        }

        self.histories.read_clock.next = self.clock.val();
        self.histories.read_address.next = self.track.val();
        self.last.next = self.histories.read_data.val();
        if !self.begun.val() {
            // A programme follows a ring of silence, and does not start with a crossing.
            self.last.next.sum = bit_cast::<SUM_BITS, 16>(self.ring.val().slots) << 15;
            self.last.next.above_zero = true;
            self.last.next.above_mean = true;
        }
        self.old_level.next = self.zero.val();
        if self.filled.val() {
            self.old_level.next = self.leaving.val().level;
        }

        // The inputs are steady, so each register settles a cycle after those that feed it.
        self.level.d.next = self.sample.val() ^ self.zero.val();
        self.above_zero.d.next = self.level.q.val() > self.zero.val();
        self.magnitude.d.next = self.zero.val() - self.level.q.val();
        if self.above_zero.q.val() {
            self.magnitude.d.next = self.level.q.val() - self.zero.val();
        }
        self.grown_sum.d.next =
            self.last.val().sum + (bit_cast::<SUM_BITS, 16>(self.level.q.val()));
        self.sum.d.next = self.grown_sum.q.val() - (bit_cast::<SUM_BITS, 16>(self.old_level.val()));
        self.mean.d.next = bit_cast::<16, SUM_BITS>(self.sum.q.val() >> self.ring.val().slot_bits);
        self.above_mean.d.next = self.level.q.val() > self.mean.q.val();

        self.crosses_zero.next = self.above_zero.q.val() & !self.last.val().above_zero;
        self.crosses_mean.next = self.above_mean.q.val() & !self.last.val().above_mean;
        self.finished.next.level = self.last.val().level;
        self.finished.next.near_zero = self.last.val().near_zero | self.crosses_zero.val();
        self.finished.next.near_mean = self.last.val().near_mean | self.crosses_mean.val();

        self.histories.write_clock.next = self.clock.val();
        self.histories.write_address.next = self.track.val();
        self.histories.write_enable.next = self.done.val();
        self.histories.write_data.next.sum = self.sum.q.val();
        self.histories.write_data.next.level = self.level.q.val();
        self.histories.write_data.next.near_zero =
            self.crosses_zero.val() | (self.magnitude.q.val() <= self.low_level.val());
        self.histories.write_data.next.near_mean = self.crosses_mean.val();
        self.histories.write_data.next.above_zero = self.above_zero.q.val();
        self.histories.write_data.next.above_mean = self.above_mean.q.val();
    }
}
