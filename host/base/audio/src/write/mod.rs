//! Writing WAV, AIFF and FLAC. Lossy files have a writer of their own.

mod aiff;
pub(crate) mod flac;
pub(crate) mod lossy;
mod mp3;
mod opus;
mod output;
mod wav;

use std::io::Write;
use std::path::{Path, PathBuf};

use log::warn;

use self::output::Output;
use crate::metadata::Lost;
use crate::pcm::Layout;
use crate::{
    AudioInfo, Container, Error, ErrorKind, Sample, count_clipping, is_standard_stream, is_stream,
};

const BLOCK_SAMPLES: usize = 1 << 15;

/// Streams samples into a file, which appears only when [`finish`](Self::finish) succeeds.
///
/// Samples that clip, and metadata that the file cannot hold, get a warning in the `log`.
pub struct Writer {
    path: PathBuf,
    container: Container,
    info: AudioInfo,
    output: Output,
    encoder: Encoder,
    header_size: usize,
    bytes: Vec<u8>,
    frames: u64,
    clipped: u64,
    /// What the file cannot hold.
    lost: Lost,
}

enum Encoder {
    Uncompressed(Layout),
    Flac(Box<flac::Encoder>),
}

impl Writer {
    /// Starts the kind of file that the extension names. `-` is standard output; it, a device and
    /// a name without an extension get WAV.
    pub fn create(path: impl AsRef<Path>, info: &AudioInfo) -> Result<Self, Error> {
        Self::create_as(&path, Container::for_output(&path)?, info)
    }

    /// Starts a file of a given kind. FLAC has only integers, so it stores floats in 24 bits and
    /// A-law and mu-law in 16.
    pub fn create_as(
        path: impl AsRef<Path>,
        container: Container,
        info: &AudioInfo,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = if is_standard_stream(path) { Path::new("standard output") } else { path };
        Self::start(path, name, container, info.clone()).map_err(|kind| Error::new(name, kind))
    }

    fn start(
        path: &Path,
        name: &Path,
        container: Container,
        mut info: AudioInfo,
    ) -> Result<Self, ErrorKind> {
        info.check_limits()?;
        let layout =
            |big_endian| Layout { format: info.format, big_endian, unsigned_bytes: !big_endian };
        let encoder = match container {
            Container::Wav => Encoder::Uncompressed(layout(false)),
            Container::Aiff => Encoder::Uncompressed(layout(true)),
            Container::Flac => {
                if info.format.is_float() {
                    warn!(
                        "{}: FLAC has no floats, so samples are rounded to 24 bits",
                        name.display()
                    );
                }
                info.format = flac::stored_format(info.format);
                Encoder::Flac(Box::new(flac::Encoder::new(&info)?))
            }
            _ => return Err(unwritable(container)),
        };
        let output = Output::create(path)?;
        let mut writer = Self {
            path: name.to_owned(),
            container,
            info,
            output,
            encoder,
            header_size: 0,
            bytes: Vec::new(),
            frames: 0,
            clipped: 0,
            lost: Lost::new(),
        };
        let header = writer.header()?;
        writer.header_size = header.len();
        writer.output.write_all(&header)?;
        Ok(writer)
    }

    /// The audio as it is being stored.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// How many frames have been written.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// How many of the samples written were past full scale, in a format that cannot hold them.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Appends interleaved frames, rounding and saturating them to the file's format.
    ///
    /// # Panics
    /// If `samples` ends in part of a frame.
    pub fn write<S: Sample>(&mut self, samples: &[S]) -> Result<(), Error> {
        S::run_write(self, samples)
    }

    pub(crate) fn write_samples<S: Sample>(&mut self, samples: &[S]) -> Result<(), Error> {
        assert!(samples.len().is_multiple_of(self.info.channels), "samples are whole frames");
        self.frames += (samples.len() / self.info.channels) as u64;
        self.clipped += count_clipping(samples, self.info.format);
        let result = match &mut self.encoder {
            Encoder::Flac(encoder) => encoder.write(samples, &mut self.output),
            Encoder::Uncompressed(layout) if layout.is_native::<S>() => {
                self.output.write_all(bytemuck::cast_slice(samples))
            }
            Encoder::Uncompressed(layout) => samples.chunks(BLOCK_SAMPLES).try_for_each(|block| {
                self.bytes.resize(block.len() * layout.format.bytes(), 0);
                S::run_encode(*layout, block, &mut self.bytes);
                self.output.write_all(&self.bytes)
            }),
        };
        result.map_err(|error| Error::new(&self.path, error))
    }

    /// Hands what has been encoded to a pipe's reader. A file has no reader until it is whole.
    pub fn flush(&mut self) -> Result<(), Error> {
        let result = if self.output.is_seekable() { Ok(()) } else { self.output.flush() };
        result.map_err(|error| Error::new(&self.path, error))
    }

    /// Completes the file and gives it its name. Returns its length in frames.
    pub fn finish(self) -> Result<u64, Error> {
        let frames = self.frames;
        Self::finish_all(vec![self]).map(|()| frames)
    }

    /// Completes every file before it names any, so that a full disk leaves none of a set.
    pub fn finish_all(mut writers: Vec<Self>) -> Result<(), Error> {
        for writer in &mut writers {
            writer.complete().map_err(|kind| Error::new(&writer.path, kind))?;
        }
        writers.into_iter().try_for_each(Self::commit)
    }

    fn commit(self) -> Result<(), Error> {
        self.output.commit().map_err(|error| Error::new(&self.path, error))?;
        let path = self.path.display();
        if self.clipped > 0 {
            let samples = if self.clipped == 1 { "sample" } else { "samples" };
            warn!("{path}: {} {samples} clipped; lower the gain", self.clipped);
        }
        if !self.lost.is_empty() {
            warn!("{path}: {} cannot hold the {}", self.container, self.lost.join(", the "));
        }
        if let unread @ [_, ..] = &self.info.metadata.unread[..] {
            warn!("{path}: it lacks the source's {}", unread.join(", its "));
        }
        Ok(())
    }

    fn complete(&mut self) -> Result<(), ErrorKind> {
        let seekable = self.output.is_seekable();
        match &mut self.encoder {
            Encoder::Flac(encoder) => encoder.finish(&mut self.output)?,
            // Where the header gives no length, padding would read as a sample.
            Encoder::Uncompressed(_) if !seekable && self.info.frames.is_none() => {}
            Encoder::Uncompressed(_) => {
                let padding = self.frames * self.info.frame_bytes() % 2;
                self.output.write_all(&[0][..padding as usize])?;
            }
        }
        if seekable {
            self.info.frames = Some(self.frames);
            let header = self.header()?;
            self.output.replace_header(self.header_size, &header)?;
        } else if let Some(announced) = self.info.frames.filter(|&frames| frames != self.frames) {
            return Err(ErrorKind::WrongLength { announced, written: self.frames });
        }
        Ok(self.output.flush()?)
    }

    fn header(&mut self) -> Result<Vec<u8>, ErrorKind> {
        let mut info = self.info.clone();
        info.clamp_loop();
        let lost = &mut self.lost;
        lost.clear();
        match (&self.encoder, self.container) {
            (Encoder::Flac(encoder), _) => Ok(encoder.header(&info, lost)),
            (_, Container::Aiff) => aiff::header(&info, lost),
            _ => Ok(wav::header(&info, lost)),
        }
    }
}

impl Container {
    /// The kind of file that [`Writer::create`] makes at `path`, or its refusal.
    pub fn for_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        // The 2 of `take.2` names no format, and nor does the end of `Mr. Smith`.
        let names_format = |ending: &&str| {
            ending.bytes().all(|byte| byte.is_ascii_alphanumeric())
                && ending.parse::<u64>().is_err()
        };
        let ending = path.extension().and_then(|ending| ending.to_str());
        match (Self::from_extension(path), ending.filter(|it| !it.is_empty()).filter(names_format))
        {
            (Some(container), _) if container.is_writable() => Ok(container),
            (Some(container), _) => Err(Error::new(path, unwritable(container))),
            (None, Some(ending)) if !is_stream(path) => {
                Err(Error::new(path, unwritable(ending.to_uppercase())))
            }
            (None, _) => Ok(Self::Wav),
        }
    }
}

fn unwritable(kind: impl std::fmt::Display) -> ErrorKind {
    ErrorKind::Unwritable(format!(
        "ferrotone writes WAV, FLAC and AIFF, but not {kind} (a song's export may be MP3 or Opus)"
    ))
}
