//! The voices: one datapath that serves each in turn, with their state in block RAM.
//!
//! The units are arithmetic on [`hls`](crate::hls) values. [`datapath`] joins them, and the
//! scheduler decides what happens in which cycle. On a memory of fixed latency that gives one
//! pipeline, in [`Voices`]; on any other, two with the sample lines between them, in [`LinedVoices`].

mod address_generator;
mod amplifier;
mod datapath;
mod direct;
mod dirty;
mod envelope;
mod filler;
mod filter;
mod interpolator;
pub mod line;
mod lined;
mod loop_comparators;
mod page;
mod pitch_adder;
mod sinc_table;
mod slots;
mod staleness;

use ferrotone_contract::voice;
use rust_hdl_core::prelude::*;

pub use self::datapath::graphs;
pub use self::direct::Voices;
pub use self::dirty::Stored;
pub use self::filler::Burst;
pub use self::lined::LinedVoices;
pub use self::slots::{NoVoices, SendsIn, SendsOut, ShareIn, ShareOut, Slots, TurnOut};

/// The number of a voice.
pub type VoiceIndex = Bits<{ voice::MAX_VOICES.ilog2() as usize }>;
/// A number of voices.
pub type VoiceCount = Bits<{ voice::MAX_VOICES.ilog2() as usize + 1 }>;
/// The number of an output bus.
pub type BusIndex = Bits<{ voice::BUS.bits as usize }>;
/// A signed sample with [`voice::DEEP_BITS`] below its lowest, or a sum of them.
pub type Sum = Bits<35>;
/// What a voice sends to an effect, with [`voice::GUARD_BITS`], or a sum of those.
pub type Send = Bits<32>;
