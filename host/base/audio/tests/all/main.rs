//! The audio library, through its public interface.

mod damage;
mod formats;
mod headers;
mod levels;
mod lossy;
mod metadata;
mod peers;
mod pipes;
mod references;
mod resample;
mod round_trip;
mod spelling;
mod support;
