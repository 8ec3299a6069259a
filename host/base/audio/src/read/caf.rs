//! A CAF file's tags, and whether it is whole.

use super::chunks::MAX_CHUNKS;
use super::input::Input;
use crate::fields::{Fields, text};
use crate::{ErrorKind, Metadata};

const FILE_HEADER: u64 = 8;
const CHUNK_HEADER: u64 = 12;
const MAX_INFO_BYTES: u64 = 1 << 20;
const UNKNOWN_SIZE: u64 = u64::MAX;

/// Reads the tags, and checks that each chunk is there to its end. The audio's may state no size,
/// and is then the last.
pub fn survey(input: &Input) -> Result<Metadata, ErrorKind> {
    let mut metadata = Metadata::default();
    let mut position = FILE_HEADER;
    for _ in 0..MAX_CHUNKS {
        let header = input.peek(position, CHUNK_HEADER)?;
        let mut fields = Fields::new(&header, true);
        let (name, size) = (fields.name(), fields.u64().filter(|&size| size != UNKNOWN_SIZE));
        let Some((name, size)) = name.zip(size) else { break };
        match &name {
            b"info" => {
                read_info(
                    &input.peek(position + CHUNK_HEADER, size.min(MAX_INFO_BYTES))?,
                    &mut metadata,
                );
            }
            b"mark" | b"regn" | b"inst" => metadata.pass_over("markers and loops"),
            _ => {}
        }
        position = size.saturating_add(position + CHUNK_HEADER);
        if position > input.length() {
            let name = name.escape_ascii();
            return Err(ErrorKind::Truncated(format!("it ends inside its {name} chunk")));
        }
    }
    Ok(metadata)
}

/// A count, and then keys and values in turn, each ended by a NUL.
fn read_info(body: &[u8], metadata: &mut Metadata) {
    let mut strings = body.get(4..).unwrap_or_default().split(|&byte| byte == 0).map(text);
    while let (Some(key), Some(value)) = (strings.next(), strings.next()) {
        let name = match key.as_str() {
            "comments" => "COMMENT",
            "year" | "recorded date" => "DATE",
            "track number" => "TRACKNUMBER",
            "encoding application" => "ENCODER",
            other => other,
        };
        metadata.add_tag(name, value);
    }
}
