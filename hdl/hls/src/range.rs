//! The values that a wire can carry, from which its width follows.

/// The integers from `min` to `max`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The least value.
    pub min: i128,
    /// The greatest value.
    pub max: i128,
}

impl Range {
    /// False or true.
    pub const BIT: Self = Self::unsigned(1);

    /// The integers from `min` to `max`.
    pub const fn new(min: i128, max: i128) -> Self {
        assert!(min <= max, "a range holds at least one value");
        Self { min, max }
    }

    /// All that `bits` bits hold with no sign.
    pub const fn unsigned(bits: u32) -> Self {
        Self::new(0, (1 << bits) - 1)
    }

    /// All that `bits` bits hold in two's complement.
    pub const fn signed(bits: u32) -> Self {
        Self::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    }

    /// Whether the range needs a sign bit.
    pub const fn is_signed(self) -> bool {
        self.min < 0
    }

    /// The fewest bits that hold the range.
    pub fn width(self) -> u32 {
        (self.signed_width() - u32::from(!self.is_signed())).max(1)
    }

    /// The fewest bits that hold the range in two's complement.
    pub fn signed_width(self) -> u32 {
        let magnitude = self.max.max(!self.min).max(0);
        i128::BITS - magnitude.leading_zeros() + 1
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    /// The range of an operation that takes its extremes where its operands do.
    pub(super) fn combine(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Self {
        let corners = [self.min, self.max].map(|a| [other.min, other.max].map(|b| operation(a, b)));
        let corners = corners.as_flattened().iter().map(|&corner| Self::new(corner, corner));
        corners.reduce(Self::union).expect("there are four corners")
    }

    /// All that the range's bits could hold.
    pub(super) fn filled(self) -> Self {
        if self.is_signed() { Self::signed(self.width()) } else { Self::unsigned(self.width()) }
    }
}

#[cfg(test)]
mod tests {
    use super::Range;

    #[test]
    fn widths_are_the_least_that_hold_the_range() {
        let cases = [(0, 0, 1), (0, 1, 1), (0, 256, 9), (-1, 0, 1), (-128, 127, 8), (-128, 128, 9)];
        for (min, max, width) in cases.into_iter().chain([(-129, -100, 9), (200, 255, 8)]) {
            assert_eq!(Range::new(min, max).width(), width, "{min} to {max}");
        }
    }
}
