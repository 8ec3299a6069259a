//! How long operations take on a board's FPGA. Delays are estimates in picoseconds, routing
//! included; place-and-route has the last word.

use ferrotone_contract::{CoreSpec, Fabric, Family, SampleMemory};

use super::graph::{Node, Op};

#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub fabric: Fabric,
    pub memory: SampleMemory,
    /// Logic that fits between two registers.
    pub budget: u32,
    delays: Delays,
}

#[derive(Clone, Copy, Debug)]
struct Delays {
    lut: u32,
    adder: u32,
    carry: u32,
    block_ram: u32,
    /// A register's own delay, and room for long routes in a full chip.
    margin: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// Delay from the operands to the result, or to the register that takes them.
    pub before: u32,
    /// Cycles from the operands to the result.
    pub latency: usize,
    /// With a latency: delay from the clock to the result.
    pub after: u32,
}

impl Target {
    pub fn of(spec: &CoreSpec) -> Self {
        let fabric = spec.fabric();
        let delays = match fabric.family {
            Family::Ice40 => {
                Delays { lut: 3200, adder: 6000, carry: 330, block_ram: 4000, margin: 9000 }
            }
            Family::Ecp5 => {
                Delays { lut: 1500, adder: 2400, carry: 60, block_ram: 7000, margin: 6500 }
            }
        };
        let period = (1_000_000_000_000 / u64::from(spec.clock_hz)) as u32;
        let budget = period.saturating_sub(delays.margin).max(delays.lut);
        let mut memory = spec.fixed_memory();
        if spec.has_lines() {
            // Fetches then read a block RAM.
            (memory.access_cycles, memory.read_latency) = (1, 1);
        }
        Self { fabric, memory, budget, delays }
    }

    pub fn timing(&self, node: &Node, nodes: &[Node]) -> Timing {
        let Delays { lut, adder, carry, block_ram, .. } = self.delays;
        let widest = node.operands.iter().map(|&id| nodes[id].range.width()).max().unwrap_or(1);
        let (before, latency, after) = match node.op {
            Op::Constant(_) | Op::Slice(_) | Op::Join(_) => (0, 0, 0),
            Op::Input | Op::Select => (lut, 0, 0),
            // Two such gates often share a LUT.
            Op::And | Op::Or | Op::Xor => (lut * 2 / 3, 0, 0),
            Op::Equal => (lut * (widest.ilog2() / 2 + 1), 0, 0),
            Op::Add => (adder + carry * node.range.width(), 0, 0),
            Op::Subtract => (lut / 2 + adder + carry * node.range.width(), 0, 0),
            Op::Multiply => (3 * lut, 2, lut),
            Op::Load(_) => (3 * lut, 1, block_ram),
            Op::Store(_) => (3 * lut, 0, 0),
            Op::Fetch => (2 * lut, 1 + self.memory.read_latency, block_ram),
            // Outputs come straight from a register or a multiplier, which leaves the cycle of
            // `done` to the circuit that takes them.
            Op::Output => (self.budget - lut, 0, 0),
        };
        Timing { before, latency, after }
    }
}
