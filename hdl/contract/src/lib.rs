//! What the circuits, the model and the driver agree on, each thing declared once: the board
//! table, the [`CoreSpec`], the register map and the wire protocol.

mod board;
pub mod bus;
pub mod control;
pub mod correlator;
pub mod effects;
pub mod identity;
mod kaiser;
mod manual;
mod map;
pub mod module;
pub mod program;
pub mod protocol;
pub mod recorder;
mod register;
mod spec;
pub mod splicer;
pub mod voice;

pub use board::{BOARDS, Board, Bridge, Fabric, Family, SampleMemory, UnknownBoard};
pub use identity::Identity;
pub use manual::register_manual;
pub use map::RegisterMap;
pub use register::{Access, Flag, Page, Register};
pub use spec::{AudioPort, Bus, CoreSpec, Interpolation, Interpolator, MemoryBus, SpecError};

/// Every page of the register map, in address order.
pub static PAGES: &[&Page] = &[
    &identity::PAGE,
    &control::PAGE,
    &bus::PAGE,
    &correlator::PAGE,
    &splicer::PAGE,
    &recorder::PAGE,
    &program::PAGE,
    &program::deck::PAGE,
    &effects::PAGE,
    &recorder::table::PAGE,
    &program::log::PAGE,
    &module::PAGE,
    &voice::PAGE,
    &voice::extra::PAGE,
];
