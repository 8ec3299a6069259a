//! Which samples a voice reads.
//!
//! A reversed voice has every address inverted on the way in and out. In between, these *places*
//! always count upwards, so one adder and one set of comparators serve both directions.

use ferrotone_contract::Interpolation;

use crate::hls::Value;

#[derive(Clone, Copy)]
pub struct Direction<'g> {
    pub reverse: Value<'g>,
    mirror: Value<'g>,
}

/// Places from `first` to `last`, both included.
#[derive(Clone, Copy)]
pub struct Span<'g> {
    pub first: Value<'g>,
    pub last: Value<'g>,
}

/// Where a voice is, and where it may go.
#[derive(Clone, Copy)]
pub struct Course<'g> {
    pub here: Value<'g>,
    pub waveform: Span<'g>,
    pub repeat: Span<'g>,
    /// The end of `repeat` leads back to its start.
    pub looping: Value<'g>,
    /// The voice has come that way before.
    pub looped: Value<'g>,
}

impl<'g> Direction<'g> {
    pub fn new(reverse: Value<'g>, address_bits: u32) -> Self {
        Self { reverse, mirror: reverse.repeated(address_bits) }
    }

    /// An address as a place, or a place as an address.
    pub fn turn(self, address: Value<'g>) -> Value<'g> {
        address ^ self.mirror
    }

    pub fn span(self, name: &str, start: Value<'g>, end: Value<'g>) -> Span<'g> {
        let all = self.mirror.range().max;
        Span {
            first: self.reverse.select(end ^ all, start).named(&format!("{name}_first")),
            last: self.reverse.select(start ^ all, end).named(&format!("{name}_last")),
        }
    }
}

impl<'g> Course<'g> {
    /// Bits in a place.
    pub fn bits(&self) -> u32 {
        self.here.range().width()
    }

    /// The places that interpolation needs, in the order of play. They follow the loop's seam,
    /// and repeat the sample at either end of the waveform.
    pub fn neighbours(&self, interpolation: Interpolation) -> Vec<Value<'g>> {
        let next = self.after(self.here).named("next");
        match interpolation {
            Interpolation::Linear => vec![self.here, next],
            Interpolation::Cubic => {
                vec![
                    self.before().named("previous"),
                    self.here,
                    next,
                    self.after(next).named("beyond"),
                ]
            }
        }
    }

    fn after(&self, place: Value<'g>) -> Value<'g> {
        let onward = (place + !place.equals(self.waveform.last)).low(self.bits());
        (self.looping & place.equals(self.repeat.last)).select(self.repeat.first, onward)
    }

    /// The place whose sample comes before that of `here`.
    pub fn before(&self) -> Value<'g> {
        let back = (self.here - !self.here.equals(self.waveform.first)).low(self.bits());
        (self.looped & self.here.equals(self.repeat.first)).select(self.repeat.last, back)
    }
}

#[cfg(test)]
impl<'g> Course<'g> {
    /// A course of inputs, in the order of the fields.
    pub fn of_inputs(graph: &'g crate::hls::Graph, bits: u32) -> Self {
        use crate::hls::Range;
        let place = |name| graph.input(name, Range::unsigned(bits));
        Self {
            here: place("here"),
            waveform: Span { first: place("first"), last: place("last") },
            repeat: Span { first: place("loop_first"), last: place("loop_last") },
            looping: graph.input("looping", Range::BIT),
            looped: graph.input("looped", Range::BIT),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hls::testbench::{Testbench, small_graph};

    #[test]
    fn neighbours_follow_the_seam_and_stop_at_the_ends() {
        let graph = small_graph();
        let places = Course::of_inputs(&graph, 6).neighbours(Interpolation::Cubic);
        places.iter().enumerate().for_each(|(n, &place)| graph.output(&format!("place{n}"), place));
        // A waveform from 10 to 30, with a loop from 20 to 25.
        let cases = [
            (10, 1, 0, [10, 10, 11, 12]),
            (20, 1, 0, [19, 20, 21, 22]),
            (20, 1, 1, [25, 20, 21, 22]),
            (24, 1, 1, [23, 24, 25, 20]),
            (25, 1, 1, [24, 25, 20, 21]),
            (25, 0, 1, [24, 25, 26, 27]),
            (29, 0, 1, [28, 29, 30, 30]),
            (30, 0, 1, [29, 30, 30, 30]),
        ];
        let inputs = cases.map(|(here, on, looped, _)| vec![here, 10, 30, 20, 25, on, looped]);
        assert_eq!(Testbench::new(&graph, 1).run(&inputs), cases.map(|case| case.3));
    }
}
