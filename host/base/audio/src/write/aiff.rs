//! AIFF headers, or AIFF-C for the formats that need it.

use crate::{AudioInfo, ErrorKind, SampleFormat};

const AIFC_VERSION: u32 = 0xa280_5140;
/// The size that SoX announces on a pipe, which other programs have learnt to accept.
const UNKNOWN_SIZE: u64 = 0x7f00_0000;

/// Everything before the first sample.
pub fn header(info: &AudioInfo) -> Result<Vec<u8>, ErrorKind> {
    let encoding = match info.format {
        SampleFormat::F32 => Some(b"fl32"),
        SampleFormat::F64 => Some(b"fl64"),
        SampleFormat::ALaw => Some(b"alaw"),
        SampleFormat::MuLaw => Some(b"ulaw"),
        _ => None,
    };
    let frames = info.frames.unwrap_or(UNKNOWN_SIZE / info.frame_bytes());
    let data_size = frames.saturating_mul(info.frame_bytes());
    if data_size > u64::from(u32::MAX) - 1024 {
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
    form.extend(instrument(info));
    form.extend([*b"SSND", (data_size as u32 + 8).to_be_bytes(), [0; 4], [0; 4]].as_flattened());
    let outer_size = form.len() as u32 + data_size.next_multiple_of(2) as u32;
    Ok([b"FORM", &outer_size.to_be_bytes(), &form[..]].concat())
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

fn instrument(info: &AudioInfo) -> Vec<u8> {
    if info.root_note.is_none() && info.sample_loop.is_none() {
        return Vec::new();
    }
    // The correction is limited to half a semitone.
    let semitones = (info.root_cents / 100.0).round_ties_even();
    let note = (f64::from(info.root_note.unwrap_or(60)) + semitones).clamp(0.0, 127.0) as u8;
    let correction = (100.0 * semitones - info.root_cents).round() as i8;
    let mut body = vec![note, correction as u8, 0, 127, 1, 127, 0, 0];
    let mut chunks = Vec::new();
    if let Some(span) = &info.sample_loop {
        let marker =
            |id: u8, frame: u64| [&[0, id][..], &(frame as u32).to_be_bytes(), &[0, 0]].concat();
        chunks = chunk(b"MARK", &[vec![0, 2], marker(1, span.start), marker(2, span.end)].concat());
        let (forward, from_marker, to_marker) = (1, 1, 2);
        body.extend([forward, from_marker, to_marker].map(u16::to_be_bytes).as_flattened());
    }
    body.resize(20, 0);
    chunks.extend(chunk(b"INST", &body));
    chunks
}
