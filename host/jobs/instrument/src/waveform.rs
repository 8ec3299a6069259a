//! Recordings, which are read only when something plays them.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ferrotone_audio::{Audio, AudioInfo, Narrowed, Reader};

use crate::Error;
use crate::rework::Rework;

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
    Memory {
        samples: Arc<[i16]>,
        make_up_gain: f64,
    },
    /// An audio file, and the line that asks for it.
    File {
        path: PathBuf,
        place: String,
    },
    /// Little-endian 16-bit samples inside a bank, which may have a lower byte for each elsewhere.
    Bank {
        file: BankFile,
        offset: u64,
        low_bytes: Option<u64>,
    },
    /// An Ogg Vorbis stream inside a bank.
    Compressed {
        file: BankFile,
        bytes: Range<u64>,
    },
    /// Another waveform, rewritten.
    Reworked(Box<Waveform>, Rework),
    /// A file that could not be opened, which matters only if it is played.
    Unreadable {
        place: String,
        message: String,
    },
}

/// The bytes of a SoundFont.
#[derive(Clone, Debug)]
pub(crate) struct BankFile {
    pub path: Arc<Path>,
    /// The whole file, if it is in memory and `path` is only its name.
    pub bytes: Option<Arc<[u8]>>,
}

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

impl BankFile {
    pub fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        Ok(match &self.bytes {
            Some(bytes) => Box::new(io::Cursor::new(bytes.clone())),
            None => Box::new(File::open(&self.path)?),
        })
    }

    pub fn read(&self, span: Range<u64>) -> io::Result<Vec<u8>> {
        let mut file = self.open()?;
        let mut bytes = vec![0; (span.end - span.start) as usize];
        file.seek(SeekFrom::Start(span.start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Waveform {
    /// A recording that is already in memory.
    pub fn in_memory(name: impl Into<String>, audio: Audio<i16>) -> Self {
        Self::narrowed(name, audio.into())
    }

    /// A recording in memory that may have been turned down to fit 16 bits. It plays at its own level.
    pub fn narrowed(name: impl Into<String>, sound: Narrowed) -> Self {
        let Narrowed { audio, make_up_gain, .. } = sound;
        let info = audio.info.clone().with_frames(audio.frames() as u64);
        Self {
            name: name.into(),
            info,
            source: Source::Memory { samples: audio.samples.into(), make_up_gain },
        }
    }

    /// The length.
    pub fn frames(&self) -> u64 {
        self.info.frames.unwrap_or(0)
    }

    /// Reads the audio, which has exactly the shape of [`info`](Self::info). Floats past full scale
    /// are turned down, with a warning in the `log`.
    pub fn load(&self) -> Result<Audio<i16>, Error> {
        Ok(self.load_narrowed()?.into_audio(&self.name))
    }

    /// As [`load`](Self::load), for a player that restores the level.
    pub fn load_narrowed(&self) -> Result<Narrowed, Error> {
        let sound = |samples, make_up_gain| {
            let mut sound = Narrowed::from(Audio::<i16> { info: self.info.clone(), samples });
            sound.make_up_gain = make_up_gain;
            sound
        };
        match &self.source {
            Source::Memory { samples, make_up_gain } => Ok(sound(samples.to_vec(), *make_up_gain)),
            Source::File { path, place } => {
                let sound = Reader::open(path).and_then(Narrowed::read);
                let sound = sound.map_err(|error| Error::at(place, error))?;
                if sound.audio.info != self.info {
                    let message =
                        format!("{} has changed since it was opened; try again", self.name);
                    return Err(Error::at(place, message));
                }
                Ok(sound)
            }
            Source::Bank { file, offset, low_bytes } => {
                let read = |from: u64, width: u64| {
                    let bytes = file.read(from..from + width * self.frames());
                    bytes.map_err(|error| Error::at(file.path.display(), error))
                };
                let bytes = read(*offset, 2)?;
                let words = bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair));
                let Some(low_bytes) = *low_bytes else { return Ok(sound(words.collect(), 1.0)) };
                let wide = words.zip(read(low_bytes, 1)?);
                let (samples, gain) = fill_16_bits(Vec::from_iter(
                    wide.map(|(high, low)| i32::from(high) << 8 | i32::from(low)),
                ));
                Ok(sound(samples, gain))
            }
            Source::Compressed { file, bytes } => {
                let fail = |why: &dyn Display| Error::at(file.path.display(), why);
                let bytes = file.read(bytes.clone()).map_err(|error| fail(&error))?;
                let decoded = Reader::from_bytes(format!("sample {:?}", self.name), bytes);
                let decoded = decoded.and_then(Narrowed::read).map_err(|error| fail(&error))?;
                if decoded.audio.samples.len() as u64 != self.frames() {
                    let name = &self.name;
                    return Err(fail(&format!("sample {name:?} is damaged; copy the bank again")));
                }
                Ok(sound(decoded.audio.samples, decoded.make_up_gain))
            }
            Source::Reworked(original, rework) => {
                let original = original.load_narrowed()?;
                let samples = rework.apply(original.audio.samples, self.info.channels);
                Ok(sound(samples, original.make_up_gain))
            }
            Source::Unreadable { place, message } => Err(Error::at(place, message)),
        }
    }
}

/// The best 16 of 24 bits, and the gain that restores their level. A quiet recording moves up by
/// the bits that it leaves unused, and so keeps that many more.
fn fill_16_bits(wide: Vec<i32>) -> (Vec<i16>, f64) {
    let peak = wide.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0);
    let dropped = (u32::BITS - peak.leading_zeros()).saturating_sub(15).min(8);
    let step = f64::from(1 << dropped);
    let samples = wide.into_iter().map(|sample| (f64::from(sample) / step).round() as i16);
    (samples.collect(), step / 256.0)
}
