//! Envelope, level and pan. Gains glide to their targets, so that a change makes no zipper noise.

use ferrotone_contract::voice::{GAIN_BITS, GLIDE_SHIFT, GUARD_BITS};

use crate::hls::Value;

pub fn shape<'g>(signal: Value<'g>, amplitude: Value<'g>) -> Value<'g> {
    ((signal * amplitude) >> GAIN_BITS).named("shaped")
}

/// What a voice adds to one side of its bus, with guard bits.
pub fn share<'g>(shaped: Value<'g>, gain: Value<'g>) -> Value<'g> {
    (shaped * gain) >> (GAIN_BITS - GUARD_BITS)
}

/// The gain for the next frame.
pub fn glide<'g>(gain: Value<'g>, target: Value<'g>) -> Value<'g> {
    let gap = (target - gain).named("gap");
    let rising = !gap.is_negative() & !gap.equals(0);
    (gain + ((gap >> GLIDE_SHIFT) + rising)).within(gain.range()).named("next_gain")
}

#[cfg(test)]
mod tests {
    use crate::hls::Range;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn a_gain_always_nears_its_target_in_small_steps_and_never_passes_it() {
        let graph = small_graph();
        let [gain, target] = ["gain", "target"].map(|name| graph.input(name, Range::unsigned(15)));
        graph.output("glided", super::glide(gain, target));
        let mut bench = Testbench::new(&graph, 1);
        let cases = bench.random_inputs(4000);
        for (case, found) in cases.iter().zip(bench.run(&cases)) {
            let (gap, step) = (case[1] - case[0], found[0] - case[0]);
            assert_eq!(step.signum(), gap.signum(), "{case:?}");
            assert!(step.abs() <= gap.abs().min(gap.abs() / 128 + 1), "{case:?}");
        }
    }
}
