//! Audio files, read and written as streams or whole, and resampling.

pub use ferrotone_audio::{
    AtomicFile, Audio, AudioInfo, Container, Error, ErrorKind, MAX_CHANNELS, MAX_RATE, RatioError,
    Reader, Resampler, Sample, SampleFormat, Writer, is_standard_stream, is_stream,
};
