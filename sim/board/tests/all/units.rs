//! The units inside the standard cores, where they share the register bus and the memory.

use ferrotone_contract::program::{self, log};
use ferrotone_contract::recorder::{self, Filter, table};
use ferrotone_contract::{BOARDS, Board, CoreSpec, control};
use ferrotone_device::{Device, Driver};
use ferrotone_model::Model;
use ferrotone_selftest::Depth;
use ferrotone_sim::Simulator;

use crate::assert_same;
use crate::rig::{load_voices, noise, release, render};

fn core(board: &'static Board) -> Driver {
    Driver::connect(Simulator::open(&CoreSpec::for_board(board), None, |_| ()).unwrap()).unwrap()
}

/// Runs `job` on the gateware and on the model, and returns what both gave.
fn on_both(board: &'static Board, job: impl Fn(&mut dyn Device) -> Vec<i16>) -> Vec<i16> {
    let mut gateware = core(board);
    let expected = job(&mut Model::new(gateware.spec()));
    assert_same(&job(&mut gateware), &expected, board);
    expected
}

fn registers(device: &mut dyn Device, address: u16, count: usize) -> Vec<i16> {
    let mut words = vec![0; count];
    device.read_registers(address, &mut words).unwrap();
    words.into_iter().map(u16::cast_signed).collect()
}

#[test]
fn both_cores_pass_the_full_selftest() {
    for board in BOARDS {
        for outcome in ferrotone_selftest::run(&mut core(board), Depth::Full) {
            let outcome = outcome.unwrap();
            assert!(outcome.passed, "{}, {}: {}", board.title, outcome.check, outcome.detail);
        }
    }
}

pub fn record_the_input_and_the_mix(device: &mut dyn Device) -> Vec<i16> {
    const RING: u32 = 3000;
    const WORDS: u32 = 50;
    let take = |device: &mut dyn Device, source: u32| {
        let filter = Filter::design(device.spec(), 2, 48_000, 40_000).unwrap();
        let taps = Vec::from_iter(filter.coefficients.iter().map(|tap| tap.cast_unsigned()));
        device.write_registers(table::PAGE.base, &taps).unwrap();
        device.write_memory(RING, &[0; 2 * WORDS as usize]).unwrap();
        for (register, value) in [
            (recorder::RING, RING),
            (recorder::TAKE, RING + 10),
            (recorder::END, RING + WORDS),
            (recorder::RIGHT_OFFSET, WORDS),
            (recorder::PITCH, filter.pitch),
            (recorder::CONTROL, filter.shape() | recorder::STEREO.mask() | source),
            (recorder::COMMAND, recorder::ARM.mask()),
        ] {
            device.set(register, value).unwrap();
        }
        device.feed_input(noise(2 * 80, 5).as_chunks().0).unwrap();
        let mut seen = render(device, 25);
        seen.extend(registers(device, recorder::PAGE.base, 7));
        device.set(recorder::COMMAND, recorder::TRIGGER.mask()).unwrap();
        seen.extend(render(device, 55));
        seen.extend(registers(device, recorder::PAGE.base, 7));
        let mut words = [0; 2 * WORDS as usize];
        device.read_memory(RING, &mut words).unwrap();
        assert!(words.iter().filter(|&&word| word != 0).count() > WORDS as usize);
        [&seen[..], &words].concat()
    };
    load_voices(device, 4);
    release(device, 4);
    [0, recorder::FROM_MIX.mask()].map(|source| take(device, source)).concat()
}

#[test]
fn the_recorder_takes_the_input_and_the_mix_while_voices_play() {
    for board in BOARDS {
        on_both(board, record_the_input_and_the_mix);
    }
}

pub fn play_a_program(device: &mut dyn Device) -> Vec<i16> {
    device.set(program::LAYOUT, 0).unwrap();
    device.set(program::SLIP, (1 << 28) - 1).unwrap();
    let saw = Vec::from_iter((0..1000).map(|frame| (frame % 40 * 100 - 2000) as u16));
    device.write_registers(program::INPUT.address, &saw).unwrap();
    device.set(program::FRAMES, saw.len() as u32).unwrap();
    device.wait_until_zero(program::FRAMES).unwrap();
    let jumps = device.get(program::JUMPS).unwrap() as usize;
    registers(device, log::PAGE.base, jumps * log::STRIDE)
}

#[test]
fn program_play_logs_its_jumps() {
    assert!(!on_both(&Board::ULX3S, play_a_program).is_empty());
}

#[test]
fn the_control_page_reads_back() {
    for board in BOARDS {
        on_both(board, |device| {
            let mut seen = registers(device, control::PAGE.base, 6);
            for words in [[0, 0xffff, 0xffff], [0xfffe, 0x5555, 0x1234], [1, 0, 0]] {
                // Once running free, the gateware's frame count is its own.
                device.write_registers(control::PAGE.base, &words).unwrap();
                seen.extend(registers(
                    device,
                    control::PAGE.base,
                    if words[0] == 1 { 2 } else { 6 },
                ));
            }
            seen
        });
    }
}

#[test]
fn a_cancel_frees_a_core_that_is_stuck_in_a_command() {
    let mut device = core(&Board::ICEBREAKER);
    device.set(control::FRAME, 7).unwrap();
    device.wait_until_zero(control::FRAME).unwrap();
    device.set(control::FRAME, 8).unwrap();
    device.send().unwrap();
    device.cancel().unwrap();
    assert_eq!(device.get(control::FRAME).unwrap(), 7);
}
