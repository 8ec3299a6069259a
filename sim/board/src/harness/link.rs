//! The link's two streams of bytes.

use std::collections::VecDeque;

use ferrotone_contract::CoreSpec;
use ferrotone_verilator::{Port, Simulation};

/// The driver counts on writes being carried out as fast as they come. A stepped core manages that
/// at this pace; one that runs free gets its bytes at the pace of the real line.
const STEPPED_BYTE_CYCLES: u64 = 2;

ports! {
    struct Ports { rx_data, rx_valid, tx_data, tx_valid, status_running, }
}

pub struct WiredLink {
    ports: Ports,
    line_byte_cycles: u64,
    next_byte_cycle: u64,
    pub to_core: VecDeque<u8>,
    pub from_core: Vec<u8>,
}

impl WiredLink {
    pub fn new(spec: &CoreSpec, core: &mut Simulation) -> Option<Self> {
        core.set(core.find_port("tx_ready")?, 1);
        Some(Self {
            ports: Ports::of(core, ""),
            line_byte_cycles: (10 * spec.cycles_per_bit()).into(),
            next_byte_cycle: 0,
            to_core: VecDeque::new(),
            from_core: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn cycle(&mut self, core: &mut Simulation) {
        let ports = &self.ports;
        if core.is_high(ports.tx_valid) {
            self.from_core.push(core.get(ports.tx_data) as u8);
        }
        let byte = self.to_core.pop_front_if(|_| core.cycles() >= self.next_byte_cycle);
        core.set(ports.rx_valid, byte.is_some().into());
        if let Some(byte) = byte {
            core.set(ports.rx_data, byte.into());
            let running = core.is_high(ports.status_running);
            let pace = if running { self.line_byte_cycles } else { STEPPED_BYTE_CYCLES };
            self.next_byte_cycle = core.cycles() + pace;
        }
    }
}
