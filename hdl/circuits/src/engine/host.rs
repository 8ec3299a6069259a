//! The wires between the engine and one of its hosts.

use rust_hdl_core::prelude::*;

use crate::ports::{MemoryClient, MemoryServer, Word};

/// A master of the register bus.
///
/// `address` is steady from the cycle before `request` until `grant`. A write happens in the cycle
/// of `grant`, and a read's data comes in the next. A request may be withdrawn.
#[derive(LogicInterface, Default)]
#[join = "RegisterSocket"]
pub struct RegisterMaster {
    pub request: Signal<Out, Bit>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Word>,
    pub write_data: Signal<Out, Word>,
    /// Keeps the next frame back for a few cycles, so that two words see the same one.
    pub lock: Signal<Out, Bit>,
    pub grant: Signal<In, Bit>,
    pub read_data: Signal<In, Word>,
}

#[derive(LogicInterface, Default)]
#[join = "RegisterMaster"]
pub struct RegisterSocket {
    pub request: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub address: Signal<In, Word>,
    pub write_data: Signal<In, Word>,
    pub lock: Signal<In, Bit>,
    pub grant: Signal<Out, Bit>,
    pub read_data: Signal<Out, Word>,
}

/// How a host waits for frames, and steps them.
#[derive(LogicInterface, Default)]
#[join = "FrameSocket"]
pub struct FrameClient {
    /// Asks for a frame, until `done`.
    pub wanted: Signal<Out, Bit>,
    pub done: Signal<In, Bit>,
    /// The number of the next frame.
    pub upcoming: Signal<In, Word>,
    /// High for one cycle if a frame that was waited for is past.
    pub late: Signal<Out, Bit>,
}

#[derive(LogicInterface, Default)]
#[join = "FrameClient"]
pub struct FrameSocket {
    pub wanted: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub upcoming: Signal<Out, Word>,
    pub late: Signal<In, Bit>,
}

/// A front end's way into the engine.
#[derive(LogicInterface, Default)]
#[join = "HostSocket"]
pub struct Host {
    pub registers: RegisterMaster,
    pub memory: MemoryClient,
    pub frames: FrameClient,
}

#[derive(LogicInterface, Default)]
#[join = "Host"]
pub struct HostSocket {
    pub registers: RegisterSocket,
    pub memory: MemoryServer,
    pub frames: FrameSocket,
}

/// What the engine is doing, for interrupts.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Activity {
    /// High for one cycle.
    pub voice_ended: Bit,
    pub searching: Bit,
    pub splicing: Bit,
    pub recording: Bit,
    /// The memory has stood still for so long that it may be waiting for the host's own bus.
    pub stuck: Bit,
}
