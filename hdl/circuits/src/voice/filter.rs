//! The resonant low-pass: a state-variable filter with trapezoidal integrators.

use ferrotone_contract::voice::{
    CUTOFF_BITS, FILTER_BAND, FILTER_BITS, GAIN_BITS, GUARD_BITS, SIGNAL_BITS,
};

use crate::hls::Value;

pub struct Filter<'g> {
    pub band: Value<'g>,
    pub low: Value<'g>,
    pub input: Value<'g>,
    pub damping: Value<'g>,
    pub drive: Value<'g>,
    pub cutoff: Value<'g>,
}

/// The output, and the integrators for the next frame.
pub struct Filtered<'g> {
    pub signal: Value<'g>,
    pub band: Value<'g>,
    pub low: Value<'g>,
}

impl<'g> Filter<'g> {
    pub fn process(self, signal: Value<'g>) -> Filtered<'g> {
        let state_bits = FILTER_BAND.bits;
        let error = (((signal * self.input) >> (GAIN_BITS - GUARD_BITS)) - self.low).named("error");
        let band =
            ((self.band * self.damping) >> FILTER_BITS) + ((error * self.drive) >> FILTER_BITS);
        let band = band.saturated(state_bits).named("band_pass");
        let low = (self.low + ((band * self.cutoff) >> CUTOFF_BITS)).named("low_pass");
        Filtered {
            signal: (low >> GUARD_BITS).saturated(SIGNAL_BITS),
            band: ((band << 1) - self.band).saturated(state_bits),
            low: ((low << 1) - self.low).saturated(state_bits),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use ferrotone_contract::voice::{LowPass, UNITY};

    use super::*;
    use crate::hls::Range;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn the_gain_is_one_below_the_cutoff_q_at_it_and_small_above() {
        let (graph, design) = (small_graph(), LowPass::new(0.02, 4.0));
        let filter = Filter {
            band: graph.input("band", Range::signed(FILTER_BAND.bits)),
            low: graph.input("low", Range::signed(FILTER_BAND.bits)),
            input: graph.constant(UNITY),
            damping: graph.constant(design.damping),
            drive: graph.constant(design.drive),
            cutoff: graph.constant(design.cutoff),
        };
        let filtered = filter.process(graph.input("sample", Range::signed(16)));
        graph.output("next_band", filtered.band);
        graph.output("next_low", filtered.low);
        graph.output("filtered", filtered.signal);

        let mut bench = Testbench::new(&graph, 4);
        for (frequency, gain) in [(0.001, 1.0), (0.02, 4.0), (0.08, 0.0637)] {
            let mut state = vec![0, 0];
            let frame = |frame: i32| {
                let sample = (4000.0 * (TAU * frequency * f64::from(frame)).sin()) as i64;
                state = bench.run(&[vec![state[0], state[1], sample]]).remove(0);
                state[2]
            };
            let outputs: Vec<i64> = (0..1500).map(frame).collect();
            let peak = *outputs[750..].iter().max().unwrap() as f64;
            assert!((peak / 4000.0 / gain - 1.0).abs() < 0.02, "at {frequency}: {peak}");
        }
    }
}
