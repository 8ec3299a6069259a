//! A value between samples, as a weighted sum. The weights add up to exactly one, so a constant
//! waveform comes through unchanged.

use ferrotone_contract::voice::{GAIN_BITS, SIGNAL_BITS, UNITY, sinc};

use crate::hls::{Range, Value};

/// The straight line through two samples, `position / UNITY` of the way along.
pub fn linear<'g>(samples: &[Value<'g>], position: Value<'g>) -> Value<'g> {
    let weights = [rest_of_unity(position), position];
    weighted(samples, &weights).within(samples[0].range()).named("interpolated")
}

/// The Catmull-Rom curve through four samples, between the middle two; or if `straight` holds,
/// exactly the line through those two.
pub fn cubic<'g>(samples: &[Value<'g>], position: Value<'g>, straight: Value<'g>) -> Value<'g> {
    let t = position;
    let t2 = ((t * t) >> GAIN_BITS).named("position_squared");
    let t3 = ((t2 * t) >> GAIN_BITS).named("position_cubed");
    let lead = t2 - t3;
    let doubled = [t2 + lead - t, t2 + t + (lead << 1) + lead, t3 - t2];
    let weight = |value: Value<'g>| value.within(Range::signed(GAIN_BITS + 2)).named("weight");
    let [before, to, after] = doubled.map(|twice| weight(twice >> 1));
    let [before, after] = [before, after].map(|outer| straight.select(0, outer));
    let to = straight.select(t, to);
    let from = weight(rest_of_unity(before + to + after));
    // The weights' magnitudes add up to 1.25 at most.
    let sum = weighted(samples, &[before, from, to, after]);
    sum.within(Range::signed(SIGNAL_BITS)).named("interpolated")
}

/// The phase of the sinc that lies at or just before `position`.
pub fn phase(position: Value<'_>) -> Value<'_> {
    (position >> (GAIN_BITS - sinc::PHASE_BITS)).named("phase")
}

/// The straight line between two phases' readings. Each of `taps` is a sample, and its weights in
/// those phases.
pub fn polyphase<'g>(taps: &[[Value<'g>; 3]], position: Value<'g>) -> Value<'g> {
    let [before, after] = [1, 2].map(|phase| {
        let terms = taps.iter().map(|tap| tap[0] * tap[phase]);
        let sum = terms.reduce(|sum, term| (sum + term).within(Range::signed(32)));
        sum.expect("there are taps").named("reading")
    });
    let between_bits = GAIN_BITS - sinc::PHASE_BITS;
    let gap = ((after >> between_bits) - (before >> between_bits)).named("reading_gap");
    // The weights are negated, and the complement rounds as well.
    let sum = (before + gap * position.low(between_bits) - (1 << (sinc::TAP_BITS - 1))) ^ -1;
    (sum >> sinc::TAP_BITS).within(Range::signed(SIGNAL_BITS)).named("interpolated")
}

fn rest_of_unity(share: Value<'_>) -> Value<'_> {
    (share ^ -1) + i128::from(UNITY + 1)
}

fn weighted<'g>(samples: &[Value<'g>], weights: &[Value<'g>]) -> Value<'g> {
    let terms = samples.iter().zip(weights).map(|(&sample, &weight)| sample * weight);
    terms.reduce(|sum, term| sum + term).expect("there are samples") >> GAIN_BITS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn both_kinds_follow_their_curves() {
        let graph = small_graph();
        let samples = ["a", "b", "c", "d"].map(|name| graph.input(name, Range::signed(16)));
        let position = graph.input("position", Range::unsigned(GAIN_BITS));
        graph.output("line", linear(&samples[1..3], position));
        graph.output("curve", cubic(&samples, position, graph.constant(0)));
        let straight = graph.input("straight", Range::BIT);
        graph.output("either", cubic(&samples, position, straight));
        let mut bench = Testbench::new(&graph, 4);
        let cases = bench.random_inputs(4000);
        for (case, found) in cases.iter().zip(bench.run(&cases)) {
            let [a, b, c, d, t] = std::array::from_fn(|index| case[index] as f64);
            let t = t / f64::from(UNITY);
            let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
            let curve = b + 0.5 * t * (c - a + t * bend);
            assert_eq!(found[0] as f64, (b + t * (c - b)).floor(), "{case:?}");
            assert_eq!(found[2], found[1 - case[5] as usize], "{case:?}");
            // Each weight is off by up to three parts in 2^14, of a swing of up to 2^16.
            let swing = [a, c, d].map(|sample| (sample - b).abs()).iter().sum::<f64>();
            assert!((found[1] as f64 - curve).abs() <= 1.0 + 3.0 * swing / 16384.0, "{case:?}");
        }
    }
}
