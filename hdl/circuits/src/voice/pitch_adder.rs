//! Moves a voice on by its pitch.

use ferrotone_contract::voice::FRACTION_BITS;

use crate::hls::Value;

pub struct Stride<'g> {
    /// Whole samples moved.
    pub samples: Value<'g>,
    /// The place reached, which may be past any end.
    pub ahead: Value<'g>,
    pub fraction: Value<'g>,
}

pub fn add<'g>(here: Value<'g>, fraction: Value<'g>, pitch: Value<'g>) -> Stride<'g> {
    let step = (fraction + pitch).named("step");
    let samples = (step >> FRACTION_BITS).named("whole_step");
    Stride { samples, ahead: (here + samples).named("ahead"), fraction: step.low(FRACTION_BITS) }
}

#[cfg(test)]
mod tests {
    use crate::hls::Range;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn the_position_grows_by_exactly_the_pitch() {
        let graph = small_graph();
        let input = |name, bits| graph.input(name, Range::unsigned(bits));
        let stride = super::add(input("here", 16), input("fraction", 24), input("pitch", 32));
        graph.output("position", stride.ahead.above(stride.fraction, 24));
        Testbench::new(&graph, 1)
            .check(|[here, fraction, pitch]| vec![(here << 24) + fraction + pitch]);
    }
}
