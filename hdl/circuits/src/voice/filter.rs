//! A resonant state-variable filter with trapezoidal integrators.
//!
//! The input is the sum of the low-pass, the high-pass and the band-pass over Q. So one more
//! product gives the other three responses.

use ferrotone_contract::voice::{
    CUTOFF_BITS, FILTER_BAND, FILTER_BITS, GAIN_BITS, GUARD_BITS, Response, SIGNAL_BITS,
};

use crate::hls::Value;

pub struct Filter<'g> {
    pub band: Value<'g>,
    pub low: Value<'g>,
    pub response: Value<'g>,
    /// The gain ahead of a low-pass, or else `1 / Q`.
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
        let is = |response: Response| self.response.equals(response as i128);
        let whole = signal << GUARD_BITS;
        let input =
            is(Response::LowPass).select((signal * self.input) >> (GAIN_BITS - GUARD_BITS), whole);
        let error = (input - self.low).named("error");
        let band =
            ((self.band * self.damping) >> FILTER_BITS) + ((error * self.drive) >> FILTER_BITS);
        let band = band.saturated(state_bits).named("band_pass");
        let low = (self.low + ((band * self.cutoff) >> CUTOFF_BITS)).named("low_pass");
        let passed = ((band * self.input) >> GAIN_BITS).named("passed");
        let notch = whole - passed;
        let rest = is(Response::Notch).select(notch, notch - low);
        let output = is(Response::LowPass).select(low, is(Response::BandPass).select(passed, rest));
        Filtered {
            signal: (output >> GUARD_BITS).saturated(SIGNAL_BITS),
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
    fn each_response_has_its_gains_below_the_cutoff_at_it_and_above() {
        check(Response::LowPass, UNITY, [1.0, 4.0, 0.0637]);
        check(Response::BandPass, UNITY / 4, [0.0125, 1.0, 0.065]);
        check(Response::Notch, UNITY / 4, [1.0, 0.0, 0.998]);
        check(Response::HighPass, UNITY / 4, [0.0025, 4.0, 1.062]);
    }

    fn check(response: Response, input: u32, gains: [f64; 3]) {
        let (graph, design) = (small_graph(), LowPass::new(0.02, 4.0));
        let filter = Filter {
            band: graph.input("band", Range::signed(FILTER_BAND.bits)),
            low: graph.input("low", Range::signed(FILTER_BAND.bits)),
            response: graph.constant(response as u32),
            input: graph.constant(input),
            damping: graph.constant(design.damping),
            drive: graph.constant(design.drive),
            cutoff: graph.constant(design.cutoff),
        };
        let filtered = filter.process(graph.input("sample", Range::signed(16)));
        graph.output("next_band", filtered.band);
        graph.output("next_low", filtered.low);
        graph.output("filtered", filtered.signal);

        let mut bench = Testbench::new(&graph, 4);
        for (frequency, gain) in [0.001, 0.02, 0.08].into_iter().zip(gains) {
            let mut state = vec![0, 0];
            let frame = |frame: i32| {
                let sample = (4000.0 * (TAU * frequency * f64::from(frame)).sin()) as i64;
                state = bench.run(&[vec![state[0], state[1], sample]]).remove(0);
                state[2]
            };
            let outputs: Vec<i64> = (0..1500).map(frame).collect();
            let peak = *outputs[750..].iter().max().unwrap() as f64;
            let error = (peak / 4000.0 - gain).abs();
            // Rounding the coefficients moves a notch a little, so 40 dB is asked of its null.
            let most = match response {
                Response::LowPass => 0.02 * gain,
                _ if gain == 0.0 => 0.01,
                _ => 0.02 * gain.max(0.2),
            };
            assert!(error < most, "{response:?} at {frequency}: {peak}");
        }
    }
}
