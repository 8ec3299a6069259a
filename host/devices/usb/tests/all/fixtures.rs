//! Small bitstreams of the right form, for the tests that program a board many times.

use ferrotone_contract::Board;
use ferrotone_usb::{Bitstream, Destination, Result, load};

use crate::standin::ftdi::Ftdi;
use crate::standin::{icebreaker, ulx3s};

pub const ECP5_25F: u32 = 0x4111_1043;
pub const ECP5_85F: u32 = 0x4111_3043;
pub const UP5K_BANK: (u16, u16) = (692, 336);

/// Every way to program a board.
pub const ROUTES: [(&Board, Destination); 3] = [
    (&Board::ICEBREAKER, Destination::FLASH),
    (&Board::ULX3S, Destination::FLASH),
    (&Board::ULX3S, Destination::Sram),
];

fn noise(count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(count as u64);
    (0..count).map(|_| random.u8(..)).collect()
}

fn crc(polynomial: u16, start: u16, bytes: &[u8]) -> [u8; 2] {
    let bit = |sum: u16, _| sum << 1 ^ if sum & 0x8000 != 0 { polynomial } else { 0 };
    bytes
        .iter()
        .fold(start, |sum, &byte| (0..8).fold(sum ^ u16::from(byte) << 8, bit))
        .to_be_bytes()
}

/// One bank of an iCE40.
pub fn ice40((width, height): (u16, u16)) -> Vec<u8> {
    let size = [&[0x62][..], &(width - 1).to_be_bytes(), &[0x72], &height.to_be_bytes()].concat();
    let bank = noise(usize::from(width) * usize::from(height) / 8);
    let summed = [&size[..], &[0x01, 0x01], &bank, &[0, 0, 0x22]].concat();
    let head = b"\xFF\x00\x00\xFF\x7E\xAA\x99\x7E\x01\x05";
    [&head[..], &summed, &crc(0x1021, 0xFFFF, &summed), &[0x01, 0x06]].concat()
}

/// Some block RAM of an ECP5.
pub fn ecp5(id: u32) -> Vec<u8> {
    let summed = [&[0xE2, 0, 0, 0][..], &id.to_be_bytes(), &[0xB2, 0xD0, 4, 0], &noise(9 << 10)];
    let summed = summed.concat();
    let head = b"\xFF\x00Part: test\x00\xFF\xFF\xFF\xBD\xB3\xFF\xFF\x3B\x00\x00\x00";
    [&head[..], &summed, &crc(0x8005, 0, &summed), &[0x5E, 0, 0, 0]].concat()
}

pub fn small_bitstream(board: &Board) -> Vec<u8> {
    if board == &Board::ICEBREAKER { ice40(UP5K_BANK) } else { ecp5(ECP5_25F) }
}

/// The stand-in for `board`, which boots only `genuine`.
pub fn stand_in(board: &Board, genuine: &[u8]) -> Ftdi {
    if board == &Board::ICEBREAKER {
        icebreaker::new(genuine)
    } else {
        ulx3s::new(ECP5_25F, genuine)
    }
}

pub fn parse(file: &[u8]) -> Result<Bitstream> {
    Bitstream::parse("core.bit".as_ref(), file.into())
}

pub fn flash(board: &Board, usb: &mut Ftdi, file: &[u8], target: Destination) -> Result<()> {
    load(board, usb, &parse(file)?, target, &mut ferrotone_progress::Unwatched)
}
