//! What the circuits, the model and the driver agree on, each thing declared once.

mod board;

pub use board::{BOARDS, Board, Fabric, Family, SampleMemory, UnknownBoard};
