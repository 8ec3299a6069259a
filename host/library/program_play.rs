//! Program play: small changes of length, by jumps at zero crossings that tracks share.

pub use ferrotone_program::{
    Error, Group, Groups, JumpSettings, Report, SPEEDS, Stem, Stems, fit_song, speed_to_fit,
};
