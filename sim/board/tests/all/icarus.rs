//! The generated cores under Icarus Verilog, which is driven by events and has unknown values.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::{Device, Driver, Transport};
use ferrotone_hdl::Plan;
use ferrotone_model::Model;

use crate::rig::pass_selftest;
use crate::units::{play_a_program, record_the_input_and_the_mix};

const TESTBENCH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/icarus/testbench.v");

struct Icarus {
    simulator: Child,
    lines: BufReader<ChildStdout>,
    clock_hz: u32,
    cycles: u32,
}

impl Icarus {
    fn start(spec: &CoreSpec) -> Self {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(spec.hardware().name);
        std::fs::create_dir_all(&folder).unwrap();
        let (name, verilog) = &Plan::new(spec).unwrap().files()[0];
        std::fs::write(folder.join(name), verilog).unwrap();
        let latency = format!("-Ptestbench.LATENCY={}", spec.memory_latency);
        let mut compiler = Command::new("iverilog");
        compiler
            .args(["-g2012", "-s", "testbench", &latency, TESTBENCH, name])
            .current_dir(&folder);
        assert!(compiler.status().expect("Icarus Verilog is installed").success());

        // A loop of events would never end by itself.
        let mut simulator = Command::new("timeout");
        simulator.args(["900", "vvp", "a.out"]).current_dir(&folder);
        let mut simulator = simulator.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(simulator.stdout.take().unwrap());
        Self { simulator, lines, clock_hz: spec.clock_hz, cycles: 0 }
    }

    fn tell(&mut self, letter: char, number: u32) -> io::Result<()> {
        self.simulator
            .stdin
            .as_mut()
            .unwrap()
            .write_all(format!("{letter} {number:x}\n").as_bytes())
    }
}

impl Drop for Icarus {
    fn drop(&mut self) {
        self.simulator.wait().unwrap();
    }
}

impl Transport for Icarus {
    fn name(&self) -> &str {
        "Icarus"
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.iter().try_for_each(|&byte| self.tell('b', byte.into()))
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        self.tell('r', (timeout.as_secs_f64() * f64::from(self.clock_hz)).ceil() as u32)?;
        let mut line = String::new();
        self.lines.read_line(&mut line)?;
        let known = |word| u32::from_str_radix(word, 16).expect("no bit is unknown");
        let mut numbers = Vec::from_iter(line.split_whitespace().map(known));
        self.cycles = numbers.pop().expect("Icarus does not hang");
        bytes.extend(numbers.into_iter().map(|byte| byte as u8));
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        let pair = |&[left, right]: &[i16; 2]| (left as u32) << 16 | u32::from(right as u16);
        frames.iter().map(pair).all(|pair| self.tell('i', pair).is_ok())
    }

    fn elapsed(&self) -> Duration {
        Duration::from_secs(self.cycles.into()) / self.clock_hz
    }
}

fn every_unit_matches_the_model(board: &'static Board) {
    let spec = CoreSpec::from_toml("memory_words = 65536", Some(board)).unwrap();
    let (mut core, mut model) = (Driver::connect(Icarus::start(&spec)).unwrap(), Model::new(&spec));
    let jobs = [record_the_input_and_the_mix, play_a_program];
    for job in &jobs[..if spec.program_tracks > 0 { 2 } else { 1 }] {
        crate::assert_same(&job(&mut core as &mut dyn Device), &job(&mut model), board);
    }
    assert!(pass_selftest(&mut core).contains(&"correlator"));
}

#[test]
fn every_unit_of_the_icebreakers_core_matches_the_model() {
    every_unit_matches_the_model(&Board::ICEBREAKER);
}

#[test]
fn every_unit_of_the_ulx3ss_core_matches_the_model() {
    every_unit_matches_the_model(&Board::ULX3S);
}
