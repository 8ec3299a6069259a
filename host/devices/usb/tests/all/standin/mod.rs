//! The far side of the USB cable, simulated pin by pin and sharing nothing with the programmer.
//!
//! Where a real part would silently ignore a mistake, its stand-in panics.

pub mod flash;
pub mod ftdi;
pub mod icebreaker;
pub mod tap;
pub mod ulx3s;

/// Simulated nanoseconds.
pub type Time = u64;

pub const MILLISECOND: Time = 1_000_000;

/// What is wired to the eight pins of an FTDI port.
pub trait Wiring {
    /// The pins in the mask `driven` take `levels`; the others are released.
    fn drive(&mut self, now: Time, levels: u8, driven: u8);

    /// The levels of the pins that the board drives.
    fn sense(&self, now: Time) -> u8;

    /// Whether the clock or data pin of a bus was driven while the FPGA had it. Other programmers
    /// do that and boards survive it, so it is only noted.
    fn was_contended(&self) -> bool {
        false
    }

    fn power_cycle(&mut self, now: Time);

    fn flash(&mut self) -> &mut flash::Flash;

    /// Whether the FPGA runs the bitstream that the toolchain made.
    fn is_running(&self, now: Time) -> bool;
}
