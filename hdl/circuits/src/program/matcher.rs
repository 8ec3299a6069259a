//! Compares the two ends of a jump, for every track of a group, at two cycles a pair of slots.

use ferrotone_contract::program::{
    JOINT_WEIGHT_BITS, MAX_CIRCUIT_TRACKS, NEAR_TAPS, TAPS, URGENT_NEAR_TAPS, WHOLE_SHARE,
};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::geometry::Geometry;
use super::rings::{LATENCY, RING_ADDRESS_BITS, RingAddress, Slot, ZERO_LEVEL};
use super::{Track, TrackSet};
use crate::ports::Word;
use crate::shorthand::{block, constant};

const TAP_BITS: usize = TAPS.ilog2() as usize;
/// Room for the largest sum, and for a bound above it.
pub const SUM_BITS: usize =
    16 + (MAX_CIRCUIT_TRACKS * (TAPS + (1 << JOINT_WEIGHT_BITS))).ilog2() as usize + 1;
/// A pair is fetched, measured and added up.
const STAGES: usize = LATENCY + 2;

pub type Sum = Bits<SUM_BITS>;

/// What to find out.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Pass {
    None,
    /// Whether enough tracks have a flag common to both ends.
    Flags,
    /// The size of the signal round the near end.
    Magnitude,
    /// The size of the difference between the ends.
    Mismatch,
}

/// The rings have one read port, so `ReadFrom` and `ReadTo` take the two ends of the jump by turns.
/// `Drain` waits for the last pair to be counted.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Walk {
    Idle,
    ReadFrom,
    ReadTo,
    Drain,
}

/// A group, and the slot that it is about to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Place {
    pub first_track: Track,
    pub last_track: Track,
    pub first_base: RingAddress,
    pub from: Word,
}

#[derive(LogicBlock)]
pub struct Matcher {
    pub clock: Signal<In, Clock>,
    /// Hold it, and the other inputs, until `done`.
    pub pass: Signal<In, Pass>,
    pub done: Signal<Out, Bit>,
    pub ring: Signal<In, Geometry>,
    pub place: Signal<In, Place>,
    pub slower: Signal<In, Bit>,
    pub urgent: Signal<In, Bit>,
    pub low_level: Signal<In, Word>,
    /// The percentage of tracks that must be flagged.
    pub share: Signal<In, Word>,
    pub length: Signal<In, Word>,
    /// A sum that reaches this is left unfinished.
    pub bound: Signal<In, Sum>,
    pub base: Signal<Out, RingAddress>,
    pub position: Signal<Out, Word>,
    pub slot: Signal<In, Slot>,
    pub sum: Signal<Out, Sum>,
    /// The result of a pass over the flags.
    pub allowed: Signal<Out, Bit>,
    /// The tracks that the last such pass found unflagged.
    pub unflagged: Signal<Out, TrackSet>,

    walk: DFF<Walk>,
    tap: DFF<Bits<TAP_BITS>>,
    track: DFF<Track>,
    ring_base: DFF<RingAddress>,
    here: DFF<Word>,
    /// Which stages hold the second slot of a pair.
    pairs: DFF<Bits<STAGES>>,
    /// Which of those are at the joint.
    joints: DFF<Bits<STAGES>>,
    earlier: DFF<Slot>,
    distance: DFF<Word>,
    term: DFF<Sum>,
    total: DFF<Sum>,
    flagged_share: DFF<Word>,
    wanted_share: DFF<Word>,
    flags_track: DFF<Track>,
    lacking: DFF<TrackSet>,
    near_span: Signal<Local, Word>,
    joint_tap: Signal<Local, Bits<TAP_BITS>>,
    other_level: Signal<Local, Word>,
    near_taps: Constant<Bits<TAP_BITS>>,
    urgent_near_taps: Constant<Bits<TAP_BITS>>,
    fetched: Constant<Bits<3>>,
    measured: Constant<Bits<3>>,
    weighed: Constant<Bits<3>>,
    joint_weight: Constant<Bits<3>>,
    whole_share: Constant<Word>,
    zero: Constant<Word>,
    one_track: Constant<TrackSet>,
}

impl Default for Matcher {
    fn default() -> Self {
        block! {
            near_taps: constant(NEAR_TAPS),
            urgent_near_taps: constant(URGENT_NEAR_TAPS),
            fetched: constant(LATENCY - 1),
            measured: constant(LATENCY),
            weighed: constant(LATENCY + 1),
            joint_weight: constant(JOINT_WEIGHT_BITS as usize),
            whole_share: constant(WHOLE_SHARE as usize),
            zero: constant(ZERO_LEVEL),
            one_track: constant(1);
            clock pass done ring place slower urgent low_level share length bound base position slot
            sum allowed unflagged walk tap track ring_base here pairs joints earlier distance term
            total flagged_share wanted_share flags_track lacking near_span joint_tap other_level
        }
    }
}

impl Logic for Matcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, walk, tap, track, ring_base, here, pairs, joints, earlier);
        dff_setup!(self, clock, distance, term, total);
        dff_setup!(self, clock, flagged_share, wanted_share, flags_track, lacking);
        self.done.next = (self.walk.q.val() == Walk::Drain) & !self.pairs.q.val().any();
        self.sum.next = self.total.q.val();
        self.unflagged.next = self.lacking.q.val();
        self.allowed.next =
            !self.lacking.q.val().any() | (self.flagged_share.q.val() >= self.wanted_share.q.val());

        // Flags: count each pair as its second slot arrives.
        self.earlier.d.next = self.slot.val();
        if self.pairs.q.val().get_bit(self.fetched.val().index()) & (self.pass.val() == Pass::Flags)
        {
            self.flags_track.d.next = self.flags_track.q.val() + 1;
            self.wanted_share.d.next = self.wanted_share.q.val() + self.share.val();
            if (self.slot.val().near_zero & self.earlier.q.val().near_zero)
                | (self.slot.val().near_mean & self.earlier.q.val().near_mean)
            {
                self.flagged_share.d.next = self.flagged_share.q.val() + self.whole_share.val();
            } else {
                self.lacking.d.next =
                    self.lacking.q.val() | (self.one_track.val() << self.flags_track.q.val());
            }
        }

        // Sums: measure, weigh, add.
        self.other_level.next = self.slot.val().level;
        if self.pass.val() == Pass::Magnitude {
            self.other_level.next = self.zero.val();
        }
        self.distance.d.next = self.other_level.val() - self.earlier.q.val().level;
        if self.other_level.val() < self.earlier.q.val().level {
            self.distance.d.next = self.earlier.q.val().level - self.other_level.val();
        }
        self.term.d.next = bit_cast::<SUM_BITS, 16>(self.distance.q.val());
        if (self.pass.val() == Pass::Magnitude) & (self.distance.q.val() < self.low_level.val()) {
            self.term.d.next = bit_cast::<SUM_BITS, 16>(self.low_level.val());
        }
        if self.joints.q.val().get_bit(self.measured.val().index()) {
            self.term.d.next = self.term.d.val() << self.joint_weight.val();
        }
        if self.pairs.q.val().get_bit(self.weighed.val().index()) {
            self.total.d.next = self.total.q.val() + self.term.q.val();
        }

        // The walk over taps and tracks, in the direction of a jump.
        self.near_span.next = self.ring.val().near_span;
        self.joint_tap.next = self.near_taps.val();
        if self.urgent.val() {
            self.near_span.next = self.ring.val().urgent_near_span;
            self.joint_tap.next = self.urgent_near_taps.val();
        }
        self.base.next = self.ring_base.q.val();
        self.position.next = self.here.q.val();
        self.pairs.d.next = self.pairs.q.val() << 1;
        self.joints.d.next = self.joints.q.val() << 1;
        match self.walk.q.val() {
            Walk::Idle => {
                self.tap.d.next = 0.into();
                self.total.d.next = 0.into();
                self.track.d.next = self.place.val().first_track;
                self.ring_base.d.next = self.place.val().first_base;
                self.here.d.next = self.place.val().from - self.near_span.val();
                if self.slower.val() {
                    self.here.d.next = self.place.val().from + self.near_span.val();
                }
                if self.pass.val() == Pass::Flags {
                    self.here.d.next = self.place.val().from;
                    self.flags_track.d.next = self.place.val().first_track;
                    self.flagged_share.d.next = 0.into();
                    self.wanted_share.d.next = 0.into();
                    self.lacking.d.next = 0.into();
                }
                if self.pass.val() != Pass::None {
                    self.walk.d.next = Walk::ReadFrom;
                }
            }
            Walk::ReadFrom => {
                self.walk.d.next = Walk::ReadTo;
            }
            Walk::ReadTo => {
                self.position.next = self.here.q.val() + self.length.val();
                if self.slower.val() {
                    self.position.next = self.here.q.val() - self.length.val();
                }
                self.pairs.d.next = self.pairs.d.val() | 1;
                if self.tap.q.val() == self.joint_tap.val() {
                    self.joints.d.next = self.joints.d.val() | 1;
                }
                self.walk.d.next = Walk::ReadFrom;
                self.track.d.next = self.track.q.val() + 1;
                self.ring_base.d.next = self.ring_base.q.val()
                    + (bit_cast::<RING_ADDRESS_BITS, 16>(self.ring.val().slots));
                if self.track.q.val() == self.place.val().last_track {
                    self.track.d.next = self.place.val().first_track;
                    self.ring_base.d.next = self.place.val().first_base;
                    self.tap.d.next = self.tap.q.val() + 1;
                    self.here.d.next = self.here.q.val() + self.ring.val().tap_stride;
                    if self.slower.val() {
                        self.here.d.next = self.here.q.val() - self.ring.val().tap_stride;
                    }
                    if (self.pass.val() == Pass::Flags)
                        | (self.pass.val() == Pass::None)
                        | self.tap.q.val().all()
                        | (self.total.q.val() >= self.bound.val())
                    {
                        self.walk.d.next = Walk::Drain;
                    }
                }
            }
            _ => {
                if self.done.val() {
                    self.walk.d.next = Walk::Idle;
                }
            }
        }
    }
}
