//! Telling a whole CAF file from a truncated one.

use super::chunks::MAX_CHUNKS;
use super::input::Input;
use crate::ErrorKind;
use crate::fields::Fields;

const FILE_HEADER: u64 = 8;
const CHUNK_HEADER: u64 = 12;
const UNKNOWN_SIZE: u64 = u64::MAX;

/// Checks that each chunk is there to its end. The audio's may state no size, and is then the last.
pub fn check_whole(input: &Input) -> Result<(), ErrorKind> {
    let mut position = FILE_HEADER;
    for _ in 0..MAX_CHUNKS {
        let header = input.peek(position, CHUNK_HEADER)?;
        let mut fields = Fields::new(&header, true);
        let (name, size) = (fields.name(), fields.u64().filter(|&size| size != UNKNOWN_SIZE));
        let Some((name, size)) = name.zip(size) else { break };
        position = size.saturating_add(position + CHUNK_HEADER);
        if position > input.length() {
            let name = name.escape_ascii();
            return Err(ErrorKind::Truncated(format!("it ends inside its {name} chunk")));
        }
    }
    Ok(())
}
