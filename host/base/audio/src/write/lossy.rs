//! Writing MP3 and Opus, which are for delivery: no edit writes them by itself.

use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use log::warn;
use tempfile::TempPath;

use super::{mp3, opus};
use crate::metadata::Lost;
use crate::{AtomicFile, AudioInfo, Error, ErrorKind, Reader, SampleFormat, count_clipping};

/// A codec that trades accuracy for size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossyCodec {
    /// MP3 at a constant bit rate. An installed `ffmpeg` encodes it.
    Mp3,
    /// Opus in Ogg.
    Opus,
}

impl LossyCodec {
    /// The codec that a path's extension names, in any letter case.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "mp3" => Some(Self::Mp3),
            "opus" => Some(Self::Opus),
            _ => None,
        }
    }

    /// The rate that it has for audio at `rate`: the same, or else the next one up.
    pub fn rate_for(self, rate: u32) -> u32 {
        match self {
            Self::Mp3 => mp3::rate_for(rate),
            Self::Opus => crate::read::opus::RATE,
        }
    }
}

impl fmt::Display for LossyCodec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Mp3 => "MP3",
            Self::Opus => "Opus",
        })
    }
}

/// Streams samples into a lossy file, with its tags, pictures and chapters.
pub struct LossyWriter {
    encoder: Encoder,
    file: LossyFile,
}

enum Encoder {
    Mp3(mp3::Encoder),
    Opus(Box<opus::Encoder>),
}

/// An encoded file that does not have its name yet. Dropped, it leaves nothing behind.
pub struct LossyFile {
    path: PathBuf,
    codec: LossyCodec,
    output: AtomicFile,
    /// What goes before the encoded bytes.
    tag: Vec<u8>,
    encoded: TempPath,
    lost: Lost,
    clipped: u64,
}

impl LossyWriter {
    /// Starts a file of one or two channels, at a rate that [`LossyCodec::rate_for`] gives.
    /// `info` must state the length, which ends the last chapter.
    pub fn create(
        path: impl AsRef<Path>,
        codec: LossyCodec,
        info: &AudioInfo,
        kilobits: Option<u32>,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::start(path, codec, info, kilobits).map_err(|kind| Error::new(path, kind))
    }

    fn start(
        path: &Path,
        codec: LossyCodec,
        info: &AudioInfo,
        kilobits: Option<u32>,
    ) -> Result<Self, ErrorKind> {
        let AudioInfo { rate, channels, .. } = *info;
        if !matches!(channels, 1 | 2) {
            return Err(ErrorKind::Unencodable(format!(
                "{codec} is written in mono or stereo, not {channels} channels; mix it to mono, or write FLAC"
            )));
        }
        if codec.rate_for(rate) != rate {
            let nearest = codec.rate_for(rate);
            return Err(ErrorKind::Unencodable(format!(
                "{codec} is not written at {rate} Hz; use {nearest} Hz"
            )));
        }
        let output = AtomicFile::create(path)?;
        let (file, encoded) = tempfile::NamedTempFile::new()?.into_parts();
        let mut lost =
            Lost::from_iter(info.metadata.broadcast.as_ref().map(|_| "broadcast data".into()));
        let (encoder, tag) = match codec {
            LossyCodec::Mp3 => (
                Encoder::Mp3(mp3::Encoder::new(&encoded, info, kilobits)?),
                mp3::tag(info, &mut lost),
            ),
            LossyCodec::Opus => {
                let encoder = opus::Encoder::new(file, info, kilobits, &mut lost)?;
                (Encoder::Opus(encoder.into()), Vec::new())
            }
        };
        let file = LossyFile { path: path.into(), codec, output, tag, encoded, lost, clipped: 0 };
        Ok(Self { encoder, file })
    }

    /// Appends whole interleaved frames.
    pub fn write(&mut self, samples: &[f64]) -> Result<(), Error> {
        self.file.clipped += count_clipping(samples, SampleFormat::I16);
        let written = match &mut self.encoder {
            Encoder::Mp3(encoder) => encoder.write(samples),
            Encoder::Opus(encoder) => encoder.write(samples),
        };
        written.map_err(|kind| Error::new(&self.file.path, kind))
    }

    /// Encodes the rest.
    pub fn finish(self) -> Result<LossyFile, Error> {
        let finished = match self.encoder {
            Encoder::Mp3(encoder) => encoder.finish(),
            Encoder::Opus(encoder) => encoder.finish(),
        };
        finished.map_err(|kind| Error::new(&self.file.path, kind)).map(|()| self.file)
    }
}

impl LossyFile {
    /// Decodes it, as a listener will hear it.
    pub fn read(&self) -> Result<Reader, Error> {
        Reader::open(&self.encoded).map_err(|error| Error::new(&self.path, error.kind))
    }

    /// How many of the samples were past full scale.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Gives it its name.
    pub fn commit(self) -> Result<(), Error> {
        let Self { path, codec, mut output, tag, encoded, lost, clipped } = self;
        let write = || {
            output.write_all(&tag)?;
            io::copy(&mut File::open(&encoded)?, &mut output)?;
            output.commit()
        };
        write().map_err(|error| Error::new(&path, error))?;
        let path = path.display();
        if clipped > 0 {
            warn!("{path}: {clipped} samples clipped; lower the gain");
        }
        if !lost.is_empty() {
            warn!("{path}: {codec} cannot hold the {}", lost.join(", the "));
        }
        Ok(())
    }
}
