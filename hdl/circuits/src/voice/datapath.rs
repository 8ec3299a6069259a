//! One voice's slot: its registers in, its share of the mix and its next state out.

use ferrotone_contract::voice::{self as reg, FRACTION_BITS, GAIN_BITS};
use ferrotone_contract::{CoreSpec, Flag, Interpolation, Register};

use super::address_generator::{Course, Direction, Span};
use super::envelope::Envelope;
use super::filter::Filter;
use super::{amplifier, interpolator, loop_comparators, pitch_adder};
use crate::hls::{Field, Graph, Range, State, Value};

/// The graph of a slot.
pub fn graph(spec: &CoreSpec) -> Graph {
    let graph = Graph::new(spec);
    let index =
        graph.input("index", Range::unsigned(spec.voices.next_power_of_two().ilog2().max(1)));
    graph.output("was_last", graph.input("last", Range::BIT));
    Slot::new(&graph, spec, index).play();
    graph
}

struct Slot<'g> {
    graph: &'g Graph,
    spec: &'g CoreSpec,
    state: State<'g>,
    control: Field<'g>,
    status: Field<'g>,
    playing: Value<'g>,
}

/// Where a voice is after its slot.
struct SlotEnd<'g> {
    looped: Value<'g>,
    in_waveform: Value<'g>,
}

impl<'g> Slot<'g> {
    fn new(graph: &'g Graph, spec: &'g CoreSpec, index: Value<'g>) -> Self {
        let state = graph.state(index);
        let [control, status] = [reg::CONTROL, reg::STATUS].map(|word| field(state, spec, word));
        Self { graph, spec, state, control, status, playing: flag(status, reg::PLAYING) }
    }

    fn play(&self) {
        let graph = self.graph;
        let (sample, progress) = self.read_waveform();
        let signal =
            if self.spec.filter { graph.unit("filter", || self.filter(sample)) } else { sample };

        let level = self.field(reg::LEVEL);
        let envelope = graph.unit("envelope", || self.envelope(level.value).advance());
        level.store(envelope.level, self.playing & envelope.moves);
        graph.unit("amplifier", || self.amplify(signal, envelope.amplitude));

        let status = [
            (reg::PLAYING, progress.in_waveform & envelope.audible),
            (reg::PEAKED, envelope.peaked),
            (reg::LOOPED, progress.looped),
        ];
        let status = status.map(|(flag, value)| value << flag.shift);
        self.status.store(status[0] | status[1] | status[2], self.playing);
        graph.output("sounding", self.playing);
        graph.output("bus", flag(self.control, reg::BUS));
    }

    fn read_waveform(&self) -> (Value<'g>, SlotEnd<'g>) {
        let graph = self.graph;
        let [address, fraction] = [reg::ADDRESS, reg::FRACTION].map(|word| self.field(word));
        let direction = Direction::new(flag(self.control, reg::REVERSE), self.spec.address_bits());
        let (course, places) = graph.unit("address_generator", || {
            let course = self.course(direction, address.value);
            let places = course.neighbours(self.spec.interpolation);
            (course, places.into_iter().map(|place| direction.turn(place)).collect::<Vec<_>>())
        });
        let sample = graph.unit("interpolator", || {
            let fetch = |&address| graph.fetch(address, self.playing).named("sample");
            let samples: Vec<Value> = places.iter().map(fetch).collect();
            let position = (fraction.value >> (FRACTION_BITS - GAIN_BITS)).named("position");
            match self.spec.interpolation {
                Interpolation::Linear => interpolator::linear(&samples, position),
                Interpolation::Cubic => interpolator::cubic(&samples, position),
            }
        });
        let stride = graph.unit("pitch_adder", || {
            pitch_adder::add(course.here, fraction.value, self.field(reg::PITCH).value)
        });
        fraction.store(stride.fraction, self.playing);
        let progress = graph.unit("loop_comparators", || {
            let landing = loop_comparators::land(&course, &stride);
            address.store(direction.turn(landing.place), self.playing & landing.in_waveform);
            SlotEnd { looped: course.looped | landing.wrapped, in_waveform: landing.in_waveform }
        });
        (sample, progress)
    }

    fn course(&self, direction: Direction<'g>, address: Value<'g>) -> Course<'g> {
        let span = |name, start, end| -> Span {
            direction.span(name, self.field(start).value, self.field(end).value)
        };
        let [looped, gate, through_release] =
            [reg::LOOP, reg::GATE, reg::LOOP_IN_RELEASE].map(|bit| flag(self.control, bit));
        Course {
            here: direction.turn(address).named("here"),
            waveform: span("waveform", reg::START, reg::END),
            repeat: span("loop", reg::LOOP_START, reg::LOOP_END),
            looping: (looped & (gate | through_release)).named("looping"),
            looped: flag(self.status, reg::LOOPED),
        }
    }

    fn filter(&self, sample: Value<'g>) -> Value<'g> {
        let [band, low] = [reg::FILTER_BAND, reg::FILTER_LOW].map(|word| self.field(word));
        let filtered = Filter {
            band: band.value.low_signed(reg::FILTER_BAND.bits),
            low: low.value.low_signed(reg::FILTER_LOW.bits),
            response: flag(self.control, reg::RESPONSE),
            input: self.field(reg::FILTER_INPUT).value,
            damping: self.field(reg::FILTER_DAMPING).value,
            drive: self.field(reg::FILTER_DRIVE).value,
            cutoff: self.field(reg::FILTER_CUTOFF).value,
        }
        .process(sample);
        let used = flag(self.control, reg::FILTER);
        band.store(filtered.band, self.playing & used);
        low.store(filtered.low, self.playing & used);
        used.select(filtered.signal, sample).named("filtered")
    }

    fn envelope(&self, level: Value<'g>) -> Envelope<'g> {
        Envelope {
            level,
            gate: flag(self.control, reg::GATE),
            peaked: flag(self.status, reg::PEAKED),
            attack: self.field(reg::ATTACK).value,
            decay: self.field(reg::DECAY).value,
            sustain: self.field(reg::SUSTAIN).value,
            release: self.field(reg::RELEASE).value,
        }
    }

    fn amplify(&self, signal: Value<'g>, amplitude: Value<'g>) {
        let shaped = amplifier::shape(signal, amplitude);
        for (side, now, target) in
            [("left", reg::LEFT_NOW, reg::LEFT), ("right", reg::RIGHT_NOW, reg::RIGHT)]
        {
            let gain = self.field(now);
            self.graph.output(side, amplifier::share(shaped, gain.value));
            gain.store(amplifier::glide(gain.value, self.field(target).value), self.playing);
        }
    }

    fn field(&self, register: Register) -> Field<'g> {
        field(self.state, self.spec, register)
    }
}

fn field<'g>(state: State<'g>, spec: &CoreSpec, register: Register) -> Field<'g> {
    // The prefix keeps `end` and `release` from being Verilog's keywords.
    let name = format!("voice_{}", register.name.to_lowercase());
    state.field(&name, register.voice_offset(), reg::kept_bits(register, spec))
}

fn flag(field: Field<'_>, flag: Flag) -> Value<'_> {
    (field.value >> flag.shift).low(flag.bits).named(&format!("{}_flag", flag.name.to_lowercase()))
}
