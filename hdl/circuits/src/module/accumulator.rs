//! The note engine's arithmetic.

use ferrotone_contract::module::bank::RAMP_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::instruction::Op;
use crate::ports::Word;
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(RAMP_BITS == 3);

#[derive(LogicBlock)]
pub struct Accumulator {
    pub clock: Signal<In, Clock>,
    pub op: Signal<In, Op>,
    /// It counts in an instruction's first cycle only.
    pub operand: Signal<In, Word>,
    pub is_first: Signal<In, Bit>,
    /// A product is not ready yet.
    pub busy: Signal<Out, Bit>,
    /// Takes `news` as it is.
    pub take: Signal<In, Bit>,
    pub news: Signal<In, Word>,
    pub value: Signal<Out, Word>,
    word: DFF<Word>,
    /// Of the last sum: whether its terms had the same sign, and the first one's.
    were_alike: DFF<Bit>,
    was_negative: DFF<Bit>,
    /// These have no enable, so that a hard multiplier absorbs them.
    left: DFF<Word>,
    right: DFF<Word>,
    product: DFF<Bits<32>>,
    multiplying: DFF<Bits<2>>,
    wide: Signal<Local, Signed<32>>,
    term: Signal<Local, Word>,
    carry: Signal<Local, Word>,
    multiplies: Signal<Local, Bit>,
    ones: Constant<Word>,
}

impl Default for Accumulator {
    fn default() -> Self {
        block! {
            ones: constant(0xffff);
            clock op operand is_first busy take news value word were_alike was_negative left right
            product multiplying wide term carry multiplies
        }
    }
}

impl Logic for Accumulator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, word, were_alike, was_negative, left, right, product, multiplying);
        self.value.next = self.word.q.val();
        self.left.d.next = self.word.q.val();
        self.right.d.next = self.operand.val();
        self.wide.next = signed_cast(self.left.q.val()) * signed_cast(self.right.q.val());
        self.product.d.next = unsigned_cast(self.wide.val());
        self.multiplies.next = (self.op.val() == Op::Times)
            | (self.op.val() == Op::Upper)
            | (self.op.val() == Op::Scale)
            | (self.op.val() == Op::Ramp);
        self.multiplying.d.next = (self.multiplying.q.val() << 1)
            .replace_bit(0, self.multiplies.val() & self.is_first.val());
        self.busy.next = self.multiplies.val() & !self.multiplying.q.val().get_bit(1);

        self.term.next = self.operand.val();
        self.carry.next = 0.into();
        if self.op.val() == Op::Subtract {
            self.term.next = self.operand.val() ^ self.ones.val();
            self.carry.next = 1.into();
        }
        self.were_alike.d.next = self.word.q.val().get_bit(15) == self.term.val().get_bit(15);
        self.was_negative.d.next = self.word.q.val().get_bit(15);

        if self.take.val() {
            self.word.d.next = self.news.val();
        }
        if self.multiplying.q.val().get_bit(1) {
            match self.op.val() {
                Op::Times => self.word.d.next = self.product.q.val().get_bits::<16>(0),
                Op::Upper => self.word.d.next = self.product.q.val().get_bits::<16>(16),
                Op::Scale => self.word.d.next = self.product.q.val().get_bits::<16>(15),
                _ => {
                    self.word.d.next = self.product.q.val().get_bits::<16>(3);
                    if self.product.q.val().get_bit(31) {
                        self.word.d.next = 0.into();
                    } else if self.product.q.val().get_bits::<13>(18).any() {
                        self.word.d.next = 0x7fff.into();
                    }
                }
            }
        }
        match self.op.val() {
            Op::Load => self.word.d.next = self.operand.val(),
            Op::And => self.word.d.next = self.word.q.val() & self.operand.val(),
            Op::Or => self.word.d.next = self.word.q.val() | self.operand.val(),
            Op::Xor => self.word.d.next = self.word.q.val() ^ self.operand.val(),
            Op::Saturate => {
                if self.were_alike.q.val()
                    & (self.was_negative.q.val() != self.word.q.val().get_bit(15))
                {
                    self.word.d.next = 0x7fff.into();
                    if self.was_negative.q.val() {
                        self.word.d.next = 0x8000.into();
                    }
                }
            }
            Op::Floor => {
                if self.word.q.val().get_bit(15) {
                    self.word.d.next = 0.into();
                }
            }
            Op::Power => {
                self.word.d.next = self.ones.val() << (self.word.q.val().get_bits::<4>(12) ^ 8);
            }
            _ => {}
        }
        if (self.op.val() == Op::Add) | (self.op.val() == Op::Subtract) {
            self.word.d.next = self.word.q.val() + self.term.val() + self.carry.val();
        }
    }
}
