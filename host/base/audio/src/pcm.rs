//! Uncompressed samples to and from bytes.

use crate::sample::finite;
use crate::{Sample, SampleFormat, g711};

/// How samples lie in a file.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub format: SampleFormat,
    pub big_endian: bool,
    /// Whether 8-bit samples have their zero at 128, as in WAV.
    pub unsigned_bytes: bool,
}

impl Layout {
    /// Whether the file's bytes are `S` as it lies in memory.
    pub fn is_native<S: Sample>(self) -> bool {
        self.format == S::FORMAT && self.big_endian == cfg!(target_endian = "big")
    }

    pub fn decode<S: Sample>(self, bytes: &[u8], samples: &mut [S]) {
        let zero = self.zero_byte();
        let int = |bytes| S::from_i32(i32::from_le_bytes(bytes));
        match self.format {
            SampleFormat::I8 => self.unpack(bytes, samples, |[a]| int([0, 0, 0, a ^ zero])),
            SampleFormat::I16 => self.unpack(bytes, samples, |x| i16::from_le_bytes(x).convert()),
            SampleFormat::I24 => self.unpack(bytes, samples, |[a, b, c]| int([0, a, b, c])),
            SampleFormat::I32 => self.unpack(bytes, samples, int),
            SampleFormat::F32 => {
                self.unpack(bytes, samples, |x| finite(f32::from_le_bytes(x).into()))
            }
            SampleFormat::F64 => self.unpack(bytes, samples, |x| finite(f64::from_le_bytes(x))),
            SampleFormat::ALaw => self.unpack(bytes, samples, |[a]| g711::decode_alaw(a).convert()),
            SampleFormat::MuLaw => {
                self.unpack(bytes, samples, |[a]| g711::decode_mulaw(a).convert())
            }
        }
    }

    pub fn encode<S: Sample>(self, samples: &[S], bytes: &mut [u8]) {
        let zero = self.zero_byte();
        match self.format {
            SampleFormat::I8 => self.pack(samples, bytes, |x| [x.quantize(8) as u8 ^ zero]),
            SampleFormat::I16 => self.pack(samples, bytes, |x| x.convert::<i16>().to_le_bytes()),
            SampleFormat::I24 => self.pack(samples, bytes, |x| {
                let [a, b, c, _] = x.quantize(24).to_le_bytes();
                [a, b, c]
            }),
            SampleFormat::I32 => self.pack(samples, bytes, |x| x.quantize(32).to_le_bytes()),
            SampleFormat::F32 => self.pack(samples, bytes, |x| x.convert::<f32>().to_le_bytes()),
            SampleFormat::F64 => self.pack(samples, bytes, |x| x.to_f64().to_le_bytes()),
            SampleFormat::ALaw => self.pack(samples, bytes, |x| [g711::encode_alaw(x.convert())]),
            SampleFormat::MuLaw => self.pack(samples, bytes, |x| [g711::encode_mulaw(x.convert())]),
        }
    }

    fn zero_byte(self) -> u8 {
        if self.unsigned_bytes { 0x80 } else { 0 }
    }

    /// Converts between the file's byte order and little-endian.
    #[inline]
    fn reorder<const N: usize>(self, mut word: [u8; N]) -> [u8; N] {
        if self.big_endian {
            word.reverse();
        }
        word
    }

    fn unpack<S, const N: usize>(self, bytes: &[u8], samples: &mut [S], f: impl Fn([u8; N]) -> S) {
        for (sample, word) in samples.iter_mut().zip(bytes.as_chunks().0) {
            *sample = f(self.reorder(*word));
        }
    }

    fn pack<S: Copy, const N: usize>(
        self,
        samples: &[S],
        bytes: &mut [u8],
        f: impl Fn(S) -> [u8; N],
    ) {
        for (sample, word) in samples.iter().zip(bytes.as_chunks_mut().0) {
            *word = self.reorder(f(*sample));
        }
    }
}

impl SampleFormat {
    /// Reads signed little-endian samples of this format, until either slice ends.
    pub fn decode<S: Sample>(self, bytes: &[u8], samples: &mut [S]) {
        S::run_decode(self.plain(), bytes, samples);
    }

    /// Writes signed little-endian samples of this format, until either slice ends.
    pub fn encode<S: Sample>(self, samples: &[S], bytes: &mut [u8]) {
        S::run_encode(self.plain(), samples, bytes);
    }

    fn plain(self) -> Layout {
        Layout { format: self, big_endian: false, unsigned_bytes: false }
    }
}
