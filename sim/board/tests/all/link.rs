//! The link over a real UART, a slow bridge and a bad cable.

use std::time::Duration;

use ferrotone_contract::protocol::BAUD;
use ferrotone_contract::{BOARDS, Board};
use ferrotone_device::{Device, Transport};
use ferrotone_model::Model;

use crate::assert_same;
use crate::rig::{Rig, assert_heard, load_voices, noise, read, release, render, run_free};

#[test]
fn uploads_reach_nine_tenths_of_the_line_rate() {
    // The 16 ms that Linux leaves the latency timer at is paid once, so that upload is longer.
    for (board, milliseconds, words) in
        [(&Board::ICEBREAKER, 16, 48 << 10), (&Board::ULX3S, 1, 12 << 10)]
    {
        let latency = Some(Duration::from_millis(milliseconds));
        let (rig, mut driver) = Rig::new(board, |options| options.usb_latency = latency);
        let start = rig.elapsed();
        driver.write_memory(0, &noise(words, 2)).unwrap();
        driver.flush().unwrap();
        let share = (20 * words) as f64 / (rig.elapsed() - start).as_secs_f64() / f64::from(BAUD);
        println!("{}: {share:.3}", board.title);
        assert!(share >= 0.9, "{}: {share}", board.title);
        assert_eq!(driver.link_faults(), 0);
    }
}

#[test]
fn a_fault_in_every_thousand_bytes_changes_no_upload_and_no_render() {
    let seeds = std::env::var("FERROTONE_FUZZ_CASES").map_or(1, |count| count.parse().unwrap());
    for (seed, board) in (0..seeds).flat_map(|seed| BOARDS.map(|board| (seed, board))) {
        let (rig, mut driver) = Rig::new(board, |options| {
            (options.fault_rate, options.seed) = (0.001, seed);
            options.usb_latency = Some(Duration::from_millis(1));
        });
        let mut model = Model::new(driver.spec());
        let (upload, mut download) = (noise(1500, seed), vec![0; 1500]);
        driver.write_memory(1000, &upload).unwrap();
        driver.read_memory(1000, &mut download).unwrap();
        assert_same(&download, &upload, board);
        let [heard, expected] = [&mut driver as &mut dyn Device, &mut model].map(|device| {
            load_voices(device, 8);
            release(device, 8);
            render(device, 1600 / board.buses)
        });
        assert_same(&heard, &expected, board);
        assert!(rig.board().faults_injected() >= 3 && driver.link_faults() > 0, "seed {seed}");
    }
}

#[test]
fn with_that_fault_an_upload_still_outruns_stereo_while_voices_play() {
    for board in BOARDS {
        let (rig, mut driver) = Rig::new(board, |options| {
            (options.fault_rate, options.usb_latency) = (0.001, Some(Duration::from_millis(1)));
        });
        let mut model = Model::new(driver.spec());
        for device in [&mut driver as &mut dyn Device, &mut model] {
            load_voices(device, 4);
            release(device, 4);
        }
        // This one shows the driver that the cable is bad.
        driver.write_memory(1000, &[0; 1500]).unwrap();
        driver.flush().unwrap();
        rig.board().take_audio();
        run_free(&mut driver);
        let (upload, start) = (noise(15_000, 3), rig.elapsed());
        driver.write_memory(1000, &upload).unwrap();
        driver.flush().unwrap();
        let seconds = (rig.elapsed() - start).as_secs_f64();
        let share = (20 * upload.len()) as f64 / seconds / f64::from(BAUD);
        println!("{}: {share:.3}", board.title);
        assert!(upload.len() as f64 / seconds > 2.0 * 46_875.0, "{}: {share}", board.title);
        assert!(assert_heard(&rig.board().take_audio(), &mut model) > 5000);
        assert_same(&read(&mut driver, 14_000, 2000), &upload[13_000..], board);
    }
}

#[test]
fn the_manuals_worked_exchange_is_what_the_core_says() {
    let spec = ferrotone_contract::CoreSpec::for_board(&Board::ICEBREAKER);
    let mut core = ferrotone_sim::Simulator::open(&spec, None, |_| ()).unwrap();
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/protocol.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let packets =
        |mark: &'static str| manual.lines().filter_map(move |line| line.strip_prefix(mark));
    assert_eq!(packets("< ").count(), 3);
    for (request, expected) in packets("> ").zip(packets("< ")) {
        let bytes = request.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap());
        core.send(&Vec::from_iter(bytes)).unwrap();
        let mut reply = Vec::new();
        // The second wait lets the core finish its reset and the commands.
        (0..2).for_each(|_| core.receive(&mut reply, Duration::from_millis(1)).unwrap());
        assert_eq!(
            Vec::from_iter(reply.iter().map(|byte| format!("{byte:02x}"))).join(" "),
            expected
        );
    }
}
