//! Short ways to write the constructors of blocks.

use rust_hdl_core::prelude::*;

/// A block with the fields given first, and those after the `;` at their defaults.
macro_rules! block {
    ($($field:ident $(: $value:expr)?),* ; $($rest:ident)*) => {
        Self { $($field $(: $value)?,)* $($rest: Default::default(),)* }
    };
}
pub(crate) use block;

pub fn constant<const N: usize>(value: usize) -> Constant<Bits<N>> {
    Constant::new(bits(value as u64))
}

pub fn several<T: Default>(count: usize) -> Vec<T> {
    std::iter::repeat_with(T::default).take(count).collect()
}

/// An input that a parent need not drive. It is then low.
pub fn open_input() -> Signal<In, Bit> {
    let mut input = Signal::default();
    input.connect();
    input
}
