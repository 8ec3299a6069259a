//! Rust-HDL's parts, whose widths are types, at widths that are known only when generating.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::{DFF, RAM};

use crate::state::WORD_BITS;

macro_rules! with_const {
    ($n:ident = $width:expr, $make:expr, [$($each:literal)+]) => {
        match $width {
            $($each => {
                const $n: usize = $each;
                $make
            })+
            other => panic!("the generator has no part of {other} bits"),
        }
    };
    ($n:ident = $width:expr, $make:expr) => {
        with_const!($n = $width, $make, [
            1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
            33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60
        ])
    };
}

pub(super) type Part = Box<dyn Block + Send>;

pub(super) fn signal<D: Direction + Send + 'static>(width: u32) -> Part {
    let mut signal: Part = with_const!(N = width, Box::new(Signal::<D, Bits<N>>::default()));
    signal.connect();
    signal
}

pub(super) fn register(width: u32) -> Part {
    with_const!(N = width, {
        let mut register = DFF::<Bits<N>>::default();
        register.clock.connect();
        register.d.connect();
        Box::new(register)
    })
}

pub(super) fn ram(address_bits: u32) -> Part {
    fn connected<const N: usize>() -> Part {
        let mut ram = RAM::<Bits<{ WORD_BITS as usize }>, N>::default();
        ram.read_clock.connect();
        ram.read_address.connect();
        ram.write_clock.connect();
        ram.write_address.connect();
        ram.write_data.connect();
        ram.write_enable.connect();
        Box::new(ram)
    }
    with_const!(N = address_bits, connected::<N>(), [1 2 3 4 5 6 7 8 9 10 11 12])
}

/// `number` modulo `2^width`.
pub(super) fn literal(number: i128, width: u32) -> VerilogLiteral {
    let pattern = number.rem_euclid(1 << width) as u64;
    with_const!(N = width, bits::<N>(pattern).into())
}
