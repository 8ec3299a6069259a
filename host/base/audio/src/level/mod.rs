//! Measuring audio by EBU R 128, and bringing it within a delivery's limits.

mod dither;
mod limiter;
mod loudness;
mod true_peak;

pub use dither::Dither;
pub use limiter::Limiter;
pub use loudness::{Loudness, LoudnessMeter};
