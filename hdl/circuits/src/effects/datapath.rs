//! The arithmetic of one step of the effects.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::effects::{
    CHORUS, CHORUS_TAPS, DIFFUSERS, GAIN_BITS, NETWORK, SAMPLE_BITS,
};
use rust_hdl_core::prelude::*;

use super::{Sample, StepNumber, Total};
use crate::hls::{Graph, Range, Schedule, Value};
use crate::ports::Word;

/// Steps never overlap, so all their products can share a multiplier.
const INTERVAL: usize = 4;
const TOTAL_BITS: u32 = 32;

// The graph tells steps apart by their bits.
const _: () = assert!(NETWORK.end == 8 && DIFFUSERS.end == CHORUS && CHORUS_TAPS.start == 12);

#[derive(LogicInterface, Default)]
pub struct StepPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub step: Signal<In, StepNumber>,
    pub tap: Signal<In, Sample>,
    pub gain: Signal<In, Word>,
    /// The step's other input, and what it takes of that.
    pub other: Signal<In, Sample>,
    pub feed: Signal<In, Word>,
    /// Of the last frame: the sum of the network's results, and the diffusers' output.
    pub spread: Signal<In, Total>,
    pub diffused: Signal<In, Sample>,
    pub done: Signal<Out, Bit>,
    pub result: Signal<Out, Total>,
    /// What enters a line.
    pub entering: Signal<Out, Bits<32>>,
    /// A diffuser's output.
    pub passed: Signal<Out, Sample>,
}

pub fn schedule(spec: &CoreSpec) -> Schedule {
    let graph = Graph::new(spec);
    let signed = |name, bits| graph.input(name, Range::signed(bits));
    let step = graph.input("step", Range::unsigned(4));
    let [tap, other, diffused] = ["tap", "other", "diffused"].map(|name| signed(name, SAMPLE_BITS));

    let result = graph.unit("filter", || {
        let sum = tap * signed("gain", 16) + other * signed("feed", 16);
        towards_zero(sum, GAIN_BITS).saturated(SAMPLE_BITS).named("filtered")
    });
    // A Householder reflection, which loses no energy and needs no multiplier.
    let mixed = graph.unit("reflector", || {
        let reflected =
            towards_zero((other << 2) - signed("spread", TOTAL_BITS), 2).named("reflected");
        step.bit(0).select(reflected - diffused, reflected + diffused).saturated(SAMPLE_BITS)
    });
    graph.output("result", result);
    graph.output("entering", step.bit(3).select(result, mixed));
    graph.unit("diffuser", || {
        graph.output("passed", (tap - (result >> 1) - (result >> 3)).saturated(SAMPLE_BITS));
    });
    Schedule::new(&graph, INTERVAL)
}

fn towards_zero(value: Value<'_>, bits: u32) -> Value<'_> {
    (value >> bits) + (value.is_negative() & !value.low(bits).equals(0))
}
