//! The low-pass filter, worked out only at the samples that are kept.
//!
//! Each input lies under the rising half of one output's taps and the falling half of the one
//! before. So it is read once and multiplied twice.

use std::collections::BTreeMap;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{self, HEADROOM_BITS, MAX_DECIMATION, Sizes, TAP_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::FilterPorts;
use super::wide_decimator::WideDecimator;
use crate::hls::{Generated, Schedule};
use crate::optional::Optional;
use crate::ports::Word;
use crate::shorthand::block;
use crate::trimmed::Trimmed;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(TAP_BITS + HEADROOM_BITS == 11 && MAX_DECIMATION == 32);

/// What goes into a filter and comes out.
#[derive(LogicInterface, Default)]
pub struct Filtering {
    pub clear: Signal<In, Bit>,
    /// A power of two. With 1, samples pass straight through.
    pub decimation: Signal<In, Bits<6>>,
    pub take: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    pub consumed: Signal<Out, Bit>,
    /// `result` holds a sample of 15 bits.
    pub ready: Signal<Out, Bit>,
    pub result: Signal<Out, Word>,
}

/// The filter that suits the core's memory, which with sample lines can give a word a cycle.
#[derive(LogicBlock)]
pub struct Decimator {
    pub clock: Signal<In, Clock>,
    pub io: Filtering,
    narrow: Optional<NarrowDecimator>,
    wide: Optional<WideDecimator>,
}

impl Decimator {
    pub fn new(spec: &CoreSpec, schedule: &Schedule) -> Self {
        let sizes = &Sizes::of(spec);
        block! {
            narrow: Optional::made(!spec.has_lines(), || NarrowDecimator::new(sizes, schedule)),
            wide: Optional::made(spec.has_lines(), || WideDecimator::new(sizes, schedule));
            clock io
        }
    }
}

impl Logic for Decimator {
    #[hdl_gen]
    fn update(&mut self) {
        for _there in 0..self.narrow.count() {
            clock!(self, clock, narrow);
            Filtering::link(&mut self.io, &mut self.narrow.io);
        }
        for _there in 0..self.wide.count() {
            clock!(self, clock, wide);
            Filtering::link(&mut self.io, &mut self.wide.io);
        }
    }
}

/// Tap `k` of decimation `D` is at `D + k`; the falling halves are 64 further on.
pub(super) fn taps(sizes: &Sizes) -> ROM<Word, 7> {
    let mut taps = BTreeMap::new();
    for decimation in (0..=sizes.max_decimation.ilog2()).map(|octaves| 1 << octaves) {
        for (index, tap) in correlator::taps(decimation).into_iter().enumerate() {
            let place = index / decimation * 2 * MAX_DECIMATION + decimation + index % decimation;
            taps.insert(bits(place as u64), bits(tap as u64));
        }
    }
    ROM::new(taps)
}

/// Takes a sample every other cycle at most, as two sums take turns at one multiplier and adder.
#[derive(LogicBlock)]
struct NarrowDecimator {
    pub clock: Signal<In, Clock>,
    pub io: Filtering,
    multiplier: Generated<FilterPorts>,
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

impl NarrowDecimator {
    fn new(sizes: &Sizes, schedule: &Schedule) -> Self {
        block!(
            multiplier: Generated::new(schedule, FilterPorts::default()),
            taps: taps(sizes),
            phase: Trimmed::new(sizes.max_decimation.ilog2());
            clock io held rising falling next_phase in_turn waiting sum
        )
    }
}

impl Logic for NarrowDecimator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, rising, falling, phase, in_turn, waiting);
        clock!(self, clock, multiplier);
        if self.io.take.val() {
            self.held.d.next = self.io.sample.val();
        }
        self.rising.d.next = self.io.take.val();
        self.falling.d.next = self.rising.q.val();

        self.next_phase.next = self.phase.q.val() + 1;
        self.taps.address.next = bit_cast::<7, 6>(self.io.decimation.val() | self.phase.q.val());
        if self.falling.q.val() {
            self.taps.address.next =
                bit_cast::<7, 6>(self.io.decimation.val() | self.phase.q.val()) | 64;
            self.phase.d.next = self.next_phase.val() & !self.io.decimation.val();
        }
        self.multiplier.start.next = self.rising.q.val() | self.falling.q.val();
        self.multiplier.sample.next = self.held.q.val();
        self.multiplier.tap.next = self.taps.data.val();
        self.multiplier.falling.next = self.falling.q.val();
        self.multiplier.last.next =
            self.falling.q.val() & (self.next_phase.val() & self.io.decimation.val()).any();

        self.sum.next = self.in_turn.q.val() + self.multiplier.product.val();
        self.io.result.next = bit_cast::<16, 15>(self.sum.val().get_bits::<15>(11));
        self.io.consumed.next = self.multiplier.done.val() & self.multiplier.was_falling.val();
        self.io.ready.next = self.multiplier.done.val() & self.multiplier.was_last.val();
        if self.multiplier.done.val() {
            if self.multiplier.was_last.val() {
                self.in_turn.d.next = 0.into();
            } else {
                self.in_turn.d.next = self.waiting.q.val();
                self.waiting.d.next = self.sum.val();
            }
        }
        if self.io.clear.val() {
            self.phase.d.next = 0.into();
            self.in_turn.d.next = 0.into();
            self.waiting.d.next = 0.into();
        }
    }
}
