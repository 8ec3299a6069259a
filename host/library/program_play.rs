//! Program play: small changes of length, by jumps at zero crossings that tracks share.

pub use ferrotone_program::{
    Amount, Error, Group, Groups, Report, Settings, Stem, Stems, find_track_loop, fit_song,
    speed_to_fit, stretch_area,
};
