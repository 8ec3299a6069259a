//! The Verilated splicer and correlator against the model.

use ferrotone_contract::correlator::Sizes;
use ferrotone_contract::splicer::{RUN, Rules, Speed};
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::{Device, Splice};
use ferrotone_model::Model;
use rust_hdl_core::prelude::*;

use super::Splicer;
use crate::Correlator;
use crate::ports::{MemoryClient, RegisterPort, SearchClient};
use crate::shorthand::block;
use crate::testbench::{Unit, signal};

const RATE: u32 = 8000;
/// Each lies across a place where most address bits change.
const SOURCE: u32 = (1 << 23) - 100;
const TARGET: u32 = (3 << 22) - 100;

#[derive(LogicBlock)]
struct Pair {
    clock: Signal<In, Clock>,
    registers: RegisterPort,
    searches: MemoryClient,
    splices: MemoryClient,
    correlator: Correlator,
    splicer: Splicer,
}

impl Pair {
    fn new(spec: &CoreSpec) -> Self {
        block!(correlator: Correlator::new(spec), splicer: Splicer::new(spec); clock registers searches splices)
    }
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, correlator, splicer);
        self.correlator.registers.address.next = self.registers.address.val();
        self.correlator.registers.write.next = self.registers.write.val();
        self.correlator.registers.write_data.next = self.registers.write_data.val();
        self.splicer.registers.address.next = self.registers.address.val();
        self.splicer.registers.write.next = self.registers.write.val();
        self.splicer.registers.write_data.next = self.registers.write_data.val();
        self.registers.read_data.next =
            self.correlator.registers.read_data.val() | self.splicer.registers.read_data.val();
        MemoryClient::link(&mut self.searches, &mut self.correlator.memory);
        MemoryClient::link(&mut self.splices, &mut self.splicer.memory);
        SearchClient::join(&mut self.splicer.search, &mut self.correlator.search);
    }
}

/// Starts a change of speed, and returns how many words it makes.
fn start(
    device: &mut dyn Device,
    samples: &[i16],
    channels: usize,
    speed: f64,
    slack: Option<u32>,
) -> usize {
    let search = Sizes::of(device.spec()).search(40..=100, RATE).unwrap();
    let source_frames = (samples.len() / channels) as u32;
    let target_frames = (f64::from(source_frames) / speed).round() as u32;
    let (mut rules, speed) = (Rules::new(&search, RATE), Speed::new(speed));
    rules.slack = slack.unwrap_or(rules.slack);
    let words = target_frames as usize * channels;
    device.write_memory(SOURCE, samples).unwrap();
    device.write_memory(TARGET, &vec![77; words + 2]).unwrap();
    let splice = Splice {
        source: SOURCE,
        source_frames,
        target: TARGET,
        target_frames,
        channels,
        search,
        rules,
        speed,
    };
    splice.start(device).unwrap();
    words
}

fn finish(device: &mut dyn Device, words: usize) -> Vec<i16> {
    device.wait_until_zero(RUN).unwrap();
    let mut result = vec![0; words + 2];
    device.read_memory(TARGET, &mut result).unwrap();
    result
}

#[test]
fn the_splicer_matches_the_model_and_can_be_stopped() {
    let spec = CoreSpec::for_board(&Board::ULX3S);
    let mut unit = Unit::new(&spec, &mut Pair::new(&spec), &["searches", "splices"]);
    let (mut model, mut random) = (Model::new(&spec), fastrand::Rng::with_seed(1));

    let words = start(&mut unit, &signal(0, 90.0, 4000, &mut random), 1, 1.25, None);
    unit.set(RUN, 0).unwrap();
    assert_eq!(finish(&mut unit, words)[10..], vec![77; words - 8]);

    let long = [
        (1300, 0.8),
        (1500, 1.25),
        (2200, 4.0),
        (700, 0.25),
        (1400, 1.7),
        (450, 1.0),
        (1400, 2.4),
        (900, 0.45),
    ];
    let short = [0, 1, 2, 5, 33, 170].into_iter().flat_map(|frames| [(frames, 0.3), (frames, 1.4)]);
    for (case, (frames, speed)) in long.into_iter().chain(short).enumerate() {
        let channels = 1 + case % 3 % 2;
        let samples = signal(case, 61.3 + 9.0 * case as f64, frames * channels, &mut random);
        // With so little slack, the first splice's filter reaches before the source.
        let slack = (case == 0 || case == 7).then_some(2);
        unit.voice_cycles = if case % 4 == 1 { 500 } else { 0 };
        let [found, expected] = [&mut unit as &mut dyn Device, &mut model].map(|device| {
            let words = start(device, &samples, channels, speed, slack);
            finish(device, words)
        });
        let first = found.iter().zip(&expected).position(|(found, expected)| found != expected);
        assert_eq!(first, None, "{frames} frames at {speed}");
    }
}
