//! The Verilated recorder against the model, on a memory that is seldom free.

use std::collections::BTreeMap;

use ferrotone_contract::recorder::*;
use ferrotone_contract::{BOARDS, CoreSpec, Register};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_verilator::Simulation;

/// Cycles of each frame in which the voices leave the memory free.
const FREE_CYCLES: u32 = 12;

/// The circuit running free and the model, both given the same accesses and audio.
struct Comparison {
    circuit: Simulation,
    /// Every word that the circuit has written, or should have.
    memory: BTreeMap<u32, i16>,
    model: Model,
    /// The cycle of the frame at which the memory falls free.
    free_from: u32,
}

impl Comparison {
    fn new(spec: &CoreSpec) -> Self {
        let verilog = crate::verilog("recorder", &mut super::Recorder::new(spec));
        let circuit = Simulation::new(&verilog, "recorder").unwrap();
        Self { circuit, memory: BTreeMap::new(), model: Model::new(spec), free_from: 0 }
    }

    fn write(&mut self, address: u16, words: impl IntoIterator<Item = u16>) {
        for (word, address) in words.into_iter().zip(address..) {
            self.model.write_registers(address, &[word]).unwrap();
            self.circuit.set("registers_address", address.into());
            self.circuit.set("registers_write_data", word.into());
            self.circuit.set("registers_write", 1);
            self.circuit.tick();
            self.circuit.set("registers_write", 0);
        }
        self.settle();
    }

    fn set(&mut self, register: Register, value: u32) {
        self.write(register.address, register.split(value));
    }

    fn tick(&mut self, free: bool) {
        let granted = free && self.circuit.is_high("memory_request");
        if granted {
            let address = self.circuit.get("memory_address") as u32;
            self.memory.insert(address, self.circuit.get_signed("memory_write_data") as i16);
        }
        self.circuit.set("memory_grant", granted.into());
        self.circuit.tick();
    }

    fn settle(&mut self) {
        self.tick(true);
        while self.circuit.is_high("busy") {
            self.tick(true);
        }
    }

    fn frame(&mut self, input: [i16; 2]) {
        self.model.feed_input(&[input]).unwrap();
        self.model.step(1, 0).unwrap();
        self.circuit.set_signed("audio_left", input[0].into());
        self.circuit.set_signed("audio_right", input[1].into());
        self.circuit.set("frame", 1);
        self.tick(false);
        self.circuit.set("frame", 0);
        let cycles = self.model.spec().frame_cycles();
        self.circuit.set("memory_grant", 0);
        self.circuit.run(self.free_from.into());
        (0..FREE_CYCLES).for_each(|_| self.tick(true));
        self.circuit.set("memory_grant", 0);
        self.circuit.run((cycles - 1 - FREE_CYCLES - self.free_from).into());
    }

    fn compare(&mut self, case: &str) {
        self.settle();
        for address in PAGE.base..=CONTROL.address + 1 {
            let mut expected = [0];
            self.model.read_registers(address, &mut expected).unwrap();
            self.circuit.set("registers_address", address.into());
            self.circuit.tick();
            let found = self.circuit.get("registers_read_data");
            assert_eq!(found, u64::from(expected[0]), "{case}: register {address:x}");
        }
        for (&address, &found) in &self.memory {
            let mut expected = [0];
            self.model.read_memory(address, &mut expected).unwrap();
            assert_eq!(found, expected[0], "{case}: word {address:x}");
        }
    }
}

#[test]
fn no_sample_is_lost_or_changed_at_any_rate_wherever_the_memory_falls_free() {
    BOARDS.map(CoreSpec::for_board).iter().for_each(random_takes);
}

fn random_takes(spec: &CoreSpec) {
    let (mut comparison, mut random) = (Comparison::new(spec), fastrand::Rng::with_seed(7));
    let mut states_seen = 0;
    for rate in [48_000, 47_999, 44_100, 32_000, 24_000, 22_050, 12_000, 8_000].repeat(3) {
        let (channels, stream) = (random.usize(1..=2), random.bool());
        let filter = Filter::design(spec, channels, 48_000, rate).unwrap();
        let ring = random.u32(..spec.memory_words / 2);
        let take = ring + random.u32(1..40);
        comparison.free_from = random.u32(..spec.frame_cycles() - FREE_CYCLES);
        comparison
            .write(table::PAGE.base, filter.coefficients.iter().map(|tap| tap.cast_unsigned()));
        comparison.set(RING, ring);
        comparison.set(TAKE, take);
        let (end, right) = (take + random.u32(1..300), random.u32(1000..spec.memory_words - 1000));
        comparison.set(END, end);
        comparison.set(RIGHT_OFFSET, right);
        for address in (ring..end).flat_map(|left| [left, (left + right) % spec.memory_words]) {
            comparison.memory.entry(address).or_default();
        }
        comparison.set(PITCH, filter.pitch);
        comparison.set(THRESHOLD, threshold(1000).into());
        let control = filter.shape()
            | STEREO.with(channels as u32 - 1)
            | RIGHT.with(random.u32(..2))
            | BY_LEVEL.with((random.u8(..4) > 0).into())
            | STREAM.with(stream.into());
        comparison.set(CONTROL, control);
        comparison.set(PEAK, 0);
        comparison.set(COMMAND, ARM.mask());

        let case = format!("{channels} channels at {rate} Hz");
        (0..random.usize(..80))
            .for_each(|_| comparison.frame([0, 1].map(|_| random.i16(-1000..=1000))));
        comparison.compare(&case);
        assert!(!TRIGGERED.is_set(comparison.model.get(STATUS).unwrap()));
        comparison.set(COMMAND, TRIGGER.with(random.u32(..2)));
        (0..20).for_each(|_| comparison.frame([0, 1].map(|_| random.i16(-1100..=1100))));
        // A full-scale square wave makes the filter overshoot.
        (0..60).for_each(|frame| comparison.frame([[i16::MIN, i16::MAX][frame / 20 % 2]; 2]));
        (0..200).for_each(|_| comparison.frame([random.i16(..), random.i16(..)]));
        comparison.compare(&case);
        states_seen |= comparison.model.get(STATUS).unwrap();
        comparison.set(COMMAND, STOP.mask());
        comparison.frame([1, 1]);
        comparison.compare(&case);
    }
    assert!(STATUS.flags.iter().all(|flag| flag.is_set(states_seen)));
}
