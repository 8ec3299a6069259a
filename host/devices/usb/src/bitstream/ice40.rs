//! An iCE40 bitstream: commands whose low nibble counts the bytes of their argument.

use crc::{CRC_16_IBM_3740, Crc};

use super::{BAD_CHECKSUM, BAD_COMMAND, Cursor, Problem, UNKNOWN_CHIP, big_endian};
use crate::Chip;

pub(super) const PREAMBLE: &[u8] = &[0x7E, 0xAA, 0x99, 0x7E];

const ACTION: u8 = 0;
const BANK: u8 = 1;
const CHECK_CRC: u8 = 2;
const OSCILLATOR: u8 = 5;
const WIDTH: u8 = 6;
const HEIGHT: u8 = 7;
const OFFSET: u8 = 8;
const FLAGS: u8 = 9;

const WRITE_CONFIGURATION: usize = 1;
const WRITE_BLOCK_RAM: usize = 3;
const RESET_CRC: usize = 5;
const WAKE_UP: usize = 6;

pub(super) fn check(mut file: Cursor) -> Result<Chip, Problem> {
    let mut summed_from = file.0;
    let (mut width, mut height, mut first_bank) = (0, 0, None);
    let mut checked = false;
    loop {
        let command = file.take(1)?[0];
        let argument = usize::from(big_endian(file.take(usize::from(command & 0x0F))?) as u16);
        match (command >> 4, argument) {
            (ACTION, WRITE_CONFIGURATION | WRITE_BLOCK_RAM) => {
                first_bank.get_or_insert((width, height));
                file.take(width * height / 8 + 2)?;
                checked = false;
            }
            (ACTION, RESET_CRC) => summed_from = file.0,
            (ACTION, WAKE_UP) if checked => break,
            (CHECK_CRC, _) => {
                let summed = &summed_from[..summed_from.len() - file.0.len()];
                checked = Crc::<u16>::new(&CRC_16_IBM_3740).checksum(summed) == 0;
                if !checked {
                    return Err(BAD_CHECKSUM);
                }
            }
            (WIDTH, _) => width = argument + 1,
            (HEIGHT, _) => height = argument,
            (BANK | OSCILLATOR | OFFSET | FLAGS, _) => {}
            _ => return Err(BAD_COMMAND),
        }
    }
    first_bank.and_then(Chip::ice40).ok_or(UNKNOWN_CHIP)
}
