//! The wires between the voices, the sequencer and the mixer.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

use rust_hdl_core::prelude::*;

use super::{BusIndex, Send, Sum, VoiceIndex};

/// The sequencer's end of a [`TurnIn`].
#[derive(LogicInterface, Default)]
#[join = "TurnIn"]
pub struct TurnOut {
    pub start: Signal<Out, Bit>,
    pub index: Signal<Out, VoiceIndex>,
    pub last: Signal<Out, Bit>,
    pub stop: Signal<Out, Bit>,
    pub stall: Signal<In, Bit>,
    pub swept: Signal<In, Bit>,
}

/// How each voice is given its slot.
#[derive(LogicInterface, Default)]
#[join = "TurnOut"]
pub struct TurnIn {
    /// Gives voice `index` its slot.
    pub start: Signal<In, Bit>,
    pub index: Signal<In, VoiceIndex>,
    /// With `start`: this slot ends the sweep.
    pub last: Signal<In, Bit>,
    /// With `start`: the voice stops.
    pub stop: Signal<In, Bit>,
    /// No slot may start yet. The sweep then waits for a whole interval.
    pub stall: Signal<Out, Bit>,
    /// The last slot has left the pipeline.
    pub swept: Signal<Out, Bit>,
}

/// What a voice adds to the mix.
#[derive(LogicInterface, Default)]
#[join = "ShareIn"]
pub struct ShareOut {
    /// `left` and `right` are to be added to `bus`.
    pub sounding: Signal<Out, Bit>,
    pub bus: Signal<Out, BusIndex>,
    pub left: Signal<Out, Sum>,
    pub right: Signal<Out, Sum>,
}

#[derive(LogicInterface, Default)]
#[join = "ShareOut"]
pub struct ShareIn {
    pub sounding: Signal<In, Bit>,
    pub bus: Signal<In, BusIndex>,
    pub left: Signal<In, Sum>,
    pub right: Signal<In, Sum>,
}

/// What a voice adds to the effects' inputs.
#[derive(LogicInterface, Default)]
#[join = "SendsIn"]
pub struct SendsOut {
    pub sounding: Signal<Out, Bit>,
    pub reverb: Signal<Out, Send>,
    pub chorus: Signal<Out, Send>,
}

#[derive(LogicInterface, Default)]
#[join = "SendsOut"]
pub struct SendsIn {
    pub sounding: Signal<In, Bit>,
    pub reverb: Signal<In, Send>,
    pub chorus: Signal<In, Send>,
}

/// What every form of the voices offers the engine.
#[derive(LogicInterface, Default)]
pub struct Slots {
    pub turn: TurnIn,
    pub share: ShareOut,
    /// High for one cycle when a voice stops by itself.
    pub ended: Signal<Out, Bit>,
}

/// Stands in for the voices of a core that has none.
#[derive(LogicBlock, Default)]
pub struct NoVoices {
    pub slots: Slots,
}

impl Logic for NoVoices {
    #[hdl_gen]
    fn update(&mut self) {
        self.slots.turn.stall.next = false;
        self.slots.turn.swept.next = false;
        self.slots.share.sounding.next = false;
        self.slots.share.bus.next = 0.into();
        self.slots.share.left.next = 0.into();
        self.slots.share.right.next = 0.into();
        self.slots.ended.next = false;
    }
}
