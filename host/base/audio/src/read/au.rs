//! Sun AU headers.

use std::io::Read;

use super::input::Input;
use super::uncompressed::Header;
use crate::SampleFormat::{ALaw, F32, F64, I8, I16, I24, I32, MuLaw};
use crate::pcm::Layout;
use crate::{AudioInfo, ErrorKind};

const UNKNOWN_SIZE: u32 = u32::MAX;

pub fn read_header(input: &Input, start: u64) -> Result<Header, ErrorKind> {
    let mut words = [[0; 4]; 6];
    input.at(start).read_exact(words.as_flattened_mut())?;
    let [_signature, offset, size, encoding, rate, channels] = words.map(u32::from_be_bytes);
    let format = match encoding {
        1..=7 => [MuLaw, I8, I16, I24, I32, F32, F64][encoding as usize - 1],
        27 => ALaw,
        _ => return Err(ErrorKind::Unsupported(format!("AU encoding {encoding}"))),
    };
    let mut info = AudioInfo::new(rate, channels as usize, format);
    info.check_limits()?;
    let Some(remark) = u64::from(offset).checked_sub(size_of_val(&words) as u64) else {
        return Err(ErrorKind::damaged("its audio starts inside its header"));
    };
    let remark = input.peek(start + size_of_val(&words) as u64, remark.min(1 << 16))?;
    info.metadata.add_tag("COMMENT", crate::fields::text(&remark));
    let first = start + u64::from(offset);
    let present = input.length().saturating_sub(first);
    let announced = if size == UNKNOWN_SIZE { present } else { size.into() } / info.frame_bytes();
    let layout = Layout { format, big_endian: true, unsigned_bytes: false };
    Header::new(info, layout, first, announced, present)
}
