//! A bank as a file: its words, a description for people and programs, and that one's CRC-32.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use ferrotone_audio::AtomicFile;
use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::bank::{self, MAGIC, SIGNATURE_WORDS, VERSION};
use ferrotone_handle::words::{pack, unpack};

use super::compile::CHECKSUM_WORDS;
use super::tables::Tables;
use super::{Bank, Description, capacity};

/// Above the largest flash and any description.
const MOST_BYTES: u64 = 32 << 20;
const AGAIN: &str = "copy it again, or make it again with `ferrotone bank`";

/// Why a bank's file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum FileError {
    #[error("{0}; check the path")]
    Unreadable(io::Error),
    #[error("it is no bank; make one from a sound or an instrument with `ferrotone bank`")]
    NotABank,
    #[error(
        "it is a bank of format {0}, and this release reads up to {VERSION}; upgrade ferrotone"
    )]
    Newer(u16),
    #[error("the bank is cut short; {AGAIN}")]
    CutShort,
    #[error("the bank is damaged, as its {0} is wrong; {AGAIN}")]
    Damaged(&'static str),
}

fn words_of(bytes: &[u8]) -> Vec<u16> {
    pack(bytes).into_iter().map(i16::cast_unsigned).collect()
}

/// What comes before the CRC-32 that ends `bytes`, if that is right.
fn checked(bytes: &[u8]) -> Option<&[u8]> {
    let (body, checksum) = bytes.split_last_chunk()?;
    (crc32fast::hash(body) == u32::from_le_bytes(*checksum)).then_some(body)
}

impl Bank {
    /// Whether a file is a bank, by its first bytes or else by its extension.
    pub fn is_file(path: impl AsRef<Path>) -> bool {
        let (path, mut head) = (path.as_ref(), [0; 4]);
        // Looking into a pipe would use up its first bytes.
        let has_magic = path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && words_of(&head) == MAGIC;
        has_magic || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bank"))
    }

    /// Reads and checks a bank.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
        read.map_err(FileError::Unreadable)?;
        Self::from_bytes(&bytes)
    }

    /// As [`open`](Self::open), for a file that is in memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        let header = words_of(&bytes[..bytes.len().min(2 * (bank::LAST + 2))]);
        let last = match header[..] {
            _ if !header.starts_with(&MAGIC) => return Err(FileError::NotABank),
            [_, _, version, ..] if version > VERSION => return Err(FileError::Newer(version)),
            [.., low, high] if header.len() == bank::LAST + 2 => {
                u64::from(high) << 16 | u64::from(low)
            }
            _ => return Err(FileError::CutShort),
        };
        let length = usize::try_from(2 * (last + 1)).ok();
        let (image, rest) =
            length.and_then(|it| bytes.split_at_checked(it)).ok_or(FileError::CutShort)?;
        checked(image).ok_or(FileError::Damaged("checksum"))?;
        let description =
            checked(rest).and_then(|rest| postcard::from_bytes::<Description>(rest).ok());
        let description = description.ok_or(FileError::Damaged("description"))?;
        let sizes = |spec| (Tables::new().words.len() + CHECKSUM_WORDS) as u64..=capacity(spec);
        let spec = CoreSpec::from_toml(&description.core, None).ok();
        let fits = spec.as_ref().is_some_and(|spec| {
            spec.module
                && header[..SIGNATURE_WORDS] == bank::signature(spec)
                && sizes(spec).contains(&(last + 1))
        });
        let spec = spec.filter(|_| fits).ok_or(FileError::Damaged("core"))?;
        Ok(Self { spec, description, words: pack(image) })
    }

    /// What goes into the flash.
    pub fn image(&self) -> Vec<u8> {
        unpack(&self.words)
    }

    /// Writes the file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let description = postcard::to_allocvec(&self.description).expect("it is plain data");
        let checksum = crc32fast::hash(&description).to_le_bytes();
        AtomicFile::write_whole(path, [&self.image(), &description[..], &checksum].concat())
    }
}
