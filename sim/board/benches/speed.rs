//! How fast Verilator runs the gateware, and how fast the link is in simulated time.
//!
//! `cargo bench -p ferrotone-sim`, and `-- cycles` or `-- link` for one of the two.

#[path = "../tests/all/rig.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod rig;

use std::time::{Duration, Instant};

use ferrotone_contract::protocol::BAUD;
use ferrotone_contract::{BOARDS, Board, CoreSpec, control};
use ferrotone_device::{Device, Driver, Transport};
use ferrotone_sim::{Simulator, VirtualBoard};

use rig::{Rig, load_voices, noise, release, render, top};

fn main() {
    let only = |part| std::env::args().any(|argument| argument == part);
    for board in BOARDS {
        println!("{}", board.title);
        if !only("link") {
            simulation_speed(board);
        }
        if !only("cycles") {
            for (milliseconds, fault_rate) in [(1, 0.0), (16, 0.0), (1, 0.001), (16, 0.001)] {
                link_speed(board, milliseconds, fault_rate);
            }
        }
    }
}

/// The best of many short rounds, which other work on the machine cannot make look better.
fn best_seconds(mut round: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        round();
        start.elapsed().as_secs_f64()
    };
    (0..300).map(timed).fold(f64::INFINITY, f64::min)
}

/// Sets every voice playing at the audio rate, and times the simulation of that.
fn megacycles_a_second<T: Transport + 'static>(mut transport: Rig<T>, board: &Board) -> f64 {
    let mut driver = Driver::connect(transport.clone()).unwrap();
    load_voices(&mut driver, board.voices);
    release(&mut driver, board.voices);
    assert!(render(&mut driver, 4).iter().any(|&sample| sample != 0));
    driver.set(control::MODE, control::FREE_RUNNING.mask()).unwrap();
    driver.flush().unwrap();
    let round = Duration::from_secs(4) / board.sample_rate();
    let start = transport.elapsed();
    let seconds = best_seconds(|| transport.receive(&mut Vec::new(), round).unwrap());
    (transport.elapsed() - start).as_secs_f64() / 300.0 * f64::from(board.clock_hz) / seconds / 1e6
}

fn simulation_speed(board: &'static Board) {
    let spec = CoreSpec::for_board(board);
    let core = Simulator::open(&spec, None, |_| ()).unwrap();
    let whole = VirtualBoard::open(top(board), &Default::default(), |_| ()).unwrap();
    println!("  core: {:.1} M cycles a second", megacycles_a_second(Rig::around(core), board));
    println!("  board: {:.1} M cycles a second", megacycles_a_second(Rig::around(whole), board));
}

fn link_speed(board: &'static Board, milliseconds: u64, fault_rate: f64) {
    let (rig, mut driver) = Rig::new(board, |options| {
        options.usb_latency = Some(Duration::from_millis(milliseconds));
        options.fault_rate = fault_rate;
    });
    let percent = |words: usize, start: Duration| {
        100.0 * (20 * words) as f64 / f64::from(BAUD) / (rig.elapsed() - start).as_secs_f64()
    };
    let (mut samples, start) =
        (noise(if fault_rate == 0.0 { 1 << 16 } else { 1 << 13 }, 1), rig.elapsed());
    driver.write_memory(0, &samples).unwrap();
    driver.flush().unwrap();
    let (upload, start) = (percent(samples.len(), start), rig.elapsed());
    driver.read_memory(0, &mut samples[..1 << 13]).unwrap();
    let download = percent(1 << 13, start);
    println!(
        "  latency timer {milliseconds} ms, {} faults: upload {upload:.1} %, \
         download {download:.1} % of the line rate",
        rig.board().faults_injected()
    );
}
