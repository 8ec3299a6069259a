//! The tags that taggers put before and after compressed audio.

use std::io;

use super::input::Input;
use crate::AudioInfo;
use crate::metadata::{MAX_BYTES, id3};

const ID3_V1_SIZE: u64 = 128;
const APE_FOOTER_SIZE: u64 = 32;
const ID3_FOOTER_SIZE: u64 = 10;

/// The size of the ID3v2 tag that has this header or footer.
pub fn id3_size(header: &[u8]) -> Option<u64> {
    let (flags, size) = (header.get(5)?, header.get(6..10)?);
    let footer = if flags & 0x10 == 0 { 0 } else { ID3_FOOTER_SIZE };
    Some(10 + footer + size.iter().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)))
}

/// Reads the tags before `start` and at the end of the file. Returns where the audio ends.
pub fn read(input: &Input, start: u64, info: &mut AudioInfo) -> io::Result<u64> {
    if start > MAX_BYTES {
        info.metadata.pass_over("ID3 tag, which is too large");
    } else if start > 0 {
        id3::read(&input.peek(0, start)?, info);
    }
    let mut end = input.length();
    let last = |end: u64, count: u64| input.peek(end.saturating_sub(count), count);
    let tail = last(end, ID3_V1_SIZE)?;
    if tail.starts_with(b"TAG") && end >= ID3_V1_SIZE {
        id3::read_version_1(&tail, info);
        end -= ID3_V1_SIZE;
    }
    let tail = last(end, APE_FOOTER_SIZE)?;
    if let (true, Some(&[a, b, c, d, _, _, _, _, _, _, _, flags])) =
        (tail.starts_with(b"APETAGEX"), tail.get(12..24))
    {
        let header = if flags & 0x80 == 0 { 0 } else { APE_FOOTER_SIZE };
        info.metadata.pass_over("APE tag");
        end = end.saturating_sub(u64::from(u32::from_le_bytes([a, b, c, d])) + header);
    }
    let tail = last(end, ID3_FOOTER_SIZE)?;
    if let Some(size) = id3_size(&tail).filter(|_| tail.starts_with(b"3DI")) {
        id3::read(&last(end, size.min(MAX_BYTES))?, info);
        end = end.saturating_sub(size);
    }
    Ok(end.max(start))
}
