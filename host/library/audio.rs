//! Audio files, read and written as streams or whole, their loudness, and resampling.

pub use ferrotone_audio::{
    AtomicFile, Audio, AudioInfo, Broadcast, Container, Cue, Error, ErrorKind, LoopKind,
    LossyCodec, LossyFile, LossyWriter, Loudness, LoudnessMeter, MAX_CHANNELS, MAX_RATE, Metadata,
    Narrowed, Peak, Picture, RatioError, Reader, Resampler, Sample, SampleFormat, Tag, Writer,
    is_standard_stream, is_stream, panic_is_contained,
};
