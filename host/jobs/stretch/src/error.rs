//! What can go wrong.

use crate::StretchSettings;

/// The result of stretching or tracking.
pub type Result<T> = std::result::Result<T, Error>;

/// Why audio could not be stretched or tracked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error(
        "speed {0} is out of range; choose {slowest} to {fastest}",
        slowest = StretchSettings::SPEEDS.start(),
        fastest = StretchSettings::SPEEDS.end()
    )]
    Speed(f64),

    #[error(
        "a pitch shift of {0} semitones is out of range; choose {lowest} to {highest}",
        lowest = StretchSettings::SEMITONES.start(),
        highest = StretchSettings::SEMITONES.end()
    )]
    Semitones(f64),

    #[error("{from} frames cannot become {to}; choose from a quarter to four times the length")]
    Length { from: u64, to: u64 },

    #[error("this core's correlator cannot search audio at {0} Hz; resample it to 8 to 192 kHz")]
    Rate(u32),

    #[error(
        "a search needs {needed} words of the device's memory, and {free} are free; \
         unload a sound, or use `--device model` without `--board`"
    )]
    NoRoom { needed: usize, free: usize },

    #[error(
        "PICOLA cannot keep formants; leave out --formants, or use --method auto with no --device or --board"
    )]
    FormantsByPicola,

    #[error("only PICOLA has a classic form; use --method picola, or leave out --classic")]
    ClassicIsPicola,

    #[error("interrupted")]
    Interrupted,

    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),

    #[error(transparent)]
    Memory(#[from] ferrotone_handle::Error),
}
