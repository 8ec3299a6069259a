//! The ADSR envelope: a linear attack, and exponential decay and release, on one adder.

use ferrotone_contract::voice::{ATTACK_SHIFT, DECAY_SHIFT, FULL_LEVEL, GAIN_BITS, LEVEL};

use crate::hls::Value;

pub struct Envelope<'g> {
    pub level: Value<'g>,
    pub gate: Value<'g>,
    pub peaked: Value<'g>,
    pub attack: Value<'g>,
    pub decay: Value<'g>,
    pub sustain: Value<'g>,
    pub release: Value<'g>,
}

pub struct Step<'g> {
    /// The gain for this frame.
    pub amplitude: Value<'g>,
    /// The next level, if the envelope `moves`.
    pub level: Value<'g>,
    pub moves: Value<'g>,
    pub peaked: Value<'g>,
    /// False once the level has fallen through zero.
    pub audible: Value<'g>,
}

impl<'g> Envelope<'g> {
    pub fn advance(self) -> Step<'g> {
        let amplitude = ((self.level >> GAIN_BITS) + 1).named("amplitude");
        let attacking = (self.gate & !self.peaked).named("attacking");
        let loss = (amplitude * self.gate.select(self.decay, self.release)) >> DECAY_SHIFT;
        // The complement is `-loss - 1`: even the faintest level keeps falling.
        let change = attacking.select(self.attack << ATTACK_SHIFT, loss ^ -1).named("change");
        let moved = (self.level + change).named("moved_level");
        let floor = (self.gate & self.peaked).select(self.sustain, 0).named("floor");
        let at_peak = (attacking & moved.bit(LEVEL.bits)).named("at_peak");
        Step {
            amplitude,
            level: at_peak.select(i128::from(FULL_LEVEL), moved.low(LEVEL.bits)),
            moves: !(moved >> GAIN_BITS).below(floor),
            peaked: self.peaked | at_peak,
            audible: !moved.is_negative(),
        }
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_contract::voice::{UNITY, attack_rate, decay_rate};

    use super::*;
    use crate::hls::Range;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn a_note_rises_decays_holds_and_dies_on_time() {
        let graph = small_graph();
        let level = graph.input("level", Range::unsigned(LEVEL.bits));
        let step = Envelope {
            level,
            peaked: graph.input("peaked", Range::BIT),
            gate: graph.input("gate", Range::BIT),
            attack: graph.constant(attack_rate(64.0)),
            decay: graph.constant(decay_rate(0.1)),
            sustain: graph.constant(UNITY / 4),
            release: graph.constant(decay_rate(0.05)),
        }
        .advance();
        graph.output("next_level", step.moves.select(step.level, level));
        graph.output("next_peaked", step.peaked);
        graph.output("gain", step.audible.select(step.amplitude, 0));

        let mut bench = Testbench::new(&graph, 1);
        let mut state = vec![0, 0];
        let frame = |frame| {
            let inputs = vec![state[0], state[1], (frame < 500).into()];
            state = bench.run(&[inputs]).remove(0);
            20.0 * (state[2] as f64 / f64::from(UNITY)).log10()
        };
        let decibels: Vec<f64> = (0..2500).map(frame).collect();
        for (frame, expected) in [(32, -6.0), (64, 0.0), (124, -6.0), (499, -12.0), (900, -32.0)] {
            assert!((decibels[frame] - expected).abs() < 0.15, "{frame}: {}", decibels[frame]);
        }
        assert_eq!(decibels[2499], f64::NEG_INFINITY);
    }
}
