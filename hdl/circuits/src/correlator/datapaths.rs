//! The correlator's arithmetic, as graphs for the scheduler. Each takes new operands every cycle.
//!
//! A *tag* passes through a graph unchanged, so that it leaves with its operands' result whatever
//! latency the schedule has.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{CONTRAST_BITS, HEADROOM_BITS, Sizes, TAP_BITS};
use rust_hdl_core::prelude::*;

use crate::hls::{Graph, Range, Schedule};
use crate::ports::Word;
use crate::shorthand::several;

/// Sums are stored, added and multiplied this many bits at a time: the most that a 16-bit signed
/// multiplier takes.
pub const LIMB_BITS: usize = 15;
/// The most that a lane's sum can need.
pub const SUM_BITS: usize = 3 * LIMB_BITS;

pub struct Datapaths {
    pub filter: Schedule,
    pub lanes: Schedule,
    pub weighing: Schedule,
}

impl Datapaths {
    pub fn new(spec: &CoreSpec) -> Self {
        let schedule = |build: fn(&Graph, &CoreSpec)| {
            let graph = Graph::new(spec);
            build(&graph, spec);
            Schedule::new(&graph, 1)
        };
        let filter = schedule(if spec.has_lines() { wide_filter } else { filter });
        Self { filter, lanes: schedule(lanes), weighing: schedule(weighing) }
    }
}

fn tag(graph: &Graph, input: &str, output: &str, bits: u32) {
    graph.output(output, graph.input(input, Range::unsigned(bits)));
}

#[derive(LogicInterface, Default)]
pub struct FilterPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    pub tap: Signal<In, Word>,
    pub falling: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub product: Signal<Out, Bits<26>>,
    pub was_falling: Signal<Out, Bit>,
    pub was_last: Signal<Out, Bit>,
}

fn filter(graph: &Graph, _: &CoreSpec) {
    let sample = graph.input("sample", Range::signed(16));
    let tap = graph.input("tap", Range::new(0, 1 << TAP_BITS));
    graph.output("product", sample * tap);
    tag(graph, "falling", "was_falling", 1);
    tag(graph, "last", "was_last", 1);
}

#[derive(LogicInterface, Default)]
pub struct WideFilterPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    pub rising_tap: Signal<In, Word>,
    pub falling_tap: Signal<In, Word>,
    pub last: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub rising: Signal<Out, Bits<26>>,
    pub falling: Signal<Out, Bits<26>>,
    pub was_last: Signal<Out, Bit>,
}

fn wide_filter(graph: &Graph, _: &CoreSpec) {
    let sample = graph.input("sample", Range::signed(16));
    for half in ["rising", "falling"] {
        let tap = graph.input(&format!("{half}_tap"), Range::new(0, 1 << TAP_BITS));
        graph.output(half, sample * tap);
    }
    tag(graph, "last", "was_last", 1);
}

#[derive(LogicBlock, Default)]
pub struct LanePorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub later: Signal<In, Word>,
    pub earlier: Vec<Signal<In, Word>>,
    pub active: Vec<Signal<In, Bit>>,
    pub last: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub square: Vec<Signal<Out, Bits<SUM_BITS>>>,
    pub was_active: Vec<Signal<Out, Bit>>,
    pub was_last: Signal<Out, Bit>,
}

impl Logic for LanePorts {
    fn update(&mut self) {}
}

impl LanePorts {
    pub fn new(lanes: usize) -> Self {
        Self {
            earlier: several(lanes),
            active: several(lanes),
            square: several(lanes),
            was_active: several(lanes),
            ..Self::default()
        }
    }
}

fn lanes(graph: &Graph, spec: &CoreSpec) {
    let sample_bits = i16::BITS - HEADROOM_BITS;
    let later = graph.input("later", Range::signed(sample_bits));
    for lane in 0..spec.lanes {
        let earlier = graph.input(&format!("earlier${lane}"), Range::signed(sample_bits));
        let difference = (earlier - later).named(&format!("difference{lane}"));
        // Ranges cannot tell that a square is never negative.
        let square = (difference * difference).within(Range::unsigned(2 * sample_bits));
        graph.output(&format!("square${lane}"), square);
        tag(graph, &format!("active${lane}"), &format!("was_active${lane}"), 1);
    }
    tag(graph, "last", "was_last", 1);
}

#[derive(LogicInterface, Default)]
pub struct WeighingPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub limb: Signal<In, Word>,
    pub weight: Signal<In, Word>,
    pub first_term: Signal<In, Bit>,
    pub first_limb: Signal<In, Bit>,
    pub last: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub product: Signal<Out, Bits<32>>,
    pub was_first_term: Signal<Out, Bit>,
    pub was_first_limb: Signal<Out, Bit>,
    pub was_last: Signal<Out, Bit>,
}

fn weighing(graph: &Graph, spec: &CoreSpec) {
    let limb = graph.input("limb", Range::unsigned(LIMB_BITS as u32));
    let weight_bits = Sizes::of(spec).lag_bits() + CONTRAST_BITS + 1;
    graph.output("product", limb * graph.input("weight", Range::signed(weight_bits)));
    tag(graph, "first_term", "was_first_term", 1);
    tag(graph, "first_limb", "was_first_limb", 1);
    tag(graph, "last", "was_last", 1);
}
