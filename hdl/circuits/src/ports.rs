//! The bundles of wires that join the core's blocks, each with its mate.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

use rust_hdl_core::prelude::*;

/// A byte on the link.
pub type Byte = Bits<8>;
/// A register or memory word, or a sample in two's complement.
pub type Word = Bits<16>;
/// A waveform address. A core with less memory ignores the upper bits.
pub type Address = Bits<ADDRESS_BITS>;
/// Width of [`Address`].
pub const ADDRESS_BITS: usize = 24;

/// The sending end of a stream. An item moves in each cycle with `valid` and `ready` both high.
#[derive(LogicInterface, Default)]
#[join = "Sink"]
pub struct Source<T: Synth> {
    /// The item.
    pub data: Signal<Out, T>,
    /// There is an item.
    pub valid: Signal<Out, Bit>,
    /// The sink takes it.
    pub ready: Signal<In, Bit>,
}

/// The receiving end of a stream.
#[derive(LogicInterface, Default)]
#[join = "Source"]
pub struct Sink<T: Synth> {
    /// The item.
    pub data: Signal<In, T>,
    /// There is an item.
    pub valid: Signal<In, Bit>,
    /// The sink takes it.
    pub ready: Signal<Out, Bit>,
}

/// A unit's registers. Every unit sees every access.
///
/// `address` is steady from a cycle before a write until the write, and for two cycles before the
/// host takes `read_data`. Reading has no side effect.
#[derive(LogicInterface, Default)]
pub struct RegisterPort {
    /// The word addressed.
    pub address: Signal<In, Word>,
    /// High for one cycle to write it.
    pub write: Signal<In, Bit>,
    /// What to write.
    pub write_data: Signal<In, Word>,
    /// The word, at most one cycle after its address; zero if it is another unit's.
    pub read_data: Signal<Out, Word>,
}

/// A unit's way into waveform memory, between the voices' sweeps.
///
/// Hold `request`, `write`, `address` and `write_data` until `grant`. Reads come back in order.
#[derive(LogicInterface, Default)]
#[join = "MemoryServer"]
pub struct MemoryClient {
    /// An access is wanted.
    pub request: Signal<Out, Bit>,
    /// It is a write.
    pub write: Signal<Out, Bit>,
    /// Where.
    pub address: Signal<Out, Address>,
    /// What to write.
    pub write_data: Signal<Out, Word>,
    /// High for the one cycle in which the access is taken.
    pub grant: Signal<In, Bit>,
    /// High for the one cycle in which `read_data` answers one of this client's reads.
    pub read_valid: Signal<In, Bit>,
    /// What was read.
    pub read_data: Signal<In, Word>,
}

/// The arbiter's end of a [`MemoryClient`].
#[derive(LogicInterface, Default)]
#[join = "MemoryClient"]
pub struct MemoryServer {
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Address>,
    pub write_data: Signal<In, Word>,
    pub grant: Signal<Out, Bit>,
    pub read_valid: Signal<Out, Bit>,
    pub read_data: Signal<Out, Word>,
}

/// The core's port to the board's waveform memory.
///
/// Timing is static and comes from the board table: requests are at least `access_cycles` apart,
/// and `read_data` answers exactly `read_latency` cycles after its request.
#[derive(LogicInterface, Default)]
#[join = "MemoryChip"]
pub struct MemoryPort {
    /// An access starts in this cycle.
    pub request: Signal<Out, Bit>,
    /// It is a write.
    pub write: Signal<Out, Bit>,
    /// Where.
    pub address: Signal<Out, Address>,
    /// What to write.
    pub write_data: Signal<Out, Word>,
    /// The voices are playing and cannot wait, so the memory must not start a refresh.
    pub reserved: Signal<Out, Bit>,
    /// The memory will serve a request, or a reservation, in the next cycle.
    pub ready: Signal<In, Bit>,
    /// What was read.
    pub read_data: Signal<In, Word>,
}

/// The memory's end of a [`MemoryPort`].
#[derive(LogicInterface, Default)]
#[join = "MemoryPort"]
pub struct MemoryChip {
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Address>,
    pub write_data: Signal<In, Word>,
    pub reserved: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub read_data: Signal<Out, Word>,
}

/// A stereo sample that a block gives.
#[derive(LogicInterface, Default)]
#[join = "StereoIn"]
pub struct StereoOut {
    /// The left channel.
    pub left: Signal<Out, Word>,
    /// The right channel.
    pub right: Signal<Out, Word>,
}

/// A stereo sample that a block takes.
#[derive(LogicInterface, Default)]
#[join = "StereoOut"]
pub struct StereoIn {
    /// The left channel.
    pub left: Signal<In, Word>,
    /// The right channel.
    pub right: Signal<In, Word>,
}

/// What the core shows of itself.
#[derive(LogicInterface, Default)]
pub struct Status {
    /// A host has attached since the last reset.
    pub attached: Signal<Out, Bit>,
    /// Frames run at the audio rate.
    pub running: Signal<Out, Bit>,
    /// An output has saturated since the host last cleared the events.
    pub clipped: Signal<Out, Bit>,
    /// High for one cycle after each damaged packet.
    pub link_error: Signal<Out, Bit>,
}

/// The splicer's use of the correlator, whose other settings stay the host's.
#[derive(LogicInterface, Default)]
#[join = "SearchServer"]
pub struct SearchClient {
    /// Searches are at `address`, and not at the host's.
    pub claim: Signal<Out, Bit>,
    /// The first sample compared; steady during a search.
    pub address: Signal<Out, Address>,
    /// High for one cycle to search.
    pub start: Signal<Out, Bit>,
    /// High from the cycle after `start` until the results are ready.
    pub busy: Signal<In, Bit>,
    /// The period, in 256ths of a frame.
    pub period: Signal<In, Bits<24>>,
    /// Whether it is valid.
    pub valid: Signal<In, Bit>,
    /// The number of channels, less one.
    pub last_channel: Signal<In, Bits<10>>,
}

/// The correlator's end of a [`SearchClient`].
#[derive(LogicInterface, Default)]
#[join = "SearchClient"]
pub struct SearchServer {
    pub claim: Signal<In, Bit>,
    pub address: Signal<In, Address>,
    pub start: Signal<In, Bit>,
    pub busy: Signal<Out, Bit>,
    pub period: Signal<Out, Bits<24>>,
    pub valid: Signal<Out, Bit>,
    pub last_channel: Signal<Out, Bits<10>>,
}

/// Words in a burst: 1 to [`LONGEST_BURST`].
pub type BurstLength = Bits<5>;
/// The most words in a burst.
pub const LONGEST_BURST: usize = 16;

/// The core's port to a memory that may be late.
///
/// A request moves in each cycle with `valid` and `ready` both high. A write is one word. A read is
/// `length` words upwards, and never crosses a multiple of 256. The memory answers reads in order,
/// from the next cycle on and at any pace, and a read sees every write that came before it.
#[derive(LogicInterface, Default)]
#[join = "BurstMemory"]
pub struct BurstPort {
    /// There is a request. It holds until `ready`.
    pub valid: Signal<Out, Bit>,
    /// The memory takes it.
    pub ready: Signal<In, Bit>,
    /// It is a write.
    pub write: Signal<Out, Bit>,
    /// The first word.
    pub address: Signal<Out, Address>,
    /// The number of words.
    pub length: Signal<Out, BurstLength>,
    /// What to write.
    pub write_data: Signal<Out, Word>,
    /// `read_data` is the next word. The core always takes it.
    pub read_valid: Signal<In, Bit>,
    /// What was read.
    pub read_data: Signal<In, Word>,
}

/// The memory's end of a [`BurstPort`].
#[derive(LogicInterface, Default)]
#[join = "BurstPort"]
pub struct BurstMemory {
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Address>,
    pub length: Signal<In, BurstLength>,
    pub write_data: Signal<In, Word>,
    pub read_valid: Signal<Out, Bit>,
    pub read_data: Signal<Out, Word>,
}
