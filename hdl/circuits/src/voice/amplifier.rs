//! Envelope, level and pan. Gains glide to their targets, so that a change makes no zipper noise.

use ferrotone_contract::voice::{DEEP_BITS, GAIN_BITS, GLIDE_SHIFT, GUARD_BITS, LEVEL};

use crate::hls::Value;

/// What a core that can be deep needs to know of a voice.
#[derive(Clone, Copy)]
pub struct Depth<'g> {
    pub is_deep: Value<'g>,
    pub attenuation: Value<'g>,
}

/// The envelope's amplitude, with all of its level's bits if the mix is deep.
pub fn fine_amplitude<'g>(level: Value<'g>, amplitude: Value<'g>, is_deep: Value<'g>) -> Value<'g> {
    is_deep.select(level + 1, amplitude << GAIN_BITS).named("fine_amplitude")
}

/// The signal under its envelope. With a `depth`, `amplitude` is a fine one, and the result has
/// `DEEP_BITS` more bits.
pub fn shape<'g>(signal: Value<'g>, amplitude: Value<'g>, depth: Option<Depth<'g>>) -> Value<'g> {
    let Some(Depth { is_deep, attenuation }) = depth else {
        return ((signal * amplitude) >> GAIN_BITS).named("shaped");
    };
    let shaped = (signal * amplitude) >> (LEVEL.bits - DEEP_BITS);
    let halve =
        |value: Value<'g>, bit| (is_deep & attenuation.bit(bit)).select(value >> (1 << bit), value);
    let attenuated = (0..attenuation.range().width()).fold(shaped, halve);
    coarse_unless(is_deep, attenuated, DEEP_BITS).named("shaped")
}

/// What a voice adds to one side of its bus, with `DEEP_BITS`.
pub fn share<'g>(shaped: Value<'g>, gain: Value<'g>, depth: Option<Depth<'g>>) -> Value<'g> {
    match depth {
        Some(depth) => {
            coarse_unless(depth.is_deep, (shaped * gain) >> GAIN_BITS, DEEP_BITS - GUARD_BITS)
        }
        None => ((shaped * gain) >> (GAIN_BITS - GUARD_BITS)) << (DEEP_BITS - GUARD_BITS),
    }
}

/// What it adds to an effect's input, with `GUARD_BITS`.
pub fn send<'g>([left, right]: [Value<'g>; 2], amount: Value<'g>) -> Value<'g> {
    (((left + right) >> 4).named("mono") * amount) >> 7
}

fn coarse_unless<'g>(is_deep: Value<'g>, value: Value<'g>, bits: u32) -> Value<'g> {
    (value >> bits).above(is_deep.select(value.low(bits), 0), bits)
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
