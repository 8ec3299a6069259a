//! An ECP5 bitstream: four-byte commands, some followed by data and a checksum.

use bitvec::prelude::*;
use crc::{CRC_16_UMTS, Crc, Digest};

use super::{BAD_CHECKSUM, BAD_COMMAND, CUT_SHORT, Cursor, Problem, UNKNOWN_CHIP, big_endian};
use crate::Chip;

pub(super) const PREAMBLE: &[u8] = &[0xFF, 0xFF, 0xBD, 0xB3];

const DICTIONARY: u8 = 0x02;
const CONTROL: u8 = 0x22;
const RESET_CRC: u8 = 0x3B;
const FIRST_FRAME: u8 = 0x46;
const DONE: u8 = 0x5E;
const SPI_MODE: u8 = 0x79;
const FRAMES: u8 = 0x82;
const SOFT_ERROR_CRC: u8 = 0xA2;
const BLOCK_RAM: u8 = 0xB2;
const FRAME_ADDRESS: u8 = 0xB4;
const COMPRESSED_FRAMES: u8 = 0xB8;
const USER_CODE: u8 = 0xC2;
const SECURITY: u8 = 0xCE;
const VERIFY_ID: u8 = 0xE2;
const BLOCK_RAM_ADDRESS: u8 = 0xF6;
const PADDING: u8 = 0xFF;

/// Options, in a command's second byte.
const HAS_CRC: u8 = 0x80;
const CRC_ONLY_AT_END: u8 = 0x40;
const BYTES_BETWEEN_FRAMES: u8 = 0x0F;

const BLOCK_RAM_FRAME_BYTES: usize = 9;

static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_UMTS);

pub(super) fn check(file: Cursor) -> Result<Chip, Problem> {
    let mut file = Summed { file, sum: CRC.digest() };
    let mut target = None;
    loop {
        // Padding between commands is left out of the checksum.
        while file.file.0.first() == Some(&PADDING) {
            file.file.take(1)?;
        }
        let command = file.take(4)?;
        let (options, count) = (command[1], big_endian(&command[2..]) as usize);
        match (command[0], target) {
            (RESET_CRC, _) => file.sum = CRC.digest(),
            (VERIFY_ID, _) => {
                target = Some(Chip::ecp5(big_endian(file.take(4)?)).ok_or(UNKNOWN_CHIP)?);
            }
            (FIRST_FRAME | SPI_MODE | SECURITY, _) => {}
            (CONTROL | SOFT_ERROR_CRC | FRAME_ADDRESS | BLOCK_RAM_ADDRESS | USER_CODE, _) => {
                file.data(4, options)?;
            }
            (DICTIONARY, _) => file.data(8, options)?,
            (BLOCK_RAM, _) => file.data(count * BLOCK_RAM_FRAME_BYTES, options)?,
            (FRAMES, Some((_, bytes))) => file.frames(count, options, |_| Some(bytes))?,
            (COMPRESSED_FRAMES, Some((_, bytes))) => {
                file.frames(count, options, |code| code_length(code, bytes.next_multiple_of(8)))?;
            }
            (DONE, Some((chip, _))) => return Ok(chip),
            _ => return Err(BAD_COMMAND),
        }
    }
}

/// The length of the prefix code for `bytes` bytes, at the start of `code`.
fn code_length(code: &[u8], bytes: usize) -> Option<usize> {
    let bits = code.view_bits::<Msb0>();
    let end = (0..bytes).try_fold(0, |at, _| match *bits.get(at)? {
        false => Some(at + 1),
        true if *bits.get(at + 1)? => Some(at + 10),
        true => Some(at + 6),
    });
    Some(end?.div_ceil(8))
}

/// A cursor that keeps a checksum of what it passes.
struct Summed<'a> {
    file: Cursor<'a>,
    sum: Digest<'static, u16>,
}

impl<'a> Summed<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Problem> {
        self.file.take(count).inspect(|bytes| self.sum.update(bytes))
    }

    /// Passes `count` bytes, and their checksum if `options` says that there is one.
    fn data(&mut self, count: usize, options: u8) -> Result<(), Problem> {
        self.take(count)?;
        if options & HAS_CRC == 0 {
            return Ok(());
        }
        let sum = std::mem::replace(&mut self.sum, CRC.digest()).finalize();
        (self.file.take(2)? == sum.to_be_bytes()).then_some(()).ok_or(BAD_CHECKSUM)
    }

    fn frames(
        &mut self,
        count: usize,
        options: u8,
        length: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<(), Problem> {
        for frames_left in (0..count).rev() {
            let unchecked = options & CRC_ONLY_AT_END != 0 && frames_left > 0;
            self.data(length(self.file.0).ok_or(CUT_SHORT)?, if unchecked { 0 } else { options })?;
            self.take((options & BYTES_BETWEEN_FRAMES).into())?;
        }
        Ok(())
    }
}
