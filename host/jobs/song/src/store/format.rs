//! Sample formats as the file numbers them.

use ferrotone_audio::SampleFormat::{self, ALaw, F32, F64, I8, I16, I24, I32, MuLaw};
use serde::{Deserialize, Deserializer, Serializer, de};

const FORMATS: [SampleFormat; 8] = [I8, I16, I24, I32, F32, F64, ALaw, MuLaw];

pub fn code(format: SampleFormat) -> u8 {
    FORMATS.iter().position(|&known| known == format).expect("every format has a code") as u8
}

pub fn from_code(code: u8) -> Option<SampleFormat> {
    FORMATS.get(usize::from(code)).copied()
}

/// The narrowest format that holds every sample of both.
pub fn widest(a: SampleFormat, b: SampleFormat) -> SampleFormat {
    match (a, b) {
        _ if a == b => a,
        (F64, _) | (_, F64) | (F32, I32) | (I32, F32) => F64,
        (F32, _) | (_, F32) => F32,
        _ => SampleFormat::integer(a.bits().max(b.bits())).unwrap_or(F64),
    }
}

pub fn serialize<S: Serializer>(format: &SampleFormat, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_u8(code(*format))
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<SampleFormat, D::Error> {
    from_code(u8::deserialize(from)?).ok_or_else(|| de::Error::custom("unknown sample format"))
}
