//! WAV headers, which turn into RF64 past 4 GiB.

use crate::metadata::{Chunk, Home, Lost, riff};
use crate::{AudioInfo, SampleFormat};

const UNKNOWN: u32 = u32::MAX;
const EXTENSIBLE: u16 = 0xfffe;
const GUID_TAIL: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";

/// Everything before the first sample. Metadata goes there, where the reader of a pipe can see it.
pub fn header(info: &AudioInfo, lost: &mut Lost) -> Vec<u8> {
    let mut chunks = riff::write(info, lost);
    chunks.extend(riff::write_tags(&info.metadata, lost));
    let opaque = info.metadata.opaque_for(&[Home::Riff], lost);
    chunks.extend(opaque.into_iter().map(|opaque| opaque.chunk.clone()));
    header_parts(info, &chunks).concat()
}

/// The header as its signature, its whole chunks, and the start of the `data` chunk.
pub fn header_parts(info: &AudioInfo, metadata: &[Chunk]) -> Vec<Vec<u8>> {
    let narrow = |size: Option<u64>| size.and_then(|size| size.try_into().ok()).unwrap_or(UNKNOWN);
    let mut chunks = vec![chunk(b"fmt ", &format(info))];
    if tag(info.format) != 1 {
        chunks.push(chunk(b"fact", &narrow(info.frames).to_le_bytes()));
    }
    chunks.extend(metadata.iter().map(Chunk::little_endian));

    let overhead = 12 + chunks.iter().map(|chunk| chunk.len() as u64).sum::<u64>();
    let mut data_size =
        info.frames.map(|frames| frames.saturating_mul(info.frame_bytes()).min(1 << 62));
    let outer_size = data_size.map(|size| overhead + size.next_multiple_of(2));
    let mut magic = b"RIFF";
    if let (Some(outer), Some(data), Some(frames)) = (outer_size, data_size, info.frames)
        && outer >= UNKNOWN.into()
    {
        const DS64_SIZE: u64 = 36;
        let sizes = [outer + DS64_SIZE, data, frames].map(u64::to_le_bytes);
        chunks.insert(0, chunk(b"ds64", &[sizes.as_flattened(), &[0; 4]].concat()));
        (magic, data_size) = (b"RF64", None);
    }
    chunks.insert(0, [*magic, narrow(outer_size).to_le_bytes(), *b"WAVE"].concat());
    chunks.push([*b"data", narrow(data_size).to_le_bytes()].concat());
    chunks
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    Chunk::new(name, body).little_endian()
}

fn tag(format: SampleFormat) -> u16 {
    match format {
        SampleFormat::F32 | SampleFormat::F64 => 3,
        SampleFormat::ALaw => 6,
        SampleFormat::MuLaw => 7,
        _ => 1,
    }
}

fn format(info: &AudioInfo) -> Vec<u8> {
    // More programs read the plain header, so it is used wherever it loses nothing.
    let extensible =
        !matches!((info.channels, info.channel_mask), (1, None | Some(4)) | (2, None | Some(3)));
    let (tag, bits) = (tag(info.format), 8 * info.format.bytes() as u16);
    let mut body = Vec::new();
    body.extend(if extensible { EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((info.channels as u16).to_le_bytes());
    body.extend(info.rate.to_le_bytes());
    body.extend(info.rate.saturating_mul(info.frame_bytes() as u32).to_le_bytes());
    body.extend([info.frame_bytes() as u16, bits].map(u16::to_le_bytes).as_flattened());
    if extensible {
        body.extend([22, bits].map(u16::to_le_bytes).as_flattened());
        body.extend(info.channel_mask.unwrap_or(0).to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(GUID_TAIL);
    } else if tag != 1 {
        body.extend([0, 0]);
    }
    body
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::Reader;

    #[test]
    fn a_header_past_4_gib_is_rf64_and_reads_back() {
        let info = AudioInfo::new(48_000, 2, SampleFormat::I16).with_frames((1 << 30) + 5);
        let (header, mut file) =
            (header(&info, &mut Lost::new()), tempfile::NamedTempFile::new().unwrap());
        assert!(header.starts_with(b"RF64"));
        file.write_all(&header).unwrap();
        // The audio is a hole, which takes no room.
        file.as_file().set_len(header.len() as u64 + (4 << 30) + 20).unwrap();
        assert_eq!(Reader::open(file.path()).unwrap().info(), &info);
    }
}
