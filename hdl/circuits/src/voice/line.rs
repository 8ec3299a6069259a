//! A voice's sample line: a ring that holds its next samples in the order of play.
//!
//! The line follows the loop's seam, so a loop of any length fills it, and the direction is gone
//! from it. Each frame takes its samples from the head. A quarter of the voices top their lines up
//! in each frame, which keeps the memory's load even whatever their pitches; a voice that would
//! run dry first fills its line at once.

use ferrotone_contract::voice::{self, FRACTION_BITS, sinc};
use ferrotone_contract::{CoreSpec, Interpolator};

use super::address_generator::{Course, Direction};
use super::dirty::{BLOCK_BITS, BLOCKS};
use super::loop_comparators;
use super::pitch_adder::Stride;
use crate::hls::{Graph, Range, State, Value};

/// Bits in the number of a line's slot.
pub const SLOT_BITS: u32 = 4;
/// Samples in a line.
pub const SAMPLES: usize = 1 << SLOT_BITS;
/// Frames from one of a voice's turns to top up to its next.
pub const ROTA: usize = 4;
/// From `2^FAST_BITS` samples a frame, a voice skips so many that it reads only those that it uses.
const FAST_BITS: u32 = 2;
/// The word of a voice's state that holds its line's head and count.
pub const WORD: usize = voice::WORDS;

/// What the mover knows of a voice.
pub struct Motion<'g> {
    pub course: Course<'g>,
    pub direction: Direction<'g>,
    pub playing: Value<'g>,
    pub pitch: Value<'g>,
    /// Whole samples that it moves in this frame.
    pub samples: Value<'g>,
}

/// The samples that a frame uses.
pub fn taps(spec: &CoreSpec) -> i128 {
    match spec.interpolator() {
        Interpolator::Linear => 2,
        Interpolator::Cubic => 4,
        _ => sinc::TAPS as i128,
    }
}

/// Where in the lines' RAM this frame's samples are.
pub fn addresses<'g>(spec: &CoreSpec, index: Value<'g>, head: Value<'g>) -> Vec<Value<'g>> {
    let slot = |tap| if tap == 0 { head } else { (head + tap).low(SLOT_BITS) };
    (0..taps(spec)).map(|tap| index.above(slot(tap), SLOT_BITS)).collect()
}

/// Keeps count of a line, and gives the filler its job as outputs.
pub fn keep<'g>(graph: &'g Graph, spec: &CoreSpec, state: State<'g>, motion: Motion<'g>) {
    let Motion { course, direction, playing, .. } = motion;
    let input = |name| graph.input(name, Range::BIT);
    let cubic = graph.constant(spec.interpolator() == Interpolator::Cubic);
    // A four-point line starts with the sample before `here`. A linear voice skips that one, and
    // does without the fourth.
    let straight = input("linear");
    let skipped = cubic.select(straight, 0);
    let needed = cubic.select(straight.select(3, 4), taps(spec));

    let line = state.field("stock", WORD, 2 * SLOT_BITS + 1);
    let head = line.value.low(SLOT_BITS);
    let count = (line.value >> SLOT_BITS).within(Range::new(0, SAMPLES as i128));
    let lost = input("stale") | overwritten(graph, &motion) | count.equals(0);
    let held = lost.select(skipped, count).named("held");

    let fast = !(motion.pitch >> (FRACTION_BITS + FAST_BITS)).equals(0);
    let tops_up = input("rota") & !fast & held.below((SAMPLES - ROTA + 1) as i128);
    let fills = (playing & (held.below(needed) | tops_up)).named("wanting");
    let full = fast.select(needed, SAMPLES as i128);
    let left = (fills.select(full, held) - motion.samples).named("unused");
    let kept = (is_regular(&course) & !left.is_negative()).select(left.low(SLOT_BITS + 1), 0);
    line.store(kept.above((head + motion.samples).low(SLOT_BITS), SLOT_BITS), playing);

    let leads = cubic.select(held.equals(0), 0);
    let ahead = cubic.select(leads.select(0, held - 1), held).low(SLOT_BITS);
    graph.output("head", head);
    graph.output("fills", fills);
    graph.output("first_slot", (head + held).low(SLOT_BITS));
    graph.output("last_word", (full + (held ^ -1)).low(SLOT_BITS));
    graph.output("leads", leads);
    graph.output("lead_place", cubic.select(course.before(), 0));
    graph.output("first_place", place_ahead(&course, ahead));
    graph.output("loop_start", course.repeat.first);
    graph.output("loop_end", course.repeat.last);
    graph.output("waveform_end", course.waveform.last);
    graph.output("loops", course.looping);
    graph.output("reverses", direction.reverse);
}

/// The place that `samples` single steps lead to. They stop at the waveform's end.
fn place_ahead<'g>(course: &Course<'g>, samples: Value<'g>) -> Value<'g> {
    let stride = Stride { samples, ahead: course.here + samples, fraction: samples };
    let landing = loop_comparators::land(course, &stride);
    (landing.in_waveform | samples.equals(0)).select(landing.place, course.waveform.last)
}

/// Whether a stride lands where single steps would, with the same sample before it. The registers
/// can hold bounds for which it does not; such a voice reads afresh in every frame.
fn is_regular<'g>(course: &Course<'g>) -> Value<'g> {
    let Course { here, waveform, repeat, looping, looped } = *course;
    let loop_is_astray = repeat.first.below(waveform.first)
        | repeat.last.below(repeat.first)
        | waveform.last.below(repeat.last);
    let enters_loop_again = looped & here.below(repeat.first);
    (!(here.below(waveform.first) | enters_loop_again | (looping & loop_is_astray)))
        .named("regular")
}

/// Whether a write since the last sweep may have hit the line. Its samples lie within a block of
/// `here`, or of the seam's far side if the voice is at the seam.
fn overwritten<'g>(graph: &'g Graph, motion: &Motion<'g>) -> Value<'g> {
    let Course { here, repeat, looping, .. } = motion.course;
    let bits = motion.course.bits();
    let just_crossed = here.equals(repeat.first);
    let nearly_there = looping & ((repeat.last - here).low(bits) >> SLOT_BITS).equals(0);
    let far_side = just_crossed.select(repeat.last, repeat.first);
    let [near, far] =
        [here, far_side].map(|place| (motion.direction.turn(place) >> BLOCK_BITS) + 1);

    let hits = (0..BLOCKS).map(|entry| {
        let block =
            graph.input(&format!("dirty_block${entry}"), Range::unsigned(bits - BLOCK_BITS));
        let used = graph.input(&format!("dirty_used${entry}"), Range::BIT);
        let borders = |above: Value<'g>| ((above - block).low(bits - BLOCK_BITS) >> 2).equals(0);
        used & (borders(near) | ((just_crossed | nearly_there) & borders(far)))
    });
    hits.reduce(|any, hit| any | hit).expect("there are blocks").named("overwritten")
}
