//! Wave64 headers: WAV's chunks, with GUIDs for names and sizes of 64 bits.

use super::chunks::MAX_CHUNKS;
use super::input::Input;
use super::uncompressed::Header;
use super::wav::parse_format;
use crate::ErrorKind;
use crate::fields::Fields;
use crate::metadata::{Chunk, MAX_BYTES, riff};
use crate::pcm::Layout;

const FILE_HEADER: u64 = 40;
/// A GUID, and a size that counts these bytes too.
const CHUNK_HEADER: u64 = 24;
/// What follows the four letters in the GUID of a chunk that WAV has too.
const GUID_TAIL: &[u8] = b"\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a";

pub fn read_header(input: &Input, start: u64) -> Result<Header, ErrorKind> {
    let mut position = start + FILE_HEADER;
    let (mut format, mut data) = (None, None);
    let mut kept = Vec::new();
    let mut room = MAX_BYTES;
    let mut has_others = false;
    for _ in 0..MAX_CHUNKS {
        let header = input.peek(position, CHUNK_HEADER)?;
        let mut fields = Fields::new(&header, false);
        let (Some(name), Some(tail), Some(size)) = (fields.name(), fields.bytes(12), fields.u64())
        else {
            break;
        };
        let body = position + CHUNK_HEADER;
        // A file that was written to a pipe states no size, or one past any file's.
        let size = size.checked_sub(CHUNK_HEADER).filter(|&size| size < 1 << 62);
        let size = size.unwrap_or(input.length() - body);
        match &name {
            b"data" => data = data.or(Some(body..body + size)),
            b"fmt " => format = format.or(Some(input.peek(body, size.min(1 << 16))?)),
            _ if riff::is_disposable(&name) => {}
            _ if tail == GUID_TAIL && size <= room => {
                room -= size;
                kept.push(Chunk::new(&name, input.peek(body, size)?));
            }
            _ => has_others = true,
        }
        position = (body + size.next_multiple_of(8)).min(input.length());
    }
    let missing = |chunk| ErrorKind::Truncated(format!("it has no whole {chunk} chunk"));
    let format = format.and_then(|body| parse_format(Fields::new(&body, false)));
    let (mut info, adpcm) = format.ok_or_else(|| missing("fmt"))??;
    let data = data.ok_or_else(|| missing("data"))?;
    info.check_limits()?;
    riff::read(&kept, false, &mut info);
    if has_others {
        info.metadata.pass_over("markers and other Wave64 chunks");
    }
    let present = input.length() - data.start;
    if let Some(coding) = adpcm {
        return Header::of_adpcm(info, coding, data, present, None);
    }
    let layout = Layout { format: info.format, big_endian: false, unsigned_bytes: true };
    let announced = (data.end - data.start) / info.frame_bytes();
    Header::new(info, layout, data.start, announced, present)
}
