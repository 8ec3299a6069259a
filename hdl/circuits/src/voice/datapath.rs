//! One voice's slot: its registers in, its share of the mix and its next state out.
//!
//! A slot has two halves. The *mover* steps the voice through its waveform and its envelope, and
//! the *sounder* makes its share of the mix from the samples where it was.

use ferrotone_contract::voice::{self as reg, FRACTION_BITS, GAIN_BITS, extra, sinc};
use ferrotone_contract::{CoreSpec, Flag, Interpolator, Register};

use super::address_generator::{Course, Direction, Span};
use super::amplifier::Depth;
use super::envelope::Envelope;
use super::filter::Filter;
use super::line::{self, Motion};
use super::{amplifier, interpolator, loop_comparators, pitch_adder};
use crate::hls::{Field, Graph, Range, State, Value};

/// The graphs of a slot: one, or with sample lines the mover's and then the sounder's.
pub fn graphs(spec: &CoreSpec) -> Vec<Graph> {
    let builds: &[fn(Record)] = if spec.has_lines() { &[mover, sounder] } else { &[whole] };
    let graph = |build: &fn(Record)| {
        let graph = Graph::new(spec);
        build(Record::new(&graph, spec));
        graph
    };
    builds.iter().map(graph).collect()
}

fn whole(record: Record) {
    let (graph, mover) = (record.graph, Mover::new(record));
    let places = graph.unit("address_generator", || {
        let places = mover.course.neighbours(record.spec.interpolation);
        places.into_iter().map(|place| mover.direction.turn(place)).collect::<Vec<_>>()
    });
    let sample = interpolate(graph, &places, mover.playing, mover.position(), graph.constant(0));
    let (amplitude, _) = mover.advance(None);
    Sounder { record, playing: mover.playing, control: mover.control.value }
        .play(sample, amplitude, None);
}

fn mover(record: Record) {
    let (graph, mover) = (record.graph, Mover::new(record));
    let (amplitude, samples) = mover.advance(Some(graph.input("deep", Range::BIT)));
    let Mover { course, direction, playing, pitch, .. } = mover;
    let motion = Motion { course, direction, playing, pitch, samples };
    graph.unit("line", || line::keep(graph, record.spec, record.state, motion));
    graph.output("was_index", record.index);
    graph.output("playing", playing);
    graph.output("control", mover.control.value);
    graph.output("position", mover.position());
    graph.output("amplitude", amplitude);
}

fn sounder(record: Record) {
    let Record { graph, spec, index, .. } = record;
    let input = |name, bits| graph.input(name, Range::unsigned(bits));
    let (playing, control) = (input("playing", 1), input("control", reg::CONTROL.bits));
    let addresses = line::addresses(spec, index, input("head", line::SLOT_BITS));
    let (position, linear) = (input("position", GAIN_BITS), input("linear", 1));
    let sample = match spec.interpolator() {
        Interpolator::Sinc => interpolate_by_sinc(graph, &addresses, playing, position),
        _ => interpolate(graph, &addresses, playing, position, linear),
    };
    let peak = if spec.is_deep() { reg::FULL_LEVEL + 1 } else { reg::UNITY };
    let (amplitude, is_deep) =
        (graph.input("amplitude", Range::new(1, peak.into())), input("deep", 1));
    let depth = spec
        .is_deep()
        .then(|| Depth { is_deep, attenuation: record.field(extra::ATTENUATION).value });
    let shares = Sounder { record, playing, control }.play(sample, amplitude, depth);
    for (name, amount) in [("reverb", extra::REVERB_SEND), ("chorus", extra::CHORUS_SEND)] {
        let send = || graph.unit("sends", || amplifier::send(shares, record.field(amount).value));
        graph.output(name, if spec.effects { send() } else { graph.constant(0) });
    }
}

/// A fetch reads the sinc's table by the upper half of its address, beside the sample.
fn interpolate_by_sinc<'g>(
    graph: &'g Graph,
    addresses: &[Value<'g>],
    playing: Value<'g>,
    position: Value<'g>,
) -> Value<'g> {
    graph.unit("interpolator", || {
        let phase = interpolator::phase(position);
        let fetch = |(tap, &address): (i128, &Value<'g>)| {
            let address = phase.above(tap, sinc::TAPS.ilog2()).above(address, 16);
            let words = graph.fetch_wide(address, playing, 48).named("tap");
            [0, 16, 32].map(|shift| (words >> shift).low_signed(16))
        };
        interpolator::polyphase(&Vec::from_iter((0..).zip(addresses).map(fetch)), position)
    })
}

/// Reads two or four samples, and gives the value between them.
fn interpolate<'g>(
    graph: &'g Graph,
    addresses: &[Value<'g>],
    playing: Value<'g>,
    position: Value<'g>,
    linear: Value<'g>,
) -> Value<'g> {
    graph.unit("interpolator", || {
        let fetch = |&address| graph.fetch(address, playing).named("sample");
        let samples: Vec<Value> = addresses.iter().map(fetch).collect();
        match samples.len() {
            2 => interpolator::linear(&samples, position),
            _ => interpolator::cubic(&samples, position, linear),
        }
    })
}

/// The registers of the voice whose slot it is.
#[derive(Clone, Copy)]
struct Record<'g> {
    graph: &'g Graph,
    spec: &'g CoreSpec,
    index: Value<'g>,
    state: State<'g>,
}

impl<'g> Record<'g> {
    fn new(graph: &'g Graph, spec: &'g CoreSpec) -> Self {
        let bits = spec.voices.next_power_of_two().ilog2().max(1);
        let index = graph.input("index", Range::unsigned(bits));
        graph.output("was_last", graph.input("last", Range::BIT));
        Self { graph, spec, index, state: graph.state(index) }
    }

    fn field(self, register: Register) -> Field<'g> {
        // The prefix keeps `end` and `release` from being Verilog's keywords.
        let name = format!("voice_{}", register.name.to_lowercase());
        self.state.field(&name, register.voice_offset(), reg::kept_bits(register, self.spec))
    }
}

#[derive(Clone, Copy)]
struct Mover<'g> {
    record: Record<'g>,
    control: Field<'g>,
    status: Field<'g>,
    address: Field<'g>,
    fraction: Field<'g>,
    pitch: Value<'g>,
    playing: Value<'g>,
    direction: Direction<'g>,
    course: Course<'g>,
}

impl<'g> Mover<'g> {
    fn new(record: Record<'g>) -> Self {
        let [control, status, address, fraction, pitch] =
            [reg::CONTROL, reg::STATUS, reg::ADDRESS, reg::FRACTION, reg::PITCH]
                .map(|register| record.field(register));
        let playing = flag(status.value, reg::PLAYING);
        let direction =
            Direction::new(flag(control.value, reg::REVERSE), record.spec.address_bits());
        let course = record.graph.unit("address_generator", || {
            let span = |name, start, end| -> Span {
                direction.span(name, record.field(start).value, record.field(end).value)
            };
            let [looped, gate, through_release] =
                [reg::LOOP, reg::GATE, reg::LOOP_IN_RELEASE].map(|bit| flag(control.value, bit));
            Course {
                here: direction.turn(address.value).named("here"),
                waveform: span("waveform", reg::START, reg::END),
                repeat: span("loop", reg::LOOP_START, reg::LOOP_END),
                looping: (looped & (gate | through_release)).named("looping"),
                looped: flag(status.value, reg::LOOPED),
            }
        });
        let pitch = pitch.value;
        Self { record, control, status, address, fraction, pitch, playing, direction, course }
    }

    /// How far the voice is between its two samples.
    fn position(self) -> Value<'g> {
        (self.fraction.value >> (FRACTION_BITS - GAIN_BITS)).named("position")
    }

    /// Stores the voice's next state. Returns this frame's amplitude, and the samples moved.
    fn advance(self, is_deep: Option<Value<'g>>) -> (Value<'g>, Value<'g>) {
        let Self { record, course, playing, .. } = self;
        let graph = record.graph;
        let stride = graph
            .unit("pitch_adder", || pitch_adder::add(course.here, self.fraction.value, self.pitch));
        self.fraction.store(stride.fraction, playing);
        let landing = graph.unit("loop_comparators", || {
            let landing = loop_comparators::land(&course, &stride);
            self.address.store(self.direction.turn(landing.place), playing & landing.in_waveform);
            landing
        });

        let level = record.field(reg::LEVEL);
        let envelope = graph.unit("envelope", || self.envelope(level.value).advance());
        level.store(envelope.level, playing & envelope.moves);

        let goes_on = landing.in_waveform & envelope.audible;
        let status = [
            (reg::PLAYING, goes_on & !graph.input("stop", Range::BIT)),
            (reg::PEAKED, envelope.peaked),
            (reg::LOOPED, course.looped | landing.wrapped),
        ];
        let status = status.map(|(flag, value)| value << flag.shift);
        self.status.store(status[0] | status[1] | status[2], playing);
        graph.output("ended", playing & !goes_on);
        let fine = |is_deep| amplifier::fine_amplitude(level.value, envelope.amplitude, is_deep);
        (is_deep.filter(|_| record.spec.is_deep()).map_or(envelope.amplitude, fine), stride.samples)
    }

    fn envelope(self, level: Value<'g>) -> Envelope<'g> {
        let field = |register| self.record.field(register).value;
        Envelope {
            level,
            gate: flag(self.control.value, reg::GATE),
            peaked: flag(self.status.value, reg::PEAKED),
            attack: field(reg::ATTACK),
            decay: field(reg::DECAY),
            sustain: field(reg::SUSTAIN),
            release: field(reg::RELEASE),
        }
    }
}

#[derive(Clone, Copy)]
struct Sounder<'g> {
    record: Record<'g>,
    playing: Value<'g>,
    control: Value<'g>,
}

impl<'g> Sounder<'g> {
    /// Returns the voice's shares of the left and the right.
    fn play(
        self,
        sample: Value<'g>,
        amplitude: Value<'g>,
        depth: Option<Depth<'g>>,
    ) -> [Value<'g>; 2] {
        let Record { graph, spec, .. } = self.record;
        let signal =
            if spec.filter { graph.unit("filter", || self.filter(sample)) } else { sample };
        let shares = graph.unit("amplifier", || self.amplify(signal, amplitude, depth));
        graph.output("sounding", self.playing);
        graph.output("bus", flag(self.control, reg::BUS));
        shares
    }

    fn filter(self, sample: Value<'g>) -> Value<'g> {
        let field = |register| self.record.field(register);
        let [band, low] = [reg::FILTER_BAND, reg::FILTER_LOW].map(field);
        let filtered = Filter {
            band: band.value.low_signed(reg::FILTER_BAND.bits),
            low: low.value.low_signed(reg::FILTER_LOW.bits),
            response: flag(self.control, reg::RESPONSE),
            input: field(reg::FILTER_INPUT).value,
            damping: field(reg::FILTER_DAMPING).value,
            drive: field(reg::FILTER_DRIVE).value,
            cutoff: field(reg::FILTER_CUTOFF).value,
        }
        .process(sample);
        let used = flag(self.control, reg::FILTER);
        band.store(filtered.band, self.playing & used);
        low.store(filtered.low, self.playing & used);
        used.select(filtered.signal, sample).named("filtered")
    }

    fn amplify(
        self,
        signal: Value<'g>,
        amplitude: Value<'g>,
        depth: Option<Depth<'g>>,
    ) -> [Value<'g>; 2] {
        let shaped = amplifier::shape(signal, amplitude, depth);
        let sides = [("left", reg::LEFT_NOW, reg::LEFT), ("right", reg::RIGHT_NOW, reg::RIGHT)];
        sides.map(|(side, now, target)| {
            let gain = self.record.field(now);
            let share = amplifier::share(shaped, gain.value, depth);
            self.record.graph.output(side, share);
            gain.store(amplifier::glide(gain.value, self.record.field(target).value), self.playing);
            share
        })
    }
}

fn flag(word: Value<'_>, flag: Flag) -> Value<'_> {
    (word >> flag.shift).low(flag.bits).named(&format!("{}_flag", flag.name.to_lowercase()))
}
