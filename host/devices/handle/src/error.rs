//! What can go wrong in using a device's memory.

use crate::{MAX_NAME_BYTES, Size};

/// The result of using a device's memory.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a sound was not stored, found or read back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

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

    #[error("interrupted")]
    Interrupted,
}
