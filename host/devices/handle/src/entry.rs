//! What the directory says about a sound, and how that is written in device memory.

use std::ops::Range;

use ferrotone_audio::{AudioInfo, SampleFormat};
use serde::{Deserialize, Serialize};

use crate::words::{pack, unpack};

/// The longest name, in UTF-8.
pub const MAX_NAME_BYTES: usize = 100;
/// Words of the label that precedes each sound's data: room for the longest entry.
pub(crate) const LABEL_WORDS: u32 = 88;

/// A format's number in a label is its place here.
const FORMATS: [SampleFormat; 8] = {
    use SampleFormat::*;
    [I16, I8, I24, I32, F32, F64, ALaw, MuLaw]
};

/// A sound in device memory.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub(crate) name: String,
    pub(crate) span: Range<u32>,
    /// Absent for audio that the core recorded itself, which the host has not seen.
    pub(crate) checksum: Option<u32>,
    pub(crate) contents: Contents,
}

/// What a listed sound's words hold. Labels store a variant by its place, so new ones go last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[doc(hidden)]
pub enum Contents {
    /// One channel after another.
    Waveform {
        rate: u32,
        /// Resampling keeps a loop a whole number of frames, which may miss `rate` slightly.
        exact_rate: f64,
        channels: u16,
        format: u8,
        root_note: Option<u8>,
        root_cents: f64,
        sample_loop: Option<Range<u64>>,
    },
    /// A description, then the samples.
    Instrument { description_words: u32, description_checksum: u32 },
}

impl Contents {
    /// A waveform of that shape, whose words play at `exact_rate`.
    pub fn waveform(info: &AudioInfo, exact_rate: f64) -> Self {
        Self::Waveform {
            rate: info.rate,
            exact_rate,
            channels: info.channels as u16,
            format: FORMATS.iter().position(|&format| format == info.format).unwrap_or(0) as u8,
            root_note: info.root_note,
            root_cents: info.root_cents,
            sample_loop: info.sample_loop.clone(),
        }
    }
}

impl Entry {
    /// The name that it was stored under.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What its words hold.
    #[doc(hidden)]
    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    /// The words that it takes. A waveform's channels lie one after another.
    pub fn span(&self) -> Range<u32> {
        self.span.clone()
    }

    /// A waveform's shape, with the format of the file that it came from; `None` for an instrument.
    pub fn info(&self) -> Option<AudioInfo> {
        let Contents::Waveform {
            rate,
            channels,
            format,
            root_note,
            root_cents,
            ref sample_loop,
            ..
        } = self.contents
        else {
            return None;
        };
        let mut info = AudioInfo::new(rate, channels.into(), *FORMATS.get(usize::from(format))?);
        info.frames = Some((self.span.len() as u64).checked_div(channels.into())?);
        (info.root_note, info.root_cents) = (root_note, root_cents);
        info.sample_loop = sample_loop.clone();
        Some(info)
    }

    pub(crate) fn to_label(&self) -> Vec<i16> {
        let mut label = pack(&postcard::to_allocvec(self).expect("an entry is plain data"));
        assert!(label.len() <= LABEL_WORDS as usize, "the name's length was checked");
        label.resize(LABEL_WORDS as usize, 0);
        label
    }

    pub(crate) fn from_label(label: &[i16]) -> Option<Self> {
        postcard::from_bytes(&unpack(label)).ok()
    }
}
