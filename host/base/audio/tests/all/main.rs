//! The audio library, through its public interface.

mod damage;
mod headers;
mod peers;
mod pipes;
mod resample;
mod round_trip;
mod spelling;
mod support;
