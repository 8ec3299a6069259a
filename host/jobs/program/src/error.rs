//! Errors that give the remedy.

use std::io;
use std::path::PathBuf;

use crate::SPEEDS;

/// Why a programme was not fitted. Channels count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error(
        "a speed of {speed} is outside the {} to {} that zero-cross jumps can do; \
         ask for less, or use --method picola for speech or --method auto for music",
        SPEEDS.start(),
        SPEEDS.end()
    )]
    Speed { speed: f64 },

    #[error("`{text}` is not a group; give numbers from 1 and rising ranges, such as 1,2 or 3-8")]
    GroupSpelling { text: String },

    #[error("{unit} {number} is in two groups; name it once, or make the two groups one")]
    GroupedTwice { unit: &'static str, number: usize },

    #[error(
        "a group names {unit} {number}, but the last is {count}; use numbers from 1 to {count}"
    )]
    NoSuchMember { unit: &'static str, number: usize, count: usize },

    #[error("{name} must be from {least} to {most}")]
    Setting { name: &'static str, least: String, most: String },

    #[error("this core has no program play; use the ULX3S core, or the model without --board")]
    NoFinder,

    #[error(
        "{channels} channels are more than the {most} that this core's program play takes at \
         once; split a song into smaller groups, or give each group of stems a run of its own"
    )]
    TooManyChannels { channels: usize, most: usize },

    #[error(
        "zero-cross jumps can make this {shortest} to {longest} long; choose such a length, or --method picola for speech or --method auto for music"
    )]
    Length { shortest: String, longest: String },

    #[error("in the core, groups are of adjacent channels, in rising order; name each one so")]
    ScatteredGroups,

    #[error("the rings are too short for the core's fades; use a rate of 22.05 kHz or more")]
    ShortRing,

    #[error("there is no audio to fit")]
    Empty,

    #[error("{}: {cause}", path.display())]
    Folder { path: PathBuf, cause: io::Error },

    #[error("{}: {problem}", path.display())]
    Stem { path: PathBuf, problem: String },

    #[error("interrupted; nothing was written")]
    Interrupted,

    #[error("the core logged an impossible jump; run `ferrotone selftest`")]
    BadJump,

    #[error(transparent)]
    Audio(#[from] ferrotone_audio::Error),

    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

    #[error(transparent)]
    Song(#[from] ferrotone_song::Error),

    #[error(transparent)]
    Stretch(#[from] ferrotone_stretch::Error),

    #[error("{}", ferrotone_song::Error::LoopSearchTooLong)]
    LoopSearchTooLong,

    #[error("{}", ferrotone_song::Error::NoLoop)]
    NoLoop,
}
