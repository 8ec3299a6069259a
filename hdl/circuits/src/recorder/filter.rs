//! The anti-alias filter: a Farrow structure on one multiplier, a tap a cycle.
//!
//! After each branch the same multiplier scales the sum by the position between input samples, and
//! the next branch adds to that (Horner's rule).

use ferrotone_contract::recorder::table::{self, COEFFICIENT_BITS, INDEX_BITS, POSITION_BITS};
use ferrotone_contract::recorder::{CONTROL, HISTORY_BITS, LAST_BRANCH, LAST_TAP};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::setting::{HostWrite, Setting};
use crate::shorthand::block;

const BRANCH_BITS: usize = LAST_BRANCH.bits as usize;
type Slot = Bits<HISTORY_BITS>;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(COEFFICIENT_BITS == 14 && POSITION_BITS == 15);

/// `Sum` issues one branch's taps. `Fetch` and `Multiply` wait for the last of them to reach the sum,
/// and `Scale` multiplies that by the position, unless the branch was the last.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Step {
    Idle,
    Sum,
    Fetch,
    Multiply,
    Scale,
}

#[derive(LogicBlock)]
pub struct Filter {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    /// Each channel has half of the history, not all of it.
    pub stereo: Signal<In, Bit>,
    /// Stores `sample` for the coming frame.
    pub store: Signal<In, Bit>,
    pub store_right: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    /// Makes the stored frame the newest that the taps see.
    pub advance: Signal<In, Bit>,
    /// Starts to fill the history with `sample`.
    pub wipe: Signal<In, Bit>,
    pub wiping: Signal<Out, Bit>,
    /// Starts a sum. `right` and `position` must then hold until `idle`.
    pub start: Signal<In, Bit>,
    pub right: Signal<In, Bit>,
    pub position: Signal<In, Word>,
    pub idle: Signal<Out, Bit>,
    /// Holds while `idle`.
    pub result: Signal<Out, Word>,
    last_tap: Setting<HISTORY_BITS>,
    last_branch: Setting<BRANCH_BITS>,
    history: RAM<Word, HISTORY_BITS>,
    coefficients: RAM<Word, INDEX_BITS>,
    head: DFF<Slot>,
    wipe_under_way: DFF<Bit>,
    step: DFF<Step>,
    tap: DFF<Slot>,
    branch: DFF<Bits<BRANCH_BITS>>,
    index: DFF<Bits<INDEX_BITS>>,
    fetched: DFF<Bit>,
    signal: DFF<Word>,
    weight: DFF<Word>,
    sum: DFF<Bits<32>>,
    product: Signal<Local, Signed<32>>,
    slot: Signal<Local, Slot>,
    scaling: Signal<Local, Bit>,
    table_base: Constant<Word>,
    table_mask: Constant<Word>,
    right_half: Constant<Slot>,
    rounding: Constant<Bits<32>>,
}

impl Default for Filter {
    fn default() -> Self {
        block! {
            last_tap: Setting::flag(CONTROL, LAST_TAP),
            last_branch: Setting::flag(CONTROL, LAST_BRANCH),
            table_base: Constant::new(bits(table::PAGE.base.into())),
            table_mask: Constant::new(!bits((1 << INDEX_BITS) - 1)),
            right_half: Constant::new(bits(1 << (HISTORY_BITS - 1))),
            rounding: Constant::new(bits(1 << (COEFFICIENT_BITS - 1)));
            clock host stereo store store_right sample advance wipe wiping start right position idle
            result history coefficients head wipe_under_way step tap branch index fetched signal
            weight sum product slot scaling
        }
    }
}

impl Logic for Filter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, wipe_under_way, step, tap, branch, index);
        dff_setup!(self, clock, fetched, signal, weight, sum);
        clock!(self, clock, last_tap, last_branch);
        self.last_tap.host.next = self.host.val();
        self.last_branch.host.next = self.host.val();

        self.coefficients.write_clock.next = self.clock.val();
        self.coefficients.write_address.next = bit_cast::<INDEX_BITS, 16>(self.host.val().address);
        self.coefficients.write_data.next = self.host.val().data;
        self.coefficients.write_enable.next = self.host.val().strobe
            & ((self.host.val().address & self.table_mask.val()) == self.table_base.val());
        self.coefficients.read_clock.next = self.clock.val();
        self.coefficients.read_address.next = self.index.q.val();

        if self.advance.val() | self.wipe_under_way.q.val() {
            self.head.d.next = self.head.q.val() + 1;
        }
        if self.head.q.val().all() {
            self.wipe_under_way.d.next = false;
        }
        if self.wipe.val() {
            self.head.d.next = 0.into();
            self.wipe_under_way.d.next = true;
        }
        self.wiping.next = self.wipe_under_way.q.val();

        self.slot.next = self.head.q.val();
        if self.stereo.val() & !self.wipe_under_way.q.val() {
            self.slot.next = self.slot.val() & !self.right_half.val();
            if self.store_right.val() {
                self.slot.next = self.slot.val() | self.right_half.val();
            }
        }
        self.history.write_clock.next = self.clock.val();
        self.history.write_address.next = self.slot.val();
        self.history.write_data.next = self.sample.val();
        self.history.write_enable.next = self.store.val() | self.wipe_under_way.q.val();

        self.slot.next = self.head.q.val() + !self.tap.q.val();
        if self.stereo.val() {
            self.slot.next = self.slot.val() & !self.right_half.val();
            if self.right.val() {
                self.slot.next = self.slot.val() | self.right_half.val();
            }
        }
        self.history.read_clock.next = self.clock.val();
        self.history.read_address.next = self.slot.val();

        self.tap.d.next = 0.into();
        self.fetched.d.next = false;
        self.scaling.next = false;
        match self.step.q.val() {
            Step::Sum => {
                self.fetched.d.next = true;
                self.tap.d.next = self.tap.q.val() + 1;
                self.index.d.next = self.index.q.val() + 1;
                if self.tap.q.val() == self.last_tap.value.val() {
                    self.step.d.next = Step::Fetch;
                }
            }
            Step::Fetch => self.step.d.next = Step::Multiply,
            Step::Multiply => {
                self.step.d.next = Step::Scale;
                if self.branch.q.val() == self.last_branch.value.val() {
                    self.step.d.next = Step::Idle;
                }
            }
            Step::Scale => {
                self.scaling.next = true;
                self.branch.d.next = self.branch.q.val() + 1;
                self.step.d.next = Step::Sum;
            }
            _ => {
                self.branch.d.next = 0.into();
                self.index.d.next = 0.into();
                if self.start.val() {
                    self.step.d.next = Step::Sum;
                }
            }
        }
        if self.wipe.val() {
            self.step.d.next = Step::Idle;
        }
        self.idle.next = self.step.q.val() == Step::Idle;

        // The sum never stands still: between taps it adds a product of zero.
        self.signal.d.next = self.history.read_data.val();
        self.weight.d.next = 0.into();
        if self.scaling.val() {
            self.signal.d.next = self.sum.q.val().get_bits::<16>(15);
            self.weight.d.next = self.position.val();
        } else if self.fetched.q.val() {
            self.weight.d.next = self.coefficients.read_data.val();
        }
        self.product.next = signed_cast(self.signal.q.val()) * signed_cast(self.weight.q.val());
        self.sum.d.next = self.sum.q.val() + unsigned_cast(self.product.val());
        if self.scaling.val() | self.start.val() {
            self.sum.d.next = self.rounding.val();
        }

        self.result.next = self.sum.q.val().get_bits::<16>(14);
        if self.sum.q.val().get_bits::<3>(29).any() & !self.sum.q.val().get_bits::<3>(29).all() {
            self.result.next = 0x7fff.into();
            if self.sum.q.val().get_bit(31) {
                self.result.next = 0x8000.into();
            }
        }
    }
}
