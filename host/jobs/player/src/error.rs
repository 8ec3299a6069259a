//! What can go wrong in storing or playing a sound.

use crate::directory::{MAX_NAME_BYTES, Size};

/// The result of storing or playing a sound.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a sound was not stored or played.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),

    #[error(transparent)]
    Instrument(#[from] ferrotone_instrument::Error),

    #[error(transparent)]
    Ratio(#[from] ferrotone_audio::RatioError),

    /// Sizes are in words. The remedy depends on what was to be stored, so the caller adds it.
    #[error("it needs {} of waveform memory, and the device has {} free", Size(*needed), Size(*free))]
    NoRoom { needed: u64, free: u64 },

    #[error("the device already lists {0} sounds, the most it can; `ferrotone unload` one")]
    DirectoryFull(usize),

    #[error("the device holds nothing named `{0}`; `ferrotone ls` lists what it has")]
    NotListed(String),

    #[error(
        "a name must have 1 to {MAX_NAME_BYTES} bytes and no control characters; choose another with --name"
    )]
    BadName,

    #[error("`{0}` has been overwritten in the device's memory; upload it again")]
    Overwritten(String),

    #[error("`{0}` is an instrument, and only a single waveform can be downloaded")]
    NotAWaveform(String),

    #[error("the sound has no samples; choose another")]
    EmptySound,

    #[error(
        "the loop is frames {start}..{end} of a sound that has {frames}; a time without a unit is in seconds, so write frames as in 100smp..900smp"
    )]
    BadLoop { start: u64, end: u64, frames: u64 },

    #[error("an instrument has its own root notes and loops; leave out --root and --loop")]
    NotOneSound,

    #[error("interrupted")]
    Interrupted,
}
