//! What a file says about its audio.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use crate::{ErrorKind, Metadata};

/// The most channels that a file may have.
pub const MAX_CHANNELS: usize = 1024;
/// The highest sample rate that a file may have, in hertz.
pub const MAX_RATE: u32 = 6_144_000;

/// How a file stores one sample. A depth between these counts as the next one up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 8-bit integer.
    I8,
    /// 16-bit integer.
    I16,
    /// 24-bit integer.
    I24,
    /// 32-bit integer.
    I32,
    /// 32-bit float, which is also what the lossy codecs decode to.
    F32,
    /// 64-bit float.
    F64,
    /// G.711 A-law.
    ALaw,
    /// G.711 mu-law.
    MuLaw,
}

impl SampleFormat {
    /// The width of a decoded sample: 16 for A-law and mu-law.
    pub fn bits(self) -> u32 {
        match self {
            Self::ALaw | Self::MuLaw => 16,
            _ => 8 * self.bytes() as u32,
        }
    }

    /// The size of a stored sample.
    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::ALaw | Self::MuLaw => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// Whether samples are floating point, and so may exceed full scale.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// The narrowest integer format that holds `bits`.
    pub fn integer(bits: u32) -> Option<Self> {
        [Self::I8, Self::I16, Self::I24, Self::I32].get(bits.checked_sub(1)? as usize / 8).copied()
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ALaw => f.write_str("A-law"),
            Self::MuLaw => f.write_str("mu-law"),
            Self::F32 | Self::F64 => write!(f, "{}-bit float", self.bits()),
            _ => write!(f, "{}-bit", self.bits()),
        }
    }
}

/// A kind of audio file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Container {
    /// WAV, including RIFX and RF64.
    Wav,
    /// AIFF and AIFF-C.
    Aiff,
    /// FLAC.
    Flac,
    /// Ogg, with Vorbis, Opus or FLAC in it.
    Ogg,
    /// MP3.
    Mp3,
    /// M4A, MP4 and QuickTime.
    Mp4,
    /// WebM and Matroska.
    Matroska,
    /// Apple's Core Audio Format.
    Caf,
    /// AAC by itself, in ADTS frames.
    Adts,
    /// Sony Wave64.
    Wave64,
    /// Sun AU.
    Au,
}

impl Container {
    /// The kind that a path's extension names, in any letter case.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            "ogg" | "oga" => Some(Self::Ogg),
            "mp3" => Some(Self::Mp3),
            _ => None,
        }
    }

    /// Whether a [`Writer`](crate::Writer) can make this kind of file.
    pub fn is_writable(self) -> bool {
        matches!(self, Self::Wav | Self::Aiff | Self::Flac)
    }
}

impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Wav => "WAV",
            Self::Aiff => "AIFF",
            Self::Flac => "FLAC",
            Self::Ogg => "Ogg",
            Self::Mp3 => "MP3",
            Self::Mp4 => "MP4",
            Self::Matroska => "Matroska",
            Self::Caf => "CAF",
            Self::Adts => "ADTS",
            Self::Wave64 => "Wave64",
            Self::Au => "AU",
        })
    }
}

/// The shape of some audio, and what a sampler needs to play it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AudioInfo {
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: usize,
    /// The length. When reading, it is unknown only on a pipe. When writing, only a pipe needs it
    /// to be right or `None`: a file's header is corrected at the end.
    pub frames: Option<u64>,
    /// How samples are stored.
    pub format: SampleFormat,
    /// Which loudspeakers the channels feed, as in WAV's `dwChannelMask`.
    pub channel_mask: Option<u32>,
    /// The MIDI note that plays the audio at its own pitch.
    pub root_note: Option<u8>,
    /// How far the recording lies above the root note, in cents.
    pub root_cents: f64,
    /// The first (sustain) loop, in frames.
    pub sample_loop: Option<Range<u64>>,
    /// Tags, pictures, cue points and broadcast data. Whatever moves the audio must
    /// [move these](Metadata::follow) with it.
    pub metadata: Metadata,
}

impl AudioInfo {
    /// Audio of unknown length, with no root note or loop.
    pub fn new(rate: u32, channels: usize, format: SampleFormat) -> Self {
        Self {
            rate,
            channels,
            frames: None,
            format,
            channel_mask: None,
            root_note: None,
            root_cents: 0.0,
            sample_loop: None,
            metadata: Metadata::default(),
        }
    }

    /// The same with another length.
    pub fn with_frames(self, frames: impl Into<Option<u64>>) -> Self {
        Self { frames: frames.into(), ..self }
    }

    /// The length in seconds.
    pub fn seconds(&self) -> Option<f64> {
        self.frames.map(|frames| frames as f64 / f64::from(self.rate))
    }

    pub(crate) fn frame_bytes(&self) -> u64 {
        (self.channels * self.format.bytes()) as u64
    }

    pub(crate) fn check_limits(&self) -> Result<(), ErrorKind> {
        let Self { rate, channels, .. } = *self;
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(ErrorKind::Limit(format!(
                "{channels} channels; there must be 1 to {MAX_CHANNELS}"
            )));
        }
        if !(1..=MAX_RATE).contains(&rate) {
            return Err(ErrorKind::Limit(format!(
                "a rate of {rate} Hz; it must be 1 to {MAX_RATE} Hz"
            )));
        }
        Ok(())
    }

    /// Shortens the loop to the audio that is there: many editors store an end one frame too late.
    pub(crate) fn clamp_loop(&mut self) {
        let frames = self.frames.unwrap_or(u64::MAX);
        let clamped = self.sample_loop.take().map(|span| span.start..span.end.min(frames));
        self.sample_loop = clamped.filter(|span| !span.is_empty());
    }
}
