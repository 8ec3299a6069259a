//! Telling a whole Ogg file from a truncated one, which the decoder would play without a word.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use crate::ErrorKind;

const HEADER: usize = 27;
const MAX_PAGE: u64 = HEADER as u64 + 255 + 255 * 255;

/// Checks that the last page is whole. Its end-of-stream flag proves nothing: recordings of
/// broadcasts, and some encoders, never set it.
pub fn check_whole(mut file: &File) -> Result<(), ErrorKind> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(2 * MAX_PAGE)))?;
    file.read_to_end(&mut tail)?;
    let last = tail.windows(5).rposition(|window| window == b"OggS\0");
    match last.and_then(|start| page_body(&tail[start..])) {
        Some(_) => Ok(()),
        None => Err(ErrorKind::Truncated("its last page is incomplete".into())),
    }
}

fn page_body(page: &[u8]) -> Option<&[u8]> {
    let (header, rest) = page.split_at_checked(HEADER)?;
    let (lacing, rest) = rest.split_at_checked(header[HEADER - 1].into())?;
    rest.get(..lacing.iter().map(|&size| usize::from(size)).sum())
}
