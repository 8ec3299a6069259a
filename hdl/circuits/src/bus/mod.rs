//! Front ends that put the registers on a processor's bus.
//!
//! A slave turns its bus's cycles into one [`Access`] at a time for a [`Mailbox`], which queues
//! the writes, serves the reads and raises the interrupt.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

mod axi_lite;
mod courier;
mod interrupts;
mod mailbox;
mod wishbone;

use ferrotone_contract::bus;
use rust_hdl_core::prelude::*;

pub use self::axi_lite::{AxiLiteSlave, AxiLiteSlavePort};
pub use self::interrupts::Alerts;
pub use self::mailbox::Mailbox;
pub use self::wishbone::{WishboneSlave, WishboneSlavePort};

/// The number of a pair of register words.
pub type PairAddress = Bits<{ bus::ADDRESS_BITS as usize - 2 }>;
/// Two register words, the one at the even address in the low half.
pub type Pair = Bits<32>;

/// A read or write, which holds until `done`. One that is withdrawn gets no `done`.
#[derive(LogicInterface, Default)]
#[join = "AccessSocket"]
pub struct Access {
    pub valid: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, PairAddress>,
    /// A bit for each byte that is written.
    pub select: Signal<Out, Bits<4>>,
    pub write_data: Signal<Out, Pair>,
    /// High for one cycle. Another access may start in the next.
    pub done: Signal<In, Bit>,
    /// With `done`: the write was refused.
    pub refused: Signal<In, Bit>,
    /// Holds from `done` until the next read.
    pub read_data: Signal<In, Pair>,
}

#[derive(LogicInterface, Default)]
#[join = "Access"]
pub struct AccessSocket {
    pub valid: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, PairAddress>,
    pub select: Signal<In, Bits<4>>,
    pub write_data: Signal<In, Pair>,
    pub done: Signal<Out, Bit>,
    pub refused: Signal<Out, Bit>,
    pub read_data: Signal<Out, Pair>,
}

/// The pair that holds `register`.
fn pair_of(register: ferrotone_contract::Register) -> Constant<PairAddress> {
    crate::shorthand::constant(usize::from(register.address / 2))
}
