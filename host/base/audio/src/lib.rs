//! Streaming audio files, resampling, and the spelling of times and notes.
//!
//! Audio moves as interleaved blocks of any [`Sample`] type. Conversion is lossless where the type
//! holds the file's format, and a plain copy where the two match. The path `-` is standard input
//! or output.
//!
//! ```no_run
//! use ferrotone_audio::{Reader, Writer};
//!
//! let mut reader = Reader::open("take.aiff")?;
//! let mut writer = Writer::create("take.flac", reader.info())?;
//! let mut block = vec![0i32; 4096 * reader.info().channels];
//! while let samples @ [_, ..] = reader.read_block(&mut block)? {
//!     writer.write(samples)?;
//! }
//! writer.finish()?;
//! # Ok::<(), ferrotone_audio::Error>(())
//! ```

mod atomic;
mod audio;
mod compiled;
mod error;
mod ffmpeg;
mod fields;
mod g711;
mod info;
mod interleave;
mod level;
mod metadata;
mod narrow;
mod note;
mod pcm;
mod peak;
mod read;
mod resample;
mod sample;
mod time;
pub mod units;
mod write;

pub use atomic::AtomicFile;
pub use audio::Audio;
pub use error::{Error, ErrorKind, ParseError};
pub use info::{AudioInfo, Container, MAX_CHANNELS, MAX_RATE, SampleFormat};
pub use interleave::Interleaver;
pub use level::{Dither, Limiter, Loudness, LoudnessMeter};
pub use metadata::{Broadcast, Cue, LoopKind, Metadata, Picture, Tag};
pub use narrow::Narrowed;
pub use note::Note;
pub use peak::Peak;
pub use read::Reader;
pub use read::contain::panic_is_contained;
pub use resample::{RatioError, Resampler};
pub use sample::{Sample, count_clipping};
pub use time::{Time, TimeRange, clock};
pub use write::Writer;
pub use write::lossy::{LossyCodec, LossyFile, LossyWriter};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: impl AsRef<std::path::Path>) -> bool {
    path.as_ref().as_os_str() == "-"
}

/// Whether `path` is `-`, or is there and no plain file. Such a stream can stall, and cannot be
/// gone over twice.
pub fn is_stream(path: impl AsRef<std::path::Path>) -> bool {
    is_standard_stream(&path) || path.as_ref().metadata().is_ok_and(|found| !found.is_file())
}
