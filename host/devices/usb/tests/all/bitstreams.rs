//! Checking a bitstream before it goes to a board.

use ferrotone_usb::{Bitstream, Error};

use crate::fixtures::*;

fn problem(file: &[u8]) -> String {
    parse(file).err().expect("the file is refused").to_string()
}

#[test]
fn a_cut_or_damaged_file_is_refused() {
    for file in [ice40(UP5K_BANK), ecp5(ECP5_25F)] {
        for length in (30..file.len()).step_by(997).chain([file.len() - 1]) {
            assert!(problem(&file[..length]).starts_with("core.bit: the bitstream is cut short"));
        }
        for at in (50..file.len() - 10).step_by(997) {
            let mut damaged = file.clone();
            damaged[at] ^= 0x10;
            assert!(problem(&damaged).contains("a checksum is wrong"));
        }
    }
}

#[test]
fn other_files_are_refused() {
    assert!(problem(b"").contains("not an iCE40 or ECP5 bitstream"));
    assert!(problem(b"module top; endmodule").contains("not an iCE40 or ECP5 bitstream"));
    assert!(problem(&vec![0; 17 << 20]).contains("too large"));
    assert!(problem(&ecp5(0x0111_1043)).contains("no FPGA that ferrotone knows"));
    let folder = tempfile::tempdir().unwrap();
    assert!(matches!(Bitstream::open(folder.path()), Err(Error::Read { .. })));
}

#[test]
fn an_ecp5s_comments_stay_at_home() {
    assert!(parse(&ecp5(ECP5_25F)).unwrap().bytes().starts_with(b"\xFF\xFF\xFF\xBD\xB3"));
}

#[test]
fn fuzz_bitstreams() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(2000, |cases| cases.parse().unwrap());
    let commands = [0x01, 0x02, 0x22, 0x5E, 0x62, 0x72, 0x82, 0xB2, 0xB8, 0xE2, 0xFF];
    let files = [ice40((182, 80)), ecp5(ECP5_25F)];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..cases {
        let mut file = random.choice(&files).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let byte = if random.bool() { random.u8(..) } else { random.choice(commands).unwrap() };
            file[random.usize(..48)] = byte;
        }
        file.truncate(random.usize(..2 * file.len()));
        match parse(&file) {
            Ok(bitstream) => assert!(file.ends_with(bitstream.bytes())),
            Err(error) => assert!(matches!(error, Error::BadBitstream { .. })),
        }
    }
}
