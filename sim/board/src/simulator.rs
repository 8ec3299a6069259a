//! The bare core as a transport.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::time::Duration;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::protocol::FLAG;
use ferrotone_device::Transport;
use ferrotone_hdl::Core;
use ferrotone_progress::Progress;
use ferrotone_verilator::{Design, Port, Simulation};

use crate::parts::memory::{Access, PortMemory};
use crate::time::Clock;
use crate::{Error, Violation};

const MODULE: &str = "ferrotone_core";
/// The driver counts on writes being carried out as fast as they come. A stepped core manages that
/// at this pace; one that runs free gets its bytes at the pace of the real line.
const STEPPED_BYTE_CYCLES: u64 = 2;

/// The core under Verilator. Bytes go in and out behind its UART.
pub struct Simulator {
    core: Simulation,
    ports: Ports,
    clock: Clock,
    memory: PortMemory,
    frame_cycles: u32,
    cycles_to_frame: u32,
    to_core: VecDeque<u8>,
    line_byte_cycles: u64,
    next_byte_cycle: u64,
    input: VecDeque<[i16; 2]>,
}

ports! {
    struct Ports {
        rx_data, rx_valid, tx_data, tx_valid, frame, input_taken, status_running,
        audio_in_left, audio_in_right,
        memory_request, memory_write, memory_address, memory_write_data, memory_read_data,
    }
}

impl Simulator {
    /// Generates the core, compiles it unless it is cached, and resets it. With `trace`, every
    /// signal is dumped to that file.
    pub fn open_with(
        spec: &CoreSpec,
        trace: Option<&Path>,
        progress: &mut dyn Progress,
    ) -> Result<Self, Error> {
        let mut circuit = Core::new(spec).map_err(|error| Error::Spec(error.to_string()))?;
        let verilog = ferrotone_hdl::verilog(MODULE, &mut circuit);
        let mut core =
            Design::new(&verilog, MODULE).optimised().trace(trace).start_with(progress)?;
        core.set_clock_hz(spec.clock_hz);
        core.set("tx_ready", 1);
        core.set("memory_ready", 1);
        core.set("reset", 1);
        core.run(16);
        core.set("reset", 0);
        core.eval();
        Ok(Self {
            ports: Ports::of(&core, ""),
            core,
            clock: Clock { hertz: spec.clock_hz },
            memory: PortMemory::new(spec),
            frame_cycles: spec.frame_cycles(),
            cycles_to_frame: spec.frame_cycles(),
            to_core: VecDeque::new(),
            line_byte_cycles: (10 * spec.cycles_per_bit()).into(),
            next_byte_cycle: 0,
            input: VecDeque::new(),
        })
    }

    /// Runs one cycle, and returns the byte that the core sent in it.
    ///
    /// The outputs are read before the inputs change, as none depends on an input of its cycle.
    #[inline(always)]
    fn cycle(&mut self) -> Result<Option<u8>, Violation> {
        let Self { core, ports, .. } = self;
        let sent = core.is_high(ports.tx_valid).then(|| core.get(ports.tx_data) as u8);
        let byte = self.to_core.pop_front_if(|_| core.cycles() >= self.next_byte_cycle);
        core.set(ports.rx_valid, byte.is_some().into());
        if let Some(byte) = byte {
            core.set(ports.rx_data, byte.into());
            let running = core.is_high(ports.status_running);
            let pace = if running { self.line_byte_cycles } else { STEPPED_BYTE_CYCLES };
            self.next_byte_cycle = core.cycles() + pace;
        }

        let access = core.is_high(ports.memory_request).then(|| Access {
            address: core.get(ports.memory_address) as usize,
            write: core
                .is_high(ports.memory_write)
                .then(|| core.get(ports.memory_write_data) as u16),
        });
        core.set(ports.memory_read_data, self.memory.cycle(access)?.into());

        self.cycles_to_frame = self.cycles_to_frame.checked_sub(1).unwrap_or(self.frame_cycles - 1);
        core.set(ports.frame, (self.cycles_to_frame == 0).into());
        let input_taken = core.is_high(ports.input_taken);
        core.tick();
        if input_taken {
            self.input.pop_front();
            self.show_input();
        }
        Ok(sent)
    }

    fn show_input(&mut self) {
        let [left, right] = self.input.front().copied().unwrap_or_default();
        self.core.set_signed(self.ports.audio_in_left, left.into());
        self.core.set_signed(self.ports.audio_in_right, right.into());
    }
}

impl Transport for Simulator {
    fn name(&self) -> &str {
        "the simulator"
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.to_core.extend(bytes);
        Ok(())
    }

    /// Runs until a packet ends.
    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        for _ in 0..self.clock.cycles(timeout) {
            if let Some(byte) = self.cycle().map_err(io::Error::other)? {
                bytes.push(byte);
                if byte == FLAG {
                    break;
                }
            }
        }
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        self.input.extend(frames);
        self.show_input();
        true
    }

    fn elapsed(&self) -> Duration {
        self.clock.time(self.core.cycles())
    }
}
