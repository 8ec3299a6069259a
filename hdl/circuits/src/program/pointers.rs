//! Each group's read pointer, kept as its distance from a collision with the write pointer.
//!
//! This block alone moves the pointers, and it offers the search only lengths that are safe. So
//! the proof that they never collide holds whatever the audio and whatever the search does.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::geometry::{self, Geometry};
use super::{SCALE_BITS, Scale, TRACK_BITS, Track};
use crate::ports::Word;
use crate::shorthand::block;

/// Lengths of jump, offered one at a time from the longest down.
#[derive(LogicInterface, Default)]
#[join = "Choice"]
pub struct Offer {
    /// The group should jump if it can. It stays high until `close`.
    pub open: Signal<Out, Bit>,
    pub length: Signal<Out, Word>,
    /// There is no shorter one.
    pub is_last: Signal<Out, Bit>,
    pub urgent: Signal<Out, Bit>,
    pub forced: Signal<Out, Bit>,
    /// The drift, in units of the ring's patience.
    pub impatience: Signal<Out, Bits<3>>,
    /// Moves on to the next length.
    pub advance: Signal<In, Bit>,
    /// This length is the best so far.
    pub keep: Signal<In, Bit>,
    /// Ends the search. The group jumps by the length last kept, if any.
    pub close: Signal<In, Bit>,
    /// With `close`: the flags allowed a jump.
    pub compared: Signal<In, Bit>,
}

/// The search's end of an [`Offer`].
#[derive(LogicInterface, Default)]
#[join = "Offer"]
pub struct Choice {
    pub open: Signal<In, Bit>,
    pub length: Signal<In, Word>,
    pub is_last: Signal<In, Bit>,
    pub urgent: Signal<In, Bit>,
    pub forced: Signal<In, Bit>,
    pub impatience: Signal<In, Bits<3>>,
    pub advance: Signal<Out, Bit>,
    pub keep: Signal<Out, Bit>,
    pub close: Signal<Out, Bit>,
    pub compared: Signal<Out, Bit>,
}

/// `Load` reads a group's margin, `Measure` works out its drift, and `Decide` whether to look for a
/// jump. If so, `Bound` clamps the lengths to safe ones, and `Search` offers them, longest first.
/// `Store` writes the margin back, with the jump if one was kept. `Turn` follows `Load` when the
/// direction has changed.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Step {
    Idle,
    Load,
    Measure,
    Decide,
    Bound,
    Search,
    Store,
    Turn,
}

/// The read pointers of program play.
#[derive(LogicBlock)]
pub struct ReadPointers {
    pub clock: Signal<In, Clock>,
    /// Runs one frame of `group`. Hold it, and the other inputs, until `done`.
    pub run: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub scale: Signal<In, Scale>,
    /// The geometry that `scale` selects, a cycle later.
    pub ring: Signal<Out, Geometry>,
    pub slower: Signal<In, Bit>,
    /// This is not the programme's first frame.
    pub begun: Signal<In, Bit>,
    /// The pointers drift by a slot in this frame.
    pub slips: Signal<In, Bit>,
    /// `slower` has changed since the last frame, so the margins are now those on the other side.
    pub turns: Signal<In, Bit>,
    pub group: Signal<In, Track>,
    /// How far the read pointer is behind the write pointer, from before `offer.open` to `done`.
    pub delay: Signal<Out, Word>,
    pub offer: Offer,
    /// With `done`: the group jumps.
    pub jumps: Signal<Out, Bit>,
    /// By how much. It holds until the next `run`.
    pub chosen: Signal<Out, Word>,

    rings: SyncROM<Geometry, SCALE_BITS>,
    margins: RAM<Word, TRACK_BITS>,
    rests: RAM<Word, TRACK_BITS>,
    step: DFF<Step>,
    /// Slots left before a collision.
    margin: DFF<Word>,
    /// Frames still to sit out.
    rest: DFF<Word>,
    /// How far `margin` is below the centre; zero if it is above.
    drift: DFF<Word>,
    urgent: DFF<Bit>,
    forced: DFF<Bit>,
    impatience: DFF<Bits<3>>,
    shortest: DFF<Word>,
    length: DFF<Word>,
    best: DFF<Word>,
    kept: DFF<Bit>,
}

impl Default for ReadPointers {
    fn default() -> Self {
        block! {
            rings: geometry::table();
            clock run done scale ring slower begun slips turns group delay offer jumps chosen margins
            rests step margin rest drift urgent forced impatience shortest length best kept
        }
    }
}

impl Logic for ReadPointers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, margin, rest, drift, urgent, forced, impatience);
        dff_setup!(self, clock, shortest, length, best, kept);
        clock!(self, clock, rings);
        self.rings.address.next = self.scale.val();
        self.ring.next = self.rings.data.val();
        self.done.next = self.step.q.val() == Step::Store;
        self.jumps.next = self.kept.q.val();
        self.chosen.next = self.best.q.val();
        self.delay.next = self.ring.val().slots - self.margin.q.val();
        if self.slower.val() {
            self.delay.next = self.margin.q.val();
        }
        self.offer.open.next = self.step.q.val() == Step::Search;
        self.offer.length.next = self.length.q.val();
        self.offer.is_last.next = self.length.q.val() == self.shortest.q.val();
        self.offer.urgent.next = self.urgent.q.val();
        self.offer.forced.next = self.forced.q.val();
        self.offer.impatience.next = self.impatience.q.val();

        self.margins.read_clock.next = self.clock.val();
        self.margins.read_address.next = self.group.val();
        self.margins.write_clock.next = self.clock.val();
        self.margins.write_address.next = self.group.val();
        self.margins.write_enable.next = self.done.val();
        self.margins.write_data.next = self.margin.q.val();
        if self.kept.q.val() {
            self.margins.write_data.next = self.margin.q.val() + self.best.q.val();
        }
        self.rests.read_clock.next = self.clock.val();
        self.rests.read_address.next = self.group.val();
        self.rests.write_clock.next = self.clock.val();
        self.rests.write_address.next = self.group.val();
        self.rests.write_enable.next = self.done.val();
        self.rests.write_data.next = self.rest.q.val();
        if self.kept.q.val() {
            self.rests.write_data.next = self.ring.val().rest_after_jump;
        }

        match self.step.q.val() {
            Step::Idle => {
                if self.run.val() {
                    self.step.d.next = Step::Load;
                }
            }
            Step::Load => {
                self.margin.d.next = self.ring.val().centre;
                self.rest.d.next = 0.into();
                if self.begun.val() {
                    self.margin.d.next = self.margins.read_data.val();
                    self.rest.d.next = self.rests.read_data.val();
                }
                if self.slips.val() & !self.turns.val() {
                    self.margin.d.next = self.margin.d.val() - 1;
                }
                self.kept.d.next = false;
                self.step.d.next = Step::Measure;
                if self.turns.val() {
                    self.step.d.next = Step::Turn;
                }
            }
            Step::Turn => {
                // `slots - margin - slips`. Verilog would widen a `!` inside the cast before inverting.
                self.margin.d.next = self.ring.val().slots
                    + !self.margin.q.val()
                    + (bit_cast::<16, 1>(self.slips.val().into()) ^ 1);
                self.step.d.next = Step::Measure;
            }
            Step::Measure => {
                self.drift.d.next = 0.into();
                if self.margin.q.val() < self.ring.val().centre {
                    self.drift.d.next = self.ring.val().centre - self.margin.q.val();
                }
                self.step.d.next = Step::Decide;
            }
            Step::Decide => {
                self.urgent.d.next = self.drift.q.val() > self.ring.val().urgent_drift;
                self.forced.d.next = self.drift.q.val() >= self.ring.val().forced_drift;
                self.impatience.d.next =
                    bit_cast::<3, 16>(self.drift.q.val() >> self.ring.val().patience_bits);
                self.shortest.d.next = self.drift.q.val() >> 1;
                self.length.d.next = self.drift.q.val() + self.ring.val().leeway;
                self.step.d.next = Step::Store;
                if self.rest.q.val().any() {
                    self.rest.d.next = self.rest.q.val() - 1;
                } else if self.drift.q.val() >= self.ring.val().leeway {
                    self.step.d.next = Step::Bound;
                }
                if self.forced.d.val() {
                    self.step.d.next = Step::Bound;
                }
            }
            Step::Bound => {
                if self.shortest.q.val() < (self.ring.val().leeway << 1) {
                    self.shortest.d.next = self.ring.val().leeway << 1;
                }
                if self.length.q.val() >= self.ring.val().centre {
                    self.length.d.next = self.ring.val().centre - 1;
                }
                // A forced jump happens even if the search keeps nothing.
                self.best.d.next = self.length.d.val();
                self.kept.d.next = self.forced.q.val();
                self.step.d.next = Step::Search;
            }
            Step::Search => {
                if self.offer.keep.val() {
                    self.best.d.next = self.length.q.val();
                    self.kept.d.next = true;
                }
                if self.offer.advance.val() & !self.offer.is_last.val() {
                    self.length.d.next = self.length.q.val() - 1;
                }
                if self.offer.close.val() | !self.run.val() {
                    self.step.d.next = Step::Store;
                    if self.offer.compared.val() {
                        self.rest.d.next = self.ring.val().rest_after_refusal;
                    }
                }
            }
            _ => {
                self.step.d.next = Step::Idle;
            }
        }
    }
}
