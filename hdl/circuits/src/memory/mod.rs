//! Adapters from the engine's [`BurstPort`](crate::ports::BurstPort) to other memory ports.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

mod axi;
mod beats;
mod wishbone;
mod word_by_word;

pub use self::axi::{AxiMaster, AxiMasterPort};
pub use self::wishbone::{WishboneMaster, WishboneMasterPort};
pub use self::word_by_word::WordByWord;
