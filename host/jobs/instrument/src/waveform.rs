//! Recordings, which are read only when something plays them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ferrotone_audio::{Audio, AudioInfo};

use crate::Error;

/// A recording that regions play.
#[derive(Clone, Debug)]
pub struct Waveform {
    /// Its name in the bank, or its file's path as the instrument spells it.
    pub name: String,
    /// Its rate, channels and length, which is always known.
    pub info: AudioInfo,
    pub(crate) source: Source,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Memory(Arc<[i16]>),
    /// An audio file, and the line that asks for it.
    File {
        path: PathBuf,
        place: String,
    },
    /// Little-endian 16-bit samples inside a bank.
    Bank {
        path: Arc<Path>,
        offset: u64,
    },
    /// A file that could not be opened, which matters only if it is played.
    Unreadable {
        place: String,
        message: String,
    },
}

impl Waveform {
    /// A recording that is already in memory.
    pub fn in_memory(name: impl Into<String>, audio: Audio<i16>) -> Self {
        let info = audio.info.clone().with_frames(audio.frames() as u64);
        Self { name: name.into(), info, source: Source::Memory(audio.samples.into()) }
    }

    /// The length.
    pub fn frames(&self) -> u64 {
        self.info.frames.unwrap_or(0)
    }

    /// Reads the audio, which has exactly the shape of [`info`](Self::info).
    pub fn load(&self) -> Result<Audio<i16>, Error> {
        let samples = match &self.source {
            Source::Memory(samples) => samples.to_vec(),
            Source::File { path, place } => {
                let audio = Audio::load(path).map_err(|error| Error::at(place, error))?;
                if audio.info != self.info {
                    let message =
                        format!("{} has changed since it was opened; try again", self.name);
                    return Err(Error::at(place, message));
                }
                audio.samples
            }
            Source::Bank { path, offset } => read_span(path, *offset, self.frames() as usize)
                .map_err(|error| Error::at(path.display(), error))?,
            Source::Unreadable { place, message } => return Err(Error::at(place, message)),
        };
        Ok(Audio { info: self.info.clone(), samples })
    }
}

fn read_span(path: &Path, offset: u64, frames: usize) -> io::Result<Vec<i16>> {
    let (mut file, mut bytes) = (File::open(path)?, vec![0; 2 * frames]);
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect())
}
