//! Whole programmers, through their own libusb, on a mock bus that leads to the boards' stand-ins.
//! That other people's programmers can flash them shows that they do not rest on our reading alone.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use ferrotone_contract::Board;
use ferrotone_usb::Transfers;

use crate::fixtures::{parse, small_bitstream, stand_in};
use crate::standin::ftdi::Ftdi;
use crate::support::Scratch;

const OURS: &str = env!("CARGO_BIN_EXE_ferrotone");

fn answer(usb: &mut Ftdi, request: &str) -> rusb::Result<Vec<u8>> {
    let words = Vec::from_iter(request.split(' '));
    let number = |index: usize| words[index].parse::<usize>().unwrap();
    match words[0] {
        "control" => usb.control(number(1) as u8, number(2) as u16, number(3) as u16)?,
        "out" => usb.bulk_out(number(1) as u8, &hex::decode(words[2]).unwrap())?,
        _ => {
            let mut packets = vec![0; number(2)];
            let filled = usb.bulk_in(number(1) as u8, &mut packets)?;
            return Ok(packets[..filled].into());
        }
    }
    Ok(Vec::new())
}

/// Has `program` put a bitstream on a new board, checks that it runs, and returns the board.
fn flash(board: &Board, program: &str, arguments: &str) -> Ftdi {
    let scratch = Scratch::new();
    let file = small_bitstream(board);
    let (id, name) =
        if board == &Board::ICEBREAKER { ("6010", "x.bin") } else { ("6015", "x.bit") };
    std::fs::write(scratch.path(name), &file).unwrap();
    // Debian's Python, as only that has Debian's bindings.
    let mut bus = Command::new("umockdev-wrapper")
        .args(["/usr/bin/python3", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/system/usbfs.py")])
        .args([id, board.title, "timeout", "300", program])
        .args(arguments.split_whitespace().chain([name]))
        .current_dir(scratch.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(std::fs::File::create(scratch.path("log")).unwrap())
        .spawn()
        .expect("umockdev is installed");

    let mut usb = stand_in(board, &file);
    // openFPGALoader takes an empty packet for a failed read.
    usb.sends_empty_packets = program != "openFPGALoader";
    let mut answers = bus.stdin.take().unwrap();
    let mut last = Instant::now();
    for request in BufReader::new(bus.stdout.take().unwrap()).lines() {
        usb.pause(std::mem::replace(&mut last, Instant::now()).elapsed());
        match answer(&mut usb, &request.unwrap()) {
            Ok(bytes) => writeln!(answers, "ok {}", hex::encode(bytes)).unwrap(),
            Err(_) => writeln!(answers, "fail").unwrap(),
        }
    }
    let status = bus.wait().unwrap();
    let log = String::from_utf8_lossy(&std::fs::read(scratch.path("log")).unwrap()).into_owned();
    assert!(status.success(), "{program} {arguments}: {log}");
    usb.pause(Duration::from_secs(2));
    assert!(usb.is_running(), "{program} {arguments}: {log}");
    usb
}

fn holds_bitstream(board: &Board, mut usb: Ftdi, offset: usize) -> bool {
    usb.board.flash().memory[offset..].starts_with(parse(&small_bitstream(board)).unwrap().bytes())
}

#[test]
fn we_flash_the_icebreaker() {
    let usb = flash(&Board::ICEBREAKER, OURS, "flash --no-check");
    assert!(usb.is_a_serial_port() && holds_bitstream(&Board::ICEBREAKER, usb, 0));
}

#[test]
fn we_load_and_flash_the_ulx3s() {
    let board = &Board::ULX3S;
    assert!(!holds_bitstream(board, flash(board, OURS, "flash --no-check --sram"), 0));
    let usb = flash(board, OURS, "flash --no-check --offset 0x200000");
    assert!(usb.is_a_serial_port() && holds_bitstream(board, usb, 0x20_0000));
}

#[test]
fn iceprog_flashes_the_icebreaker() {
    assert!(holds_bitstream(&Board::ICEBREAKER, flash(&Board::ICEBREAKER, "iceprog", ""), 0));
}

#[test]
fn openfpgaloader_flashes_the_icebreaker() {
    let usb = flash(&Board::ICEBREAKER, "openFPGALoader", "-b ice40_generic --verify");
    assert!(usb.replugged().is_running());
}

#[test]
fn openfpgaloader_loads_and_flashes_the_ulx3s() {
    assert!(!flash(&Board::ULX3S, "openFPGALoader", "-b ulx3s").replugged().is_running());
    assert!(flash(&Board::ULX3S, "openFPGALoader", "-b ulx3s -f").replugged().is_running());
}
