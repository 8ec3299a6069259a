//! Adds up each group's sums, and finds the best lag, its validity and its fraction.
//!
//! With `S` for a lag's distance, each test asks whether a sum is negative:
//!
//! | Test | Sum | If so |
//! |---|---|---|
//! | better | `best S(lag) - lag S(best)` | `best` becomes `lag` |
//! | worse | `lag S(worst) - worst S(lag)` | `worst` becomes `lag` |
//! | valid | `16 worst S(best) - best S(worst)` | the period is valid |
//! | fraction | `(256 - q) (S(best-1) - S(best)) + q (S(best) - S(best+1))` | `q` is too large |
//!
//! Fine lags share one window, so there the first two weigh both terms by 1.

use ferrotone_contract::correlator::{CONTRAST_BITS, FRACTION_BITS, Sizes};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::distance_store::DistanceStore;
use crate::hls::Schedule;
use crate::ports::Word;
use crate::shorthand::{block, constant};
use crate::trimmed::Trimmed;

// `hdl_gen` shifts only by literals.
const _: () = assert!(CONTRAST_BITS == 4 && FRACTION_BITS == 8);

/// With no more latency, a lag's *better* result comes during its *worse* test, and the result
/// on that before the next lag's has begun. So the tests follow each other with no wait.
pub const MAX_LATENCY: usize = 6;

/// From a group's announcement, `Expecting` waits for the lanes' sums. For each lag of the group,
/// `Adding` adds its sum to the store and, if that completes its distance, `Weighing` issues the
/// terms of *better* and *worse*. After the last lag, `Settling` waits for each result before
/// `Weighing` issues the next test: *valid*, or the eight bits of the *fraction*.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Expecting,
    Adding,
    Weighing,
    Settling,
}

/// The tests of the table above.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Test {
    Better,
    Worse,
    Valid,
    Fraction,
}

#[derive(LogicBlock)]
pub struct LagSelector {
    pub clock: Signal<In, Clock>,
    /// The coarse or the fine stage of a search starts.
    pub restart: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    pub first_lag: Signal<In, Word>,
    pub last_lag: Signal<In, Word>,
    /// A group has had its last step: its lags' `first` sums, their `last`, both or neither.
    pub announce: Signal<In, Bit>,
    pub first: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub summed: Signal<In, Bit>,
    pub lane_limb: Signal<In, Word>,
    pub next_limb: Signal<Out, Bit>,
    pub idle: Signal<Out, Bit>,
    pub best_lag: Signal<Out, Word>,
    pub valid: Signal<Out, Bit>,
    /// Where the least distance lies, in 256ths of a frame from half a frame before `best_lag`.
    pub fraction: Signal<Out, Bits<8>>,
    distances: DistanceStore,
    state: DFF<State>,
    test: DFF<Test>,
    /// The test whose result is next, and its lag.
    asked: DFF<Test>,
    subject: Trimmed<16>,
    fresh: DFF<Bit>,
    complete: DFF<Bit>,
    lane: Trimmed<4>,
    limb: DFF<Bits<2>>,
    term: DFF<Bits<2>>,
    lag: Trimmed<16>,
    best: Trimmed<16>,
    worst: Trimmed<16>,
    contrasts: DFF<Bit>,
    trial: DFF<Bits<8>>,
    trial_bit: DFF<Bits<8>>,
    /// The lags of the term that is added and of the one that is taken away.
    plus: Signal<Local, Word>,
    minus: Signal<Local, Word>,
    other: Signal<Local, Word>,
    neighbour: Signal<Local, Word>,
    last_term: Signal<Local, Bit>,
    lag_done: Signal<Local, Bit>,
    last_lane: Constant<Bits<4>>,
}

impl LagSelector {
    pub fn new(sizes: &Sizes, lanes: usize, schedule: &Schedule) -> Self {
        assert!(schedule.latency() <= MAX_LATENCY, "a product takes three cycles at any clock");
        let lag = || Trimmed::new(sizes.lag_bits());
        block!(
            distances: DistanceStore::new(sizes, schedule),
            subject: lag(),
            lane: Trimmed::new(lanes.next_power_of_two().ilog2()),
            lag: lag(),
            best: lag(),
            worst: lag(),
            last_lane: constant(lanes - 1);
            clock restart fine first_lag last_lag announce first last summed lane_limb next_limb
            idle best_lag valid fraction state test asked fresh complete limb term contrasts trial
            trial_bit plus minus other neighbour last_term lag_done
        )
    }
}

impl Logic for LagSelector {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, test, asked, subject, fresh, complete, lane, limb, term);
        dff_setup!(self, clock, lag, best, worst, contrasts, trial, trial_bit);
        clock!(self, clock, distances);
        self.idle.next = self.state.q.val() == State::Idle;
        self.best_lag.next = self.best.q.val();
        self.valid.next = self.contrasts.q.val();
        self.fraction.next = self.trial.q.val();

        // Adding reads `lag` just as the first term of *better* does.
        self.plus.next = self.lag.q.val();
        self.minus.next = self.best.q.val();
        if self.test.q.val() == Test::Worse {
            self.plus.next = self.worst.q.val();
            self.minus.next = self.lag.q.val();
        } else if self.test.q.val() == Test::Valid {
            self.plus.next = self.best.q.val();
            self.minus.next = self.worst.q.val();
        }
        self.distances.lag.next = self.plus.val();
        self.other.next = self.minus.val();
        if self.term.q.val().get_bit(0) {
            self.distances.lag.next = self.minus.val();
            self.other.next = self.plus.val();
        } else if self.test.q.val() == Test::Valid {
            self.other.next = self.minus.val() << 4;
        }
        if self.fine.val() {
            self.other.next = 1.into();
        }
        self.last_term.next = self.term.q.val().get_bit(0);
        self.neighbour.next = 0.into();
        if self.term.q.val() == 0 {
            self.neighbour.next = 0xffff.into();
        } else if self.term.q.val() == 3 {
            self.neighbour.next = 1.into();
        }
        if self.test.q.val() == Test::Fraction {
            self.distances.lag.next = self.best.q.val() + self.neighbour.val();
            self.other.next = bit_cast::<16, 8>(self.trial.q.val());
            if !self.term.q.val().get_bit(1) {
                self.other.next = (!self.other.val() + 1) & 0xff;
            }
            self.last_term.next = self.term.q.val().all();
        }
        self.distances.limb.next = self.limb.q.val();
        self.distances.add.next = self.state.q.val() == State::Adding;
        self.distances.fresh.next = self.fresh.q.val();
        self.distances.lane_limb.next = self.lane_limb.val();
        self.next_limb.next = self.distances.next_limb.val();
        self.distances.weigh.next = self.state.q.val() == State::Weighing;
        self.distances.weight.next = self.other.val();
        self.distances.subtract.next = self.term.q.val().get_bit(0);
        self.distances.first_term.next = !self.term.q.val().any();
        self.distances.last_term.next = self.last_term.val();

        self.lag_done.next = false;
        match self.state.q.val() {
            State::Expecting => {
                if self.summed.val() {
                    self.state.d.next = State::Adding;
                }
            }
            State::Adding => {
                self.limb.d.next = self.limb.q.val() + 1;
                if self.limb.q.val().all() {
                    self.state.d.next = State::Weighing;
                    self.lag_done.next = !self.complete.q.val();
                }
            }
            State::Weighing => {
                self.term.d.next = self.term.q.val() + 1;
                if self.last_term.val() {
                    self.term.d.next = 0.into();
                    self.limb.d.next = self.limb.q.val() + 1;
                    if self.limb.q.val().all() {
                        self.asked.d.next = self.test.q.val();
                        self.subject.d.next = self.lag.q.val();
                        if self.test.q.val() == Test::Better {
                            self.test.d.next = Test::Worse;
                        } else if (self.test.q.val() == Test::Worse)
                            & (self.lag.q.val() != self.last_lag.val())
                        {
                            self.lag_done.next = true;
                        } else {
                            self.state.d.next = State::Settling;
                        }
                    }
                }
            }
            State::Settling => {
                if self.distances.decided.val() {
                    self.state.d.next = State::Weighing;
                    if self.test.q.val() == Test::Worse {
                        self.test.d.next = Test::Valid;
                        if self.fine.val() {
                            self.test.d.next = Test::Fraction;
                            if !self.best.q.val().any() | (self.best.q.val() == self.last_lag.val())
                            {
                                self.state.d.next = State::Idle;
                            }
                        }
                    } else if (self.test.q.val() == Test::Valid)
                        | !self.trial_bit.q.val().get_bits::<7>(1).any()
                    {
                        self.state.d.next = State::Idle;
                    }
                }
            }
            _ => {
                self.test.d.next = Test::Better;
                self.lane.d.next = 0.into();
                self.fresh.d.next = self.first.val();
                self.complete.d.next = self.last.val();
                if self.announce.val() {
                    self.state.d.next = State::Expecting;
                }
            }
        }
        if self.lag_done.val() {
            self.test.d.next = Test::Better;
            self.lane.d.next = self.lane.q.val() + 1;
            self.lag.d.next = self.lag.q.val() + 1;
            self.state.d.next = State::Adding;
            if self.lane.q.val() == self.last_lane.val() {
                self.state.d.next = State::Idle;
            }
            if self.lag.q.val() == self.last_lag.val() {
                self.lag.d.next = self.first_lag.val();
                self.state.d.next = State::Idle;
            }
        }

        if self.distances.decided.val() {
            match self.asked.q.val() {
                Test::Better => {
                    if self.distances.negative.val() {
                        self.best.d.next = self.subject.q.val();
                    }
                }
                Test::Worse => {
                    if self.distances.negative.val() {
                        self.worst.d.next = self.subject.q.val();
                    }
                }
                Test::Valid => {
                    self.contrasts.d.next = self.distances.negative.val();
                }
                _ => {
                    self.trial_bit.d.next = self.trial_bit.q.val() >> 1;
                    self.trial.d.next = self.trial.q.val() | (self.trial_bit.q.val() >> 1);
                    if self.distances.negative.val() {
                        self.trial.d.next = (self.trial.q.val() ^ self.trial_bit.q.val())
                            | (self.trial_bit.q.val() >> 1);
                    }
                }
            }
        }
        if self.restart.val() {
            self.lag.d.next = self.first_lag.val();
            self.best.d.next = self.first_lag.val();
            self.worst.d.next = self.first_lag.val();
            self.trial.d.next = 0x80.into();
            self.trial_bit.d.next = 0x80.into();
        }
    }
}
