//! The scheduler, and a testbench for what it builds.

#[cfg(test)]
pub mod testbench;
#[cfg(test)]
mod tests;

pub use ferrotone_hls::*;
