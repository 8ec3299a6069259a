//! The boards' pin constraints, as a crate so that an installed `ferrotone` carries them.

/// The iCEBreaker's pins, in nextpnr's PCF format.
pub const ICEBREAKER: &str = include_str!("icebreaker.pcf");

/// The ULX3S's pins, in Lattice's LPF format.
pub const ULX3S: &str = include_str!("ulx3s.lpf");

/// The iCEBreaker's pins for a module, which adds the flash and a MIDI input.
pub const ICEBREAKER_MODULE: &str =
    concat!(include_str!("icebreaker.pcf"), include_str!("icebreaker-module.pcf"));

/// The same for the ULX3S.
pub const ULX3S_MODULE: &str = concat!(include_str!("ulx3s.lpf"), include_str!("ulx3s-module.lpf"));
