//! The boards' pin constraints, as a crate so that an installed `ferrotone` carries them.

/// The iCEBreaker's pins, in nextpnr's PCF format.
pub const ICEBREAKER: &str = include_str!("icebreaker.pcf");

/// The ULX3S's pins, in Lattice's LPF format.
pub const ULX3S: &str = include_str!("ulx3s.lpf");
