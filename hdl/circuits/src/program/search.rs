//! Picks, of the lengths offered, the one that the flags allow and that matches best.

use ferrotone_contract::program::{FULL_TOLERANCE_STEPS, WHOLE_SHARE};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::TrackSet;
use super::geometry::Geometry;
use super::matcher::{Matcher, Pass, Place, Sum};
use super::pointers::Choice;
use super::rings::{RingAddress, Slot};
use crate::ports::Word;
use crate::shorthand::{block, constant};

/// After `Departure`, each length offered goes through `Arrival`, `Compare` if the flags allow it,
/// and `Advance`. `Close` ends the search after the last length, or at once if `Departure` fails.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    Idle,
    /// Is the slot being left flagged?
    Departure,
    /// Is the slot at this length flagged too?
    Arrival,
    /// Once a search: how large may the mismatch be?
    Tolerance,
    Compare,
    Advance,
    Close,
}

#[derive(LogicBlock)]
pub struct Search {
    pub clock: Signal<In, Clock>,
    pub offer: Choice,
    pub ring: Signal<In, Geometry>,
    pub place: Signal<In, Place>,
    pub slower: Signal<In, Bit>,
    pub low_level: Signal<In, Word>,
    pub share: Signal<In, Word>,
    pub base: Signal<Out, RingAddress>,
    pub position: Signal<Out, Word>,
    pub slot: Signal<In, Slot>,
    /// The tracks that need a cross-fade at the length last kept.
    pub faded: Signal<Out, TrackSet>,

    matcher: Matcher,
    stage: DFF<Stage>,
    compared: DFF<Bit>,
    improved: DFF<Bit>,
    /// The least mismatch that is too large.
    bound: DFF<Sum>,
    halvings: DFF<Bits<3>>,
    zone_share: DFF<Word>,
    unflagged: DFF<TrackSet>,
    whole_share: Constant<Word>,
    full_tolerance: Constant<Bits<3>>,
    unbounded: Constant<Sum>,
}

impl Default for Search {
    fn default() -> Self {
        block! {
            whole_share: constant(WHOLE_SHARE as usize),
            full_tolerance: constant(FULL_TOLERANCE_STEPS as usize),
            unbounded: Constant::new(Sum::mask());
            clock offer ring place slower low_level share base position slot faded matcher stage
            compared improved bound halvings zone_share unflagged
        }
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, compared, improved, bound, halvings, zone_share, unflagged);
        clock!(self, clock, matcher);
        self.faded.next = self.unflagged.q.val();
        self.offer.keep.next = self.improved.q.val();
        self.offer.advance.next = self.stage.q.val() == Stage::Advance;
        self.offer.close.next = self.stage.q.val() == Stage::Close;
        self.offer.compared.next = self.compared.q.val();

        self.halvings.d.next = self.full_tolerance.val() - self.offer.impatience.val();
        self.zone_share.d.next = self.whole_share.val();
        if self.offer.forced.val() {
            self.zone_share.d.next = 0.into();
        } else if self.offer.urgent.val() {
            self.zone_share.d.next = self.share.val();
        }

        self.matcher.ring.next = self.ring.val();
        self.matcher.place.next = self.place.val();
        self.matcher.slower.next = self.slower.val();
        self.matcher.urgent.next = self.offer.urgent.val();
        self.matcher.low_level.next = self.low_level.val();
        self.matcher.share.next = self.zone_share.q.val();
        self.matcher.bound.next = self.bound.q.val();
        self.matcher.slot.next = self.slot.val();
        self.matcher.length.next = self.offer.length.val();
        self.matcher.pass.next = Pass::None;
        if self.stage.q.val() == Stage::Departure {
            self.matcher.length.next = 0.into();
            self.matcher.pass.next = Pass::Flags;
        } else if self.stage.q.val() == Stage::Arrival {
            self.matcher.pass.next = Pass::Flags;
        } else if self.stage.q.val() == Stage::Tolerance {
            self.matcher.pass.next = Pass::Magnitude;
        } else if self.stage.q.val() == Stage::Compare {
            self.matcher.pass.next = Pass::Mismatch;
        }
        self.base.next = self.matcher.base.val();
        self.position.next = self.matcher.position.val();

        self.improved.d.next = false;
        match self.stage.q.val() {
            Stage::Idle => {
                self.compared.d.next = false;
                self.bound.d.next = self.unbounded.val();
                if self.offer.open.val() {
                    self.stage.d.next = Stage::Departure;
                }
            }
            Stage::Departure => {
                if self.matcher.done.val() {
                    self.stage.d.next = Stage::Close;
                    if self.matcher.allowed.val() {
                        self.stage.d.next = Stage::Arrival;
                    }
                }
            }
            Stage::Arrival => {
                if self.matcher.done.val() {
                    self.stage.d.next = Stage::Advance;
                    if self.matcher.allowed.val() {
                        self.compared.d.next = true;
                        self.stage.d.next = Stage::Tolerance;
                        if self.compared.q.val() | !self.halvings.q.val().any() {
                            self.stage.d.next = Stage::Compare;
                        }
                    }
                }
            }
            Stage::Tolerance => {
                if self.matcher.done.val() {
                    self.bound.d.next = (self.matcher.sum.val() >> self.halvings.q.val()) + 1;
                    self.stage.d.next = Stage::Compare;
                }
            }
            Stage::Compare => {
                if self.matcher.done.val() {
                    self.stage.d.next = Stage::Advance;
                    if self.matcher.sum.val() < self.bound.q.val() {
                        self.improved.d.next = true;
                        self.bound.d.next = self.matcher.sum.val();
                        self.unflagged.d.next = self.matcher.unflagged.val();
                    }
                }
            }
            Stage::Advance => {
                self.stage.d.next = Stage::Arrival;
                if self.offer.is_last.val() {
                    self.stage.d.next = Stage::Close;
                }
            }
            _ => {
                self.stage.d.next = Stage::Idle;
            }
        }
        // Only a reset takes an offer back.
        if !self.offer.open.val() {
            self.stage.d.next = Stage::Idle;
        }
    }
}
