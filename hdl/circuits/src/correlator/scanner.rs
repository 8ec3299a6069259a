//! Walks the lanes over one channel, a *group* of neighbouring lags at a time.
//!
//! A coarse group covers its whole window. A fine window can be longer than the buffers, so it is
//! cut into chunks, and every group covers one chunk before any goes on to the next.

use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::{block, constant};
use crate::trimmed::Trimmed;

/// `Aiming` sets the indexes for one group, and `Stepping` gives the lanes a pair of samples in each
/// cycle that the buffers have one. The two alternate until the last group of the last chunk.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Scan {
    Aiming,
    Stepping,
    Finished,
}

#[derive(LogicBlock)]
pub struct Scanner {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    pub first_lag: Signal<In, Word>,
    pub last_lag: Signal<In, Word>,
    /// The fine window, less one.
    pub span: Signal<In, Word>,
    pub finished: Signal<Out, Bit>,
    pub oldest: Signal<Out, Word>,
    pub earlier_index: Signal<Out, Word>,
    pub later_index: Signal<Out, Word>,
    pub present: Signal<In, Bit>,
    /// A group may end only when its sums have somewhere to go.
    pub may_end: Signal<In, Bit>,
    pub step: Signal<Out, Bit>,
    /// The step is inside the first lane's window.
    pub active: Signal<Out, Bit>,
    /// The step ends its group. A cycle with no step follows.
    pub last: Signal<Out, Bit>,
    pub first_chunk: Signal<Out, Bit>,
    pub last_chunk: Signal<Out, Bit>,
    state: DFF<Scan>,
    lag: Trimmed<16>,
    chunk: Trimmed<16>,
    earlier: Trimmed<16>,
    later: Trimmed<16>,
    /// Steps left in the first lane's window, less one. It runs below zero for the other lanes.
    left: Trimmed<16>,
    more_lags: DFF<Bit>,
    next_lag: Signal<Local, Word>,
    window: Signal<Local, Word>,
    ends_window: Signal<Local, Bit>,
    ends_group: Signal<Local, Bit>,
    lanes: Constant<Word>,
    sign: Constant<Word>,
    coarse_end: Constant<Word>,
    fine_end: Constant<Word>,
    chunk_mask: Constant<Word>,
}

impl Scanner {
    pub fn new(sizes: &Sizes, lanes: usize) -> Self {
        let index = || Trimmed::new(sizes.lag_bits() + 1);
        let below_zero = |steps: usize| constant(steps.wrapping_neg() % (2 * sizes.buffer_words));
        // Each lane starts a step after the one before, and a coarse window is a step longer too.
        block!(
            lag: Trimmed::new(sizes.lag_bits()),
            chunk: Trimmed::new(sizes.period_bits()),
            earlier: Trimmed::new(sizes.lag_bits()),
            later: index(),
            left: index(),
            lanes: constant(lanes),
            sign: constant(sizes.buffer_words),
            coarse_end: below_zero(2 * (lanes - 1)),
            fine_end: below_zero(lanes - 1),
            chunk_mask: constant(Sizes::CHUNK - 1);
            clock running fine first_lag last_lag span finished oldest earlier_index later_index
            present may_end step active last first_chunk last_chunk state more_lags next_lag window
            ends_window ends_group
        )
    }
}

impl Logic for Scanner {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, lag, chunk, earlier, later, left, more_lags);
        self.next_lag.next = self.lag.q.val() + self.lanes.val();
        self.more_lags.d.next = self.next_lag.val() <= self.last_lag.val();

        self.oldest.next = self.lag.q.val();
        self.window.next = self.lag.q.val() - 1;
        self.ends_window.next = true;
        self.ends_group.next = self.left.q.val() == self.coarse_end.val();
        if self.fine.val() {
            self.oldest.next = self.chunk.q.val();
            self.ends_window.next =
                (self.span.val() & !self.chunk_mask.val()) == self.chunk.q.val();
            self.window.next = self.chunk_mask.val();
            if self.ends_window.val() {
                self.window.next = self.span.val() & self.chunk_mask.val();
            }
            self.ends_group.next = self.left.q.val() == self.fine_end.val();
        }

        self.finished.next = self.state.q.val() == Scan::Finished;
        self.earlier_index.next = self.earlier.q.val();
        self.later_index.next = self.later.q.val();
        self.active.next = !(self.left.q.val() & self.sign.val()).any();
        self.last.next = self.ends_group.val();
        self.first_chunk.next = !self.chunk.q.val().any();
        self.last_chunk.next = self.ends_window.val();
        self.step.next = false;
        match self.state.q.val() {
            Scan::Aiming => {
                self.earlier.d.next = self.chunk.q.val();
                self.later.d.next = self.chunk.q.val() + self.lag.q.val();
                self.left.d.next = self.window.val();
                self.state.d.next = Scan::Stepping;
            }
            Scan::Stepping => {
                if self.present.val() & (self.may_end.val() | !self.ends_group.val()) {
                    self.step.next = true;
                    self.earlier.d.next = self.earlier.q.val() + 1;
                    self.later.d.next = self.later.q.val() + 1;
                    self.left.d.next = self.left.q.val() - 1;
                    if self.ends_group.val() {
                        self.state.d.next = Scan::Aiming;
                        if self.more_lags.q.val() {
                            self.lag.d.next = self.next_lag.val();
                        } else if self.ends_window.val() {
                            self.state.d.next = Scan::Finished;
                        } else {
                            self.lag.d.next = self.first_lag.val();
                            self.chunk.d.next = ((self.chunk.q.val() | self.chunk_mask.val()) + 1)
                                & !self.chunk_mask.val();
                        }
                    }
                }
            }
            _ => {}
        }
        if !self.running.val() {
            self.state.d.next = Scan::Aiming;
            self.lag.d.next = self.first_lag.val();
            self.chunk.d.next = 0.into();
        }
    }
}
