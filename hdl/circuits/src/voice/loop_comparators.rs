//! Where a stride ends, given the loop and the waveform's end.

use super::address_generator::Course;
use super::pitch_adder::Stride;
use crate::hls::{Range, Value};

pub struct Landing<'g> {
    /// Meaningful only `in_waveform`.
    pub place: Value<'g>,
    /// The stride crossed the loop's seam.
    pub wrapped: Value<'g>,
    pub in_waveform: Value<'g>,
}

pub fn land<'g>(course: &Course<'g>, stride: &Stride<'g>) -> Landing<'g> {
    let Course { here, waveform, repeat, looping, .. } = *course;
    let past_seam = (stride.ahead + (repeat.last ^ -1)).named("past_seam");
    let wrapped = (looping & !repeat.last.below(here) & !past_seam.is_negative()).named("wrapped");

    // A wrap starts at or before the seam, so it overshoots by less than a stride.
    let overshoot_bits = Range::new(0, stride.samples.range().max - 1).width();
    let last_offset = (repeat.last - repeat.first).low(course.bits()).named("loop_last_offset");
    let offset = modulo(past_seam.low(overshoot_bits), last_offset).named("loop_offset");
    Landing {
        place: wrapped
            .select(repeat.first + offset, stride.ahead)
            .low(course.bits())
            .named("landing"),
        wrapped,
        in_waveform: (wrapped | !waveform.last.below(stride.ahead)).named("in_waveform"),
    }
}

/// `dividend % (limit + 1)`, by restoring division: a step may be many times a short loop.
fn modulo<'g>(dividend: Value<'g>, limit: Value<'g>) -> Value<'g> {
    let bits = dividend.range().width();
    let small = (limit >> bits).equals(0);
    let limit = limit.low(bits);
    let mut rest: Option<Value> = None;
    for taken in 1..=bits {
        let next_bit = dividend.bit(bits - taken);
        let trial = rest.map_or(next_bit, |rest| rest.above(next_bit, 1));
        // With `taken` bits in the trial, only a limit of as few bits can be below it.
        let reduced = trial + (limit.low(taken) ^ -1);
        let fits = small & (limit >> taken).equals(0) & !reduced.is_negative();
        rest = Some(fits.select(reduced.low(taken), trial));
    }
    rest.expect("a value has at least one bit")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn a_stride_lands_where_single_steps_would() {
        let graph = small_graph();
        let course = Course::of_inputs(&graph, 10);
        let samples = graph.input("samples", Range::new(0, 256));
        let stride = Stride { samples, ahead: course.here + samples, fraction: graph.constant(0) };
        let landing = land(&course, &stride);
        graph.output("place", landing.in_waveform.select(landing.place, -1));
        graph.output("crossed", landing.wrapped);

        let mut bench = Testbench::new(&graph, 2);
        let mut cases = bench.random_inputs(8000);
        for case in &mut cases {
            // Put the loop inside the waveform, and the voice before its end.
            case[2..5].sort_unstable();
            case[2..5].rotate_right(1);
            case[0] = case[0].min(case[2]);
        }
        for (case, found) in cases.iter().zip(bench.run(&cases)) {
            let [mut place, _, last, loop_first, loop_last, looping, _, samples] = case[..] else {
                unreachable!()
            };
            let mut wrapped = false;
            for _ in 0..samples {
                let at_seam = looping == 1 && place == loop_last;
                wrapped |= at_seam;
                place = if at_seam { loop_first } else { place + 1 };
            }
            assert_eq!(found, [if place > last { -1 } else { place }, wrapped.into()], "{case:?}");
        }
    }
}
