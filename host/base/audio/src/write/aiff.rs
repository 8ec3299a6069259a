//! AIFF headers, or AIFF-C for the formats that need it.

use crate::metadata::{Chunk, Lost, aiff};
use crate::{AudioInfo, ErrorKind, SampleFormat};

const AIFC_VERSION: u32 = 0xa280_5140;
/// The size that SoX announces on a pipe, which other programs have learnt to accept.
const UNKNOWN_SIZE: u64 = 0x7f00_0000;

/// Everything before the first sample.
pub fn header(info: &AudioInfo, lost: &mut Lost) -> Result<Vec<u8>, ErrorKind> {
    let encoding = match info.format {
        SampleFormat::F32 => Some(b"fl32"),
        SampleFormat::F64 => Some(b"fl64"),
        SampleFormat::ALaw => Some(b"alaw"),
        SampleFormat::MuLaw => Some(b"ulaw"),
        _ => None,
    };
    let frames = info.frames.unwrap_or(UNKNOWN_SIZE / info.frame_bytes());
    let data_size = frames.saturating_mul(info.frame_bytes());
    let metadata = Vec::from_iter(aiff::write(info, lost).iter().flat_map(Chunk::big_endian));
    if data_size > u64::from(u32::MAX).saturating_sub(1024 + metadata.len() as u64) {
        return Err(ErrorKind::Unwritable("AIFF holds at most 4 GiB".into()));
    }

    let mut common = Vec::new();
    common.extend((info.channels as u16).to_be_bytes());
    common.extend((frames as u32).to_be_bytes());
    common.extend((info.format.bits() as u16).to_be_bytes());
    common.extend((16383 + info.rate.ilog2() as u16).to_be_bytes());
    common.extend((u64::from(info.rate) << (63 - info.rate.ilog2())).to_be_bytes());
    let mut form = b"AIFF".to_vec();
    if let Some(encoding) = encoding {
        form = [b"AIFC", &chunk(b"FVER", &AIFC_VERSION.to_be_bytes())[..]].concat();
        common.extend(encoding);
        common.extend([0, 0]);
    }
    form.extend(chunk(b"COMM", &common));
    form.extend(metadata);
    form.extend([*b"SSND", (data_size as u32 + 8).to_be_bytes(), [0; 4], [0; 4]].as_flattened());
    let outer_size = form.len() as u32 + data_size.next_multiple_of(2) as u32;
    Ok([b"FORM", &outer_size.to_be_bytes(), &form[..]].concat())
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    Chunk::new(name, body).big_endian()
}
