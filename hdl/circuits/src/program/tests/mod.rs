//! The Verilated finder against the model.

mod rules;

use std::sync::LazyLock;

use ferrotone_contract::program::*;
use ferrotone_contract::{Board, CoreSpec, Register};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_verilator::Simulation;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Jump {
    from: u32,
    length: u32,
    first_track: u32,
    forced: bool,
    faded: u32,
}

#[derive(Clone, Copy, Debug)]
struct FinderSetup {
    ring: Ring,
    slower: bool,
    slip: u32,
    low_level: u32,
    share: u32,
    splits: u32,
}

/// The circuit and the model, which are given the same writes and must give the same reads.
struct Comparison {
    circuit: Simulation,
    model: Model,
}

impl Comparison {
    fn new() -> Self {
        static SPEC: LazyLock<CoreSpec> = LazyLock::new(|| CoreSpec::for_board(&Board::ULX3S));
        static VERILOG: LazyLock<String> =
            LazyLock::new(|| crate::verilog("finder", &mut super::ProgramFinder::new(&SPEC)));
        Self { circuit: Simulation::new(&VERILOG, "finder").unwrap(), model: Model::new(&SPEC) }
    }

    fn write(&mut self, address: u16, words: &[u16]) {
        self.model.write_registers(address, words).unwrap();
        let [place, data, strobe] = ["address", "write_data", "write"]
            .map(|name| self.circuit.port(&format!("registers_{name}")));
        for (&word, address) in words.iter().zip(address..) {
            self.circuit.set(place, address.into());
            self.circuit.set(data, word.into());
            self.circuit.tick();
            self.circuit.set(strobe, 1);
            self.circuit.tick();
            self.circuit.set(strobe, 0);
        }
    }

    fn set(&mut self, register: Register, value: u32) {
        self.write(register.address, &Vec::from_iter(register.split(value)));
    }

    fn read(&mut self, address: u16) -> u32 {
        let mut expected = [0];
        self.model.read_registers(address, &mut expected).unwrap();
        self.circuit.set("registers_address", address.into());
        self.circuit.tick();
        assert_eq!(self.circuit.get("registers_read_data") as u16, expected[0], "at {address:x}");
        expected[0].into()
    }

    /// Plays a whole setup, and then reads the log.
    fn play(&mut self, setup: FinderSetup, tracks: &[Vec<i16>]) -> Vec<Jump> {
        let layout = LAST_TRACK.with(tracks.len() as u32 - 1)
            | RING_SCALE.with(setup.ring.scale())
            | SLOWER.with(setup.slower.into());
        self.set(LAYOUT, layout);
        self.set(LOW_LEVEL, setup.low_level);
        self.set(SHARE, setup.share);
        self.set(SLIP, setup.slip);
        self.set(SPLITS_LOW, setup.splits);
        let frame = |frame| tracks.iter().map(move |track: &Vec<i16>| track[frame]);
        let words = (0..tracks[0].len()).flat_map(frame).map(i16::cast_unsigned);
        let frames_left = self.circuit.port("registers_read_data");
        for block in Vec::from_iter(words).chunks(INPUT_WORDS / tracks.len() * tracks.len()) {
            self.write(INPUT.address, block);
            self.set(FRAMES, (block.len() / tracks.len()) as u32);
            let deadline = self.circuit.cycles() + 50_000_000;
            while self.circuit.is_high(frames_left) {
                assert!(self.circuit.cycles() < deadline, "the finder hangs");
                self.circuit.run(64);
            }
        }
        let count = self.read(JUMPS.address) as u16;
        assert_eq!(self.read(log::PAGE.base + count * log::STRIDE as u16), 0);
        (0..count).map(|index| self.jump(index)).collect()
    }

    fn jump(&mut self, index: u16) -> Jump {
        let mut get = |register: Register| self.read(register.address + index * log::STRIDE as u16);
        assert_eq!(get(log::FADED_HIGH), 0);
        Jump {
            from: get(log::FROM),
            length: get(log::LENGTH),
            first_track: get(log::FIRST_TRACK),
            forced: get(log::FORCED) == 1,
            faded: get(log::FADED_LOW),
        }
    }
}

/// A tone in noise on an offset, any of which may be absent, loud or clipped.
fn random_track(random: &mut fastrand::Rng, frames: usize) -> Vec<i16> {
    let [tone, noise, offset] = [(); 3].map(|()| [0.0, 30.0, 900.0, 30_000.0][random.usize(..4)]);
    let (step, offset) = (random.f64().powi(3), offset * (random.f64() - 0.5));
    let sample = |frame| tone * (frame as f64 * step).sin() + noise * (random.f64() - 0.5) + offset;
    (0..frames).map(sample).map(|sample| sample as i16).collect()
}

#[test]
fn random_programmes_jump_alike() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(12, |cases| cases.parse().unwrap());
    let (mut comparison, mut random) = (Comparison::new(), fastrand::Rng::with_seed(3));
    let mut kinds = std::collections::BTreeSet::new();
    for case in 0..cases {
        let tracks = [12, 1, 2, 5][case % 4];
        let setup = FinderSetup {
            ring: Ring::from_scale(random.u32(..=if tracks > 2 { 0 } else { 2 })),
            slower: case % 3 == 0,
            slip: random.u32(3 << 26..1 << 28),
            low_level: [0, 32, 500][random.usize(..3)],
            share: random.u32(10..110),
            splits: random.u32(..) & random.u32(..),
        };
        let frames = 16 * setup.ring.slots();
        let tracks = Vec::from_iter((0..tracks).map(|_| random_track(&mut random, frames)));
        let jumps = comparison.play(setup, &tracks);
        kinds.extend(jumps.iter().map(|jump| (setup.slower, jump.forced, jump.faded != 0)));
    }
    assert!(kinds.len() >= 6, "clean, faded and forced jumps in both directions: {kinds:?}");
}

#[test]
fn a_full_log_drops_later_jumps_until_it_is_emptied() {
    let setup = FinderSetup { ring: Ring::SMALLEST, splits: !0, ..rules::standard(false) };
    let mut comparison = Comparison::new();
    let jumps = comparison.play(setup, &vec![vec![0; 7000]; 12]);
    assert_eq!((jumps.len(), jumps[95].first_track), (96, 11));
    comparison.set(JUMPS, 0);
    assert_eq!(comparison.read(JUMPS.address), 0);
}

#[test]
fn fewer_tracks_can_have_the_longest_ring() {
    let setup = FinderSetup { ring: Ring::LARGEST, slip: (1 << 28) - 1, ..rules::standard(true) };
    let tone = Vec::from_iter((0..30_000).map(|frame| (frame % 1700 * 10 - 8000) as i16));
    assert_eq!(Comparison::new().play(setup, &[tone])[0].length, 1700);
}
