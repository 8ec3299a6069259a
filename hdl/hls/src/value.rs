//! Exact integer arithmetic on wires. Nothing wraps unless [`Value::low`] asks for it.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use super::graph::{NodeId, Op};
use super::{Graph, Range};

/// An integer that the circuit computes. A condition is a value of 0 or 1.
#[derive(Clone, Copy)]
pub struct Value<'g> {
    pub(super) graph: &'g Graph,
    pub(super) id: NodeId,
}

/// A [`Value`] or a number.
pub trait Operand<'g> {
    /// The operand as a value of `graph`.
    fn value(self, graph: &'g Graph) -> Value<'g>;
}

impl<'g> Operand<'g> for Value<'g> {
    fn value(self, _: &'g Graph) -> Value<'g> {
        self
    }
}

impl<'g> Operand<'g> for i128 {
    fn value(self, graph: &'g Graph) -> Value<'g> {
        graph.constant(self)
    }
}

impl<'g> Value<'g> {
    /// Every value that this can take.
    pub fn range(self) -> Range {
        self.graph.nodes.borrow()[self.id].range
    }

    /// Names the value in the Verilog and the report, unless it has a name.
    pub fn named(self, name: &str) -> Self {
        self.graph.nodes.borrow_mut()[self.id].label.get_or_insert_with(|| name.to_owned());
        self
    }

    /// The value modulo `2^bits`.
    pub fn low(self, bits: u32) -> Self {
        self.reinterpreted(Range::unsigned(bits))
    }

    /// The low `bits` bits, read as two's complement.
    pub fn low_signed(self, bits: u32) -> Self {
        self.reinterpreted(Range::signed(bits))
    }

    /// Bit `index`, as a condition.
    pub fn bit(self, index: u32) -> Self {
        (self >> index).low(1)
    }

    /// The same value, for a caller who knows that it lies in `range` whenever it is used.
    /// Ranges alone cannot tell that of, say, a weighted mean.
    pub fn within(self, range: Range) -> Self {
        self.reinterpreted(self.range().intersection(range))
    }

    /// This value above the `bits` bits of `low`, at no cost.
    pub fn above(self, low: impl Operand<'g>, bits: u32) -> Self {
        let low = low.value(self.graph);
        assert!(Range::unsigned(bits).contains(low.range()), "the low part fits its bits");
        self.binary(Op::Join(bits), low, |high, low| (high << bits) + low)
    }

    /// This condition in each of `bits` bits, at no cost.
    pub fn repeated(self, bits: u32) -> Self {
        assert!(Range::BIT.contains(self.range()), "a condition is 0 or 1");
        self.low_signed(1).low(bits)
    }

    /// Whether the value is below zero.
    pub fn is_negative(self) -> Self {
        self.bit(self.range().signed_width() - 1)
    }

    /// Whether the value is below `other`.
    pub fn below(self, other: impl Operand<'g>) -> Self {
        (self - other).is_negative()
    }

    /// Whether the value is `other`.
    pub fn equals(self, other: impl Operand<'g>) -> Self {
        self.graph.apply(Op::Equal, &[self, other.value(self.graph)], Range::BIT)
    }

    /// `then` if this condition holds, else `otherwise`.
    pub fn select(self, then: impl Operand<'g>, otherwise: impl Operand<'g>) -> Self {
        assert!(Range::BIT.contains(self.range()), "a condition is 0 or 1");
        let (then, otherwise) = (then.value(self.graph), otherwise.value(self.graph));
        match self.as_constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => {
                let range = then.range().union(otherwise.range());
                self.graph.apply(Op::Select, &[self, then, otherwise], range)
            }
        }
    }

    /// The nearest value that `bits` bits of two's complement hold.
    pub fn saturated(self, bits: u32) -> Self {
        let limits = Range::signed(bits);
        if limits.contains(self.range()) {
            return self;
        }
        let excess = self >> (bits - 1);
        let fits = excess.equals(0) | excess.equals(-1);
        fits.select(self.low_signed(bits), self.is_negative().select(limits.min, limits.max))
    }

    fn as_constant(self) -> Option<i128> {
        let Range { min, max } = self.range();
        (min == max).then_some(min)
    }

    fn reinterpreted(self, range: Range) -> Self {
        match self.as_constant() {
            _ if range.contains(self.range()) => self,
            Some(number) => {
                let wrapped = (number - range.min).rem_euclid(1 << range.width()) + range.min;
                self.graph.constant(wrapped)
            }
            None => self.graph.apply(Op::Slice(0), &[self], range),
        }
    }

    fn binary(self, op: Op, other: Self, exact: impl Fn(i128, i128) -> i128) -> Self {
        self.graph.apply(op, &[self, other], self.range().combine(other.range(), exact))
    }

    fn bitwise(self, op: Op, other: Self, exact: fn(i128, i128) -> i128) -> Self {
        if let (Some(a), Some(b)) = (self.as_constant(), other.as_constant()) {
            return self.graph.constant(exact(a, b));
        }
        if op == Op::Xor && other.as_constant() == Some(-1) {
            return self.binary(op, other, exact);
        }
        let ranges = [self.range(), other.range()];
        let masks = ranges.into_iter().filter(|range| op == Op::And && !range.is_signed());
        let narrowest = masks.map(|mask| mask.max).min().map(|max| Range::new(0, max));
        let range = narrowest.unwrap_or(ranges[0].union(ranges[1]).filled());
        self.graph.apply(op, &[self, other], range)
    }

    /// A product from as many hard multiplications as its operands need.
    fn product(self, other: Self) -> Self {
        let most = self.graph.target.fabric.multiplier_bits as u32;
        let width = |value: &Self| value.range().signed_width();
        let (narrow, wide) =
            if width(&self) < width(&other) { (self, other) } else { (other, self) };
        if Range::BIT.contains(narrow.range()) {
            return narrow.select(wide, 0);
        }
        if width(&wide) <= most {
            return wide.binary(Op::Multiply, narrow, Mul::mul);
        }
        let split = most - 1;
        let (low, high) = (wide.low(split).product(narrow), (wide >> split).product(narrow));
        let exact = self.range().combine(other.range(), Mul::mul);
        (high + (low >> split)).above(low.low(split), split).within(exact)
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident = |$a:ident, $b:ident| $body:expr;)+) => {$(
        impl<'g, T: Operand<'g>> $trait<T> for Value<'g> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                let ($a, $b) = (self, other.value(self.graph));
                $body
            }
        }
    )+};
}

operators! {
    Add::add = |a, b| a.binary(Op::Add, b, Add::add);
    Sub::sub = |a, b| a.binary(Op::Subtract, b, Sub::sub);
    Mul::mul = |a, b| a.product(b);
    BitAnd::bitand = |a, b| a.bitwise(Op::And, b, BitAnd::bitand);
    BitOr::bitor = |a, b| a.bitwise(Op::Or, b, BitOr::bitor);
    BitXor::bitxor = |a, b| a.bitwise(Op::Xor, b, BitXor::bitxor);
}

/// The opposite of a condition.
impl Not for Value<'_> {
    type Output = Self;

    fn not(self) -> Self {
        assert!(Range::BIT.contains(self.range()), "a condition is 0 or 1");
        self ^ 1
    }
}

impl Shl<u32> for Value<'_> {
    type Output = Self;

    fn shl(self, bits: u32) -> Self {
        if bits == 0 { self } else { self.above(0, bits) }
    }
}

/// Division by a power of two, rounding down.
impl Shr<u32> for Value<'_> {
    type Output = Self;

    fn shr(self, bits: u32) -> Self {
        let range = self.range();
        match bits.min(range.signed_width() - 1) {
            0 => self,
            bits => {
                let shifted = Range::new(range.min >> bits, range.max >> bits);
                self.graph.apply(Op::Slice(bits), &[self], shifted)
            }
        }
    }
}
