//! Sizing a Vorbis stream's codebooks, of which the decoder would unpack 4 GiB from 5 KiB.

use std::io;

use symphonia::core::io::{BitReaderRtl, ReadBitsRtl};

use crate::ErrorKind;

/// Many times what any encoder uses.
const MAX_VALUES: u64 = 1 << 21;
/// The identification header, then the setup header's type and signature.
const BEFORE_CODEBOOKS: usize = 30 + 7;

/// Refuses codebooks that are too large. Any other fault in `headers` is the decoder's to name.
pub fn check_codebooks(headers: &[u8]) -> Result<(), ErrorKind> {
    let mut bits = BitReaderRtl::new(headers.get(BEFORE_CODEBOOKS..).unwrap_or_default());
    let mut read = |width| bits.read_bits_leq32(width).map(u64::from);
    let mut values = 0;
    for _ in 0..=read(8).unwrap_or(0) {
        let Ok(size) = pass_codebook(&mut read) else { break };
        values += size;
        if values > MAX_VALUES {
            let what = format!("Vorbis with codebooks of more than {MAX_VALUES} values");
            return Err(ErrorKind::Unsupported(what));
        }
    }
    Ok(())
}

/// Reads past a codebook (section 3.2.1 of the specification), and returns its unpacked size.
fn pass_codebook(read: &mut impl FnMut(u32) -> io::Result<u64>) -> io::Result<u64> {
    let (_signature, dimensions, entries) = (read(24)?, read(16)?.max(1), read(24)?);
    let ordered = read(1)? == 1;
    if ordered {
        let (_first_length, mut left) = (read(5)?, entries);
        while left > 0 {
            left = left.saturating_sub(read(left.ilog2() + 1)?);
        }
    } else {
        let sparse = read(1)? == 1;
        for _ in 0..entries {
            if !sparse || read(1)? == 1 {
                read(5)?;
            }
        }
    }
    let stored = match read(4)? {
        0 => return Ok(entries),
        // In `f32`, as the decoder does it, so that both find the next codebook in one place.
        1 => (entries as f32).powf(1.0 / dimensions as f32) as u64,
        _ => entries * dimensions,
    };
    let (_least, _step, width, _cumulative) = (read(32)?, read(32)?, read(4)? + 1, read(1)?);
    for _ in 0..stored {
        read(width as u32)?;
    }
    Ok(entries * dimensions)
}
