//! Bitstream files, checked as the FPGA would check them, so that a bad one costs no erase.

mod ecp5;
mod ice40;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::flash::MOST_BYTES;
use crate::{Chip, Error, Result};

/// A preamble lies within this many bytes of the start, after the comments.
const HEADER_BYTES: usize = 4096;

/// What is wrong with a file.
type Problem = &'static str;

const CUT_SHORT: Problem = "the bitstream is cut short";
const BAD_CHECKSUM: Problem = "the bitstream is damaged (a checksum is wrong)";
const BAD_COMMAND: Problem = "the bitstream is damaged, encrypted or holds several images";
const UNKNOWN_CHIP: Problem = "the bitstream is for no FPGA that ferrotone knows";

/// A whole, undamaged bitstream.
pub struct Bitstream {
    path: PathBuf,
    chip: Chip,
    bytes: Vec<u8>,
}

impl Bitstream {
    /// Reads an iCE40 `.bin` or an ECP5 `.bit` file. Its contents, not its name, tell which.
    pub fn open(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|source| Error::Read { path: path.into(), source })?;
        Self::parse(path, bytes)
    }

    /// Checks the contents of a file that messages will call `path`.
    pub fn parse(path: &Path, mut bytes: Vec<u8>) -> Result<Self> {
        let (chip, start) =
            check(&bytes).map_err(|problem| Error::BadBitstream { path: path.into(), problem })?;
        bytes.drain(..start);
        Ok(Self { path: path.into(), chip, bytes })
    }

    /// The FPGA that it was built for.
    pub fn chip(&self) -> Chip {
        self.chip
    }

    /// What goes to the board: the file, less an ECP5's comments.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn require_chip(&self, found: Chip) -> Result<()> {
        if self.chip != found {
            return Err(Error::WrongChip { path: self.path.clone(), built_for: self.chip, found });
        }
        Ok(())
    }
}

/// The chip, and where the bytes for the board start.
fn check(file: &[u8]) -> std::result::Result<(Chip, usize), Problem> {
    if file.len() > MOST_BYTES {
        return Err("the file is over 16 MiB, too large for a bitstream");
    }
    let header = file.windows(4).take(HEADER_BYTES).enumerate();
    match header.into_iter().find(|(_, word)| [ice40::PREAMBLE, ecp5::PREAMBLE].contains(word)) {
        Some((at, ice40::PREAMBLE)) => Ok((ice40::check(Cursor(&file[at + 4..]))?, 0)),
        Some((at, _)) => {
            let padding = file[..at].iter().rev().take_while(|&&byte| byte == 0xFF).count();
            Ok((ecp5::check(Cursor(&file[at + 4..]))?, at - padding))
        }
        None => Err("this is not an iCE40 or ECP5 bitstream"),
    }
}

/// The bytes that are still to be checked.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, count: usize) -> std::result::Result<&'a [u8], Problem> {
        self.0.split_off(..count).ok_or(CUT_SHORT)
    }
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte))
}
