//! Writing WAV, AIFF and FLAC.

mod aiff;
pub(crate) mod flac;
mod output;
mod wav;

use std::io::Write;
use std::path::{Path, PathBuf};

use self::output::Output;
use crate::pcm::Layout;
use crate::{AudioInfo, Container, Error, ErrorKind, Sample, is_standard_stream};

const BLOCK_SAMPLES: usize = 1 << 15;
/// Extensions that promise something we do not write. Any other unknown one gets WAV.
const FOREIGN_EXTENSIONS: [&str; 13] =
    ["aac", "au", "caf", "m4a", "mid", "midi", "mp4", "opus", "sf2", "sfz", "w64", "wma", "wv"];

/// Streams samples into a file, which appears only when [`finish`](Self::finish) succeeds.
pub struct Writer {
    path: PathBuf,
    container: Container,
    info: AudioInfo,
    output: Output,
    encoder: Encoder,
    header_size: usize,
    bytes: Vec<u8>,
    frames: u64,
}

enum Encoder {
    Uncompressed(Layout),
    Flac(Box<flac::Encoder>),
}

impl Writer {
    /// Starts the kind of file that the extension names. `-` is standard output; it and names
    /// without an audio extension get WAV.
    pub fn create(path: impl AsRef<Path>, info: &AudioInfo) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        if let Some(name) =
            FOREIGN_EXTENSIONS.iter().find(|name| extension.eq_ignore_ascii_case(name))
        {
            return Err(Error::new(path, unwritable(name.to_uppercase())));
        }
        Self::create_as(path, Container::from_extension(path).unwrap_or(Container::Wav), info)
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
                info.format = flac::stored_format(info.format);
                Encoder::Flac(Box::new(flac::Encoder::new(&info)?))
            }
            _ => return Err(unwritable(container)),
        };
        let output = Output::create(path)?;
        let (path, bytes) = (name.to_owned(), Vec::new());
        let mut writer =
            Self { path, container, info, output, encoder, header_size: 0, bytes, frames: 0 };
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

    /// Appends interleaved frames, rounding and saturating them to the file's format.
    ///
    /// # Panics
    /// If `samples` ends in part of a frame.
    pub fn write<S: Sample>(&mut self, samples: &[S]) -> Result<(), Error> {
        assert!(samples.len().is_multiple_of(self.info.channels), "samples are whole frames");
        self.frames += (samples.len() / self.info.channels) as u64;
        let result = match &mut self.encoder {
            Encoder::Flac(encoder) => encoder.write(samples, &mut self.output),
            Encoder::Uncompressed(layout) if layout.is_native::<S>() => {
                self.output.write_all(bytemuck::cast_slice(samples))
            }
            Encoder::Uncompressed(layout) => samples.chunks(BLOCK_SAMPLES).try_for_each(|block| {
                self.bytes.resize(block.len() * layout.format.bytes(), 0);
                layout.encode(block, &mut self.bytes);
                self.output.write_all(&self.bytes)
            }),
        };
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
        writers.into_iter().try_for_each(|Self { path, output, .. }| {
            output.commit().map_err(|error| Error::new(&path, error))
        })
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

    fn header(&self) -> Result<Vec<u8>, ErrorKind> {
        let mut info = self.info.clone();
        info.clamp_loop();
        // Both formats count loop points in 32 bits.
        info.sample_loop.take_if(|span| span.end > u32::MAX.into());
        match (&self.encoder, self.container) {
            (Encoder::Flac(encoder), _) => Ok(encoder.header(&info)),
            (_, Container::Aiff) => aiff::header(&info),
            _ => Ok(wav::header(&info)),
        }
    }
}

fn unwritable(kind: impl std::fmt::Display) -> ErrorKind {
    ErrorKind::Unwritable(format!("ferrotone writes WAV, FLAC and AIFF, but not {kind}"))
}
