//! The low-pass filter, worked out only at the samples that are kept.
//!
//! Each input lies under the rising half of one output's taps and the falling half of the one
//! before. So it is read once and multiplied twice, and two sums take turns at one adder.

use std::collections::BTreeMap;

use ferrotone_contract::correlator::{self, HEADROOM_BITS, MAX_DECIMATION, Sizes, TAP_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::FilterPorts;
use crate::hls::{Generated, Schedule};
use crate::ports::Word;
use crate::shorthand::block;
use crate::trimmed::Trimmed;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(TAP_BITS + HEADROOM_BITS == 11 && MAX_DECIMATION == 32);

#[derive(LogicBlock)]
pub struct Decimator {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// A power of two. With 1, samples pass straight through.
    pub decimation: Signal<In, Bits<6>>,
    /// At most every other cycle.
    pub take: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    pub consumed: Signal<Out, Bit>,
    /// `result` holds a sample of 15 bits.
    pub ready: Signal<Out, Bit>,
    pub result: Signal<Out, Word>,
    multiplier: Generated<FilterPorts>,
    /// Tap `k` of decimation `D` is at `D + k`; the falling halves are 64 further on.
    taps: ROM<Word, 7>,
    held: DFF<Word>,
    rising: DFF<Bit>,
    falling: DFF<Bit>,
    phase: Trimmed<6>,
    next_phase: Signal<Local, Bits<6>>,
    in_turn: DFF<Bits<26>>,
    waiting: DFF<Bits<26>>,
    sum: Signal<Local, Bits<26>>,
}

impl Decimator {
    pub fn new(sizes: &Sizes, schedule: &Schedule) -> Self {
        let mut taps = BTreeMap::new();
        for decimation in (0..=sizes.max_decimation.ilog2()).map(|octaves| 1 << octaves) {
            for (index, tap) in correlator::taps(decimation).into_iter().enumerate() {
                let place =
                    index / decimation * 2 * MAX_DECIMATION + decimation + index % decimation;
                taps.insert(bits(place as u64), bits(tap as u64));
            }
        }
        block!(
            multiplier: Generated::new(schedule, FilterPorts::default()),
            taps: ROM::new(taps),
            phase: Trimmed::new(sizes.max_decimation.ilog2());
            clock clear decimation take sample consumed ready result held rising falling
            next_phase in_turn waiting sum
        )
    }
}

impl Logic for Decimator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, rising, falling, phase, in_turn, waiting);
        clock!(self, clock, multiplier);
        if self.take.val() {
            self.held.d.next = self.sample.val();
        }
        self.rising.d.next = self.take.val();
        self.falling.d.next = self.rising.q.val();

        self.next_phase.next = self.phase.q.val() + 1;
        self.taps.address.next = bit_cast::<7, 6>(self.decimation.val() | self.phase.q.val());
        if self.falling.q.val() {
            self.taps.address.next =
                bit_cast::<7, 6>(self.decimation.val() | self.phase.q.val()) | 64;
            self.phase.d.next = self.next_phase.val() & !self.decimation.val();
        }
        self.multiplier.start.next = self.rising.q.val() | self.falling.q.val();
        self.multiplier.sample.next = self.held.q.val();
        self.multiplier.tap.next = self.taps.data.val();
        self.multiplier.falling.next = self.falling.q.val();
        self.multiplier.last.next =
            self.falling.q.val() & (self.next_phase.val() & self.decimation.val()).any();

        self.sum.next = self.in_turn.q.val() + self.multiplier.product.val();
        self.result.next = bit_cast::<16, 15>(self.sum.val().get_bits::<15>(11));
        self.consumed.next = self.multiplier.done.val() & self.multiplier.was_falling.val();
        self.ready.next = self.multiplier.done.val() & self.multiplier.was_last.val();
        if self.multiplier.done.val() {
            if self.multiplier.was_last.val() {
                self.in_turn.d.next = 0.into();
            } else {
                self.in_turn.d.next = self.waiting.q.val();
                self.waiting.d.next = self.sum.val();
            }
        }
        if self.clear.val() {
            self.phase.d.next = 0.into();
            self.in_turn.d.next = 0.into();
            self.waiting.d.next = 0.into();
        }
    }
}
