//! Stand-ins for what surrounds the gateware. Each works on plain values, a cycle at a time.

pub mod bridge;
pub mod codec;
pub mod memory;
pub mod noise;
pub mod sdram;
pub mod uart;
