//! The splicer's arithmetic, as graphs for the scheduler.

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{
    ATTACK_PATIENCE, GAIN_BITS, HURRIED_SLIP, PATIENCE, SLIP_BITS, TAP_BITS,
};
use rust_hdl_core::prelude::*;

use crate::hls::{Graph, Range, Schedule, Value};
use crate::ports::Word;

/// A place in the source or a jump, in 256ths of a frame, in two's complement.
pub type Place = Bits<36>;
/// A count of frames, which may be all of memory.
pub type Frames = Bits<25>;

/// One plan or one blend is under way at a time, so a long interval saves pipeline registers.
const ONE_AT_A_TIME: usize = 16;

pub struct Datapaths {
    pub plan: Schedule,
    pub tap: Schedule,
    pub blend: Schedule,
}

impl Datapaths {
    pub fn new(spec: &CoreSpec) -> Self {
        let schedule = |build: fn(&Graph, &CoreSpec), interval| {
            let graph = Graph::new(spec);
            build(&graph, spec);
            Schedule::new(&graph, interval)
        };
        Self {
            plan: schedule(plan, ONE_AT_A_TIME),
            tap: schedule(tap, 1),
            blend: schedule(blend, ONE_AT_A_TIME),
        }
    }
}

#[derive(LogicInterface, Default)]
pub struct PlanPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub source_frames: Signal<In, Frames>,
    pub lookahead: Signal<In, Word>,
    pub slack: Signal<In, Word>,
    pub fade_ratio: Signal<In, Word>,
    pub faster: Signal<In, Bit>,
    pub position: Signal<In, Place>,
    pub frames_left: Signal<In, Frames>,
    /// The drift's whole frames, positive in the direction that splices take back.
    pub drift: Signal<In, Bits<20>>,
    /// The drift by which the next search has been put off.
    pub put_off: Signal<In, Bits<22>>,
    /// The last splice had no valid period, so the next is tried early.
    pub early: Signal<In, Bit>,
    /// The speed's distance from 1, in `2^-SLIP_BITS`.
    pub slip: Signal<In, Bits<17>>,
    pub period: Signal<In, Bits<24>>,
    pub was_ending: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub ending: Signal<Out, Bit>,
    /// The ending's next step is a jump.
    pub ending_jumps: Signal<Out, Bit>,
    pub search_due: Signal<Out, Bit>,
    /// The splice can wait for a valid period; for an attack to pass; and until what drift.
    pub patient: Signal<Out, Bit>,
    pub spares_attacks: Signal<Out, Bit>,
    pub next_put_off: Signal<Out, Bits<22>>,
    /// The splice to make now, if one is made: frames to copy, frames to fade, and the jump.
    pub lead_in: Signal<Out, Word>,
    pub fade: Signal<Out, Word>,
    pub jump: Signal<Out, Place>,
}

fn least<'g>(a: Value<'g>, b: Value<'g>) -> Value<'g> {
    a.below(b).select(a, b)
}

fn plan(graph: &Graph, spec: &CoreSpec) {
    let unsigned = |name, bits| graph.input(name, Range::unsigned(bits));
    let frame_bits = spec.address_bits() + 1;
    let source_frames = unsigned("source_frames", frame_bits);
    let frames_left = unsigned("frames_left", frame_bits);
    let position = unsigned("position", frame_bits + FRACTION_BITS);
    let (lookahead, slack) = (unsigned("lookahead", 16), unsigned("slack", 16));
    let (period, faster) = (unsigned("period", 24), unsigned("faster", 1));
    let (whole, back) = (period >> FRACTION_BITS, graph.constant(0) - period);
    let source_left = (source_frames - (position >> FRACTION_BITS)).named("source_left");

    let full_fade = (whole * graph.input("fade_ratio", Range::new(0, 1 << GAIN_BITS))) >> GAIN_BITS;
    // A splice is on time if the drift has grown to half a period by the middle of its fade.
    let slip = unsigned("slip", 17);
    let growth = (slip * (faster.select(0, whole) + (full_fade >> 1))) >> SLIP_BITS;
    let late = (graph.input("drift", Range::signed(20)) + growth - (whole >> 1)).named("late");
    const _: () = assert!(PATIENCE == 3 && ATTACK_PATIENCE.is_power_of_two());
    let overdue = (late + unsigned("early", 1).select(slack << 1, 0)).named("overdue");
    graph.output("search_due", !overdue.below(unsigned("put_off", 22)));
    graph.output("patient", overdue.below(slack << 1));
    graph.output("spares_attacks", overdue.below(slack << ATTACK_PATIENCE.ilog2()));
    graph.output("next_put_off", (overdue + slack.equals(0).select(1, slack)).low(22));

    let ending = unsigned("was_ending", 1)
        | source_left.below(lookahead)
        | frames_left.below(lookahead >> 2);
    let excess = (((source_frames - frames_left) << FRACTION_BITS) - position).named("excess");
    let repeats = excess.below(back).named("repeats");
    let last_jump = repeats.select(back, excess);
    let last_fade = least(repeats.select(whole, slack >> 1), source_left >> 1);
    graph.output("ending", ending);
    graph.output("ending_jumps", !excess.equals(0) & !(position + last_jump).is_negative());

    let least_slip = graph.constant(i64::from(HURRIED_SLIP));
    let hurried = !late.below(slack >> 2) & !slip.below(faster.select(least_slip << 1, least_slip));
    let fade = ending.select(last_fade, hurried.select(full_fade >> 1, full_fade));
    graph.output("lead_in", (ending | faster).select(0, whole));
    graph.output("fade", least(fade, frames_left >> 1).low(16));
    graph.output("jump", ending.select(last_jump, faster.select(period, back)));
}

#[derive(LogicInterface, Default)]
pub struct TapPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    pub sample: Signal<In, Word>,
    pub tap: Signal<In, Word>,
    pub done: Signal<Out, Bit>,
    pub product: Signal<Out, Bits<32>>,
}

fn tap(graph: &Graph, _: &CoreSpec) {
    let [sample, tap] = ["sample", "tap"].map(|name| graph.input(name, Range::signed(16)));
    graph.output("product", sample * tap);
}

#[derive(LogicInterface, Default)]
pub struct BlendPorts {
    pub clock: Signal<In, Clock>,
    pub start: Signal<In, Bit>,
    /// The filter's sums before the jump and after it.
    pub leaving: Signal<In, Bits<32>>,
    pub landing: Signal<In, Bits<32>>,
    pub gain: Signal<In, Word>,
    pub done: Signal<Out, Bit>,
    pub sample: Signal<Out, Word>,
}

fn blend(graph: &Graph, _: &CoreSpec) {
    fn rounded(value: Value, bits: u32) -> Value {
        (value + (1 << (bits - 1))) >> bits
    }
    let [leaving, landing] = ["leaving", "landing"]
        .map(|name| rounded(graph.input(name, Range::signed(32)), TAP_BITS).saturated(16));
    let change =
        rounded((landing - leaving) * graph.input("gain", Range::unsigned(GAIN_BITS)), GAIN_BITS);
    graph.output("sample", (leaving + change).low_signed(16));
}
