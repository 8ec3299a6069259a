//! What can go wrong in storing or playing a sound.

use ferrotone_handle::Error as Memory;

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
    #[error("{}", Memory::NoRoom { needed: *needed, free: *free })]
    NoRoom { needed: u64, free: u64 },

    #[error("{}", Memory::DirectoryFull(*.0))]
    DirectoryFull(usize),

    #[error("{}", Memory::NotListed(.0.clone()))]
    NotListed(String),

    #[error("{}", Memory::BadName)]
    BadName,

    #[error("{}", Memory::Overwritten(.0.clone()))]
    Overwritten(String),

    #[error("{}", Memory::NotAWaveform(.0.clone()))]
    NotAWaveform(String),

    #[error("{}", Memory::EmptySound)]
    EmptySound,

    #[error(
        "the loop is frames {start}..{end} of a sound that has {frames}; a time without a unit is in seconds, so write frames as in 100smp..900smp"
    )]
    BadLoop { start: u64, end: u64, frames: u64 },

    #[error("an instrument has its own root notes and loops; leave out --root and --loop")]
    NotOneSound,

    #[error("interrupted")]
    Interrupted,

    /// A fault of the device's memory that has no variant of its own here.
    #[error(transparent)]
    Memory(Memory),

    #[error(
        "the instrument needs a filter other than a low-pass, which this core lacks; build and flash it again"
    )]
    OnlyLowPass,

    #[error("that takes {needed} output buses, and this core has {has}; use fewer or lower ones")]
    TooFewBuses { needed: usize, has: usize },

    #[error("this core has no voices; use one whose spec has `voices` above 0")]
    NoVoices,

    #[error(
        "only a module plays a bank; put one on the board with `ferrotone --core module flash`"
    )]
    NoModule,

    #[error(
        "the bank is for another core, of other size, rate or options; make it again with `ferrotone bank`, \
         and this core's --board or --spec"
    )]
    OtherCore,

    #[error("the bank would overwrite the device's uploads; remove them with `ferrotone unload`")]
    HasUploads,

    #[error("its tables would pass {0} MiB; choose one preset with --preset")]
    TooManyTables(usize),
}

impl From<Memory> for Error {
    fn from(error: Memory) -> Self {
        match error {
            Memory::Device(error) => Self::Device(error),
            Memory::NoRoom { needed, free } => Self::NoRoom { needed, free },
            Memory::DirectoryFull(most) => Self::DirectoryFull(most),
            Memory::NotListed(name) => Self::NotListed(name),
            Memory::BadName => Self::BadName,
            Memory::Overwritten(name) => Self::Overwritten(name),
            Memory::NotAWaveform(name) => Self::NotAWaveform(name),
            Memory::EmptySound => Self::EmptySound,
            Memory::Interrupted => Self::Interrupted,
            other => Self::Memory(other),
        }
    }
}
