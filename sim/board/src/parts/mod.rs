//! Stand-ins for what surrounds the gateware. Each works on plain values, a cycle at a time.

pub mod axi;
pub mod bridge;
pub mod burst;
pub mod codec;
pub mod flash;
pub mod lateness;
pub mod memory;
pub mod midi;
pub mod noise;
pub mod sdram;
pub mod uart;
pub mod wishbone;
