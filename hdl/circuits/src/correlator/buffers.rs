//! The two rings of samples that the lanes compare, which fill while they are being read.
//!
//! Indices have one bit more than a ring's addresses, so that the top bit of a difference says
//! which of two is ahead.

use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::{block, constant};
use crate::trimmed::{Ring, Trimmed};

/// Filling pauses this far short of samples still needed, as some are always under way.
const HEADWAY: usize = 32;

/// A coarse pass puts each sample in both rings; a fine pass puts them in each by turns.
#[derive(LogicBlock)]
pub struct Buffers {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    pub put: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    /// The oldest of the later samples that is still needed.
    pub oldest: Signal<In, Word>,
    pub room: Signal<Out, Bit>,
    pub earlier_index: Signal<In, Word>,
    pub later_index: Signal<In, Word>,
    /// Both samples have arrived; they are read out a cycle later.
    pub present: Signal<Out, Bit>,
    pub earlier: Signal<Out, Word>,
    pub later: Signal<Out, Word>,
    earlier_ring: Ring,
    later_ring: Ring,
    filled: Trimmed<16>,
    /// Coarse: the filter's first, partial, output has gone by. Fine: it is the later ring's turn.
    later_turn: DFF<Bit>,
    full: DFF<Bit>,
    lead: Signal<Local, Word>,
    shortfall: Signal<Local, Word>,
    lap: Constant<Word>,
    nearly_a_lap: Constant<Word>,
}

impl Buffers {
    pub fn new(sizes: &Sizes) -> Self {
        block!(
            earlier_ring: Ring::new(sizes.buffer_words),
            later_ring: Ring::new(sizes.buffer_words),
            filled: Trimmed::new(sizes.lag_bits() + 1),
            lap: constant(sizes.buffer_words),
            nearly_a_lap: constant(sizes.buffer_words - HEADWAY);
            clock clear fine put sample oldest room earlier_index later_index present earlier later
            later_turn full lead shortfall
        )
    }
}

impl Logic for Buffers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, filled, later_turn, full);
        clock!(self, clock, earlier_ring, later_ring);
        self.earlier_ring.write_address.next = self.filled.q.val();
        self.later_ring.write_address.next = self.filled.q.val();
        self.earlier_ring.write_data.next = self.sample.val();
        self.later_ring.write_data.next = self.sample.val();
        self.later_ring.write_enable.next = self.put.val() & self.later_turn.q.val();
        // Every coarse lag starts again from the first sample, so that ring must not wrap.
        self.earlier_ring.write_enable.next =
            self.put.val() & !(self.filled.q.val() & self.lap.val()).any();
        if self.fine.val() {
            self.earlier_ring.write_enable.next = self.put.val() & !self.later_turn.q.val();
        }
        if self.put.val() {
            self.later_turn.d.next = !(self.fine.val() & self.later_turn.q.val());
            if self.later_turn.q.val() {
                self.filled.d.next = self.filled.q.val() + 1;
            }
        }
        if self.clear.val() {
            self.filled.d.next = 0.into();
            self.later_turn.d.next = false;
        }

        self.lead.next = self.filled.q.val() - self.oldest.val();
        self.full.d.next = (self.lead.val() & (self.lap.val() | self.nearly_a_lap.val()))
            == self.nearly_a_lap.val();
        self.room.next = !self.full.q.val();

        self.shortfall.next = self.later_index.val() - self.filled.q.val();
        self.present.next = (self.shortfall.val() & self.lap.val()).any();
        self.earlier_ring.read_address.next = self.earlier_index.val();
        self.later_ring.read_address.next = self.later_index.val();
        self.earlier.next = self.earlier_ring.read_data.val();
        self.later.next = self.later_ring.read_data.val();
    }
}
