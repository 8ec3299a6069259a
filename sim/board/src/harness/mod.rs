//! The bare core under Verilator, with a stand-in at each of its ports.

mod audio;
mod link;
mod memory;
pub(crate) mod slave;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ferrotone_contract::{Bus, CoreSpec, MemoryBus};
use ferrotone_device::{Device, Driver};
use ferrotone_hdl::Core;
use ferrotone_progress::Progress;
use ferrotone_verilator::{Design, Simulation};

use self::audio::WiredAudio;
use self::link::WiredLink;
use self::memory::WiredMemory;
use self::slave::WiredSlave;
use crate::parts::lateness::Lateness;
use crate::processor::Processor;
use crate::time::Clock;
use crate::{Error, Simulator, Violation};

const MODULE: &str = "ferrotone_core";

/// What surrounds the core in a [`Harness`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HarnessOptions {
    /// Seeds random delays on the buses, and a rival master on a memory that may be late.
    pub erratic: Option<u64>,
    /// Cycles from one tick of the audio clock to the next, if not the spec's.
    pub frame_cycles: Option<u32>,
    /// A file to dump every signal to.
    pub trace: Option<PathBuf>,
    /// Dumps only this stretch of time from power-up.
    pub trace_window: Option<Range<Duration>>,
    /// Dumps only this block of the core, such as `engine.mixer`.
    pub trace_scope: Option<String>,
}

/// A core in simulated time, which passes only in calls. Its clones, and the devices on its buses,
/// share it: what one has sent goes on while another waits.
#[derive(Clone)]
pub struct Harness(Arc<Mutex<Wired>>);

pub(crate) struct Wired {
    pub core: Simulation,
    pub clock: Clock,
    pub link: Option<WiredLink>,
    pub slaves: Vec<WiredSlave>,
    pub audio: WiredAudio,
    memory: WiredMemory,
}

impl Harness {
    /// Generates the core, compiles it unless it is cached, and resets it.
    pub fn open(
        spec: &CoreSpec,
        options: &HarnessOptions,
        progress: &mut dyn Progress,
    ) -> Result<Self, Error> {
        let mut spec = spec.clone();
        // As on its board, where the SDRAM bursts.
        if spec.memory == MemoryBus::Board && spec.has_lines() {
            spec.memory = MemoryBus::Burst;
        }
        let mut circuit = Core::new(&spec).map_err(|error| Error::Spec(error.to_string()))?;
        let verilog = ferrotone_hdl::verilog(MODULE, &mut circuit);
        let design = Design::new(&verilog, MODULE).optimised().trace(options.trace.as_deref());
        let design = design.trace_part(options.trace_window.clone(), options.trace_scope.clone());
        let mut core = design.start_with(progress)?;
        core.set_clock_hz(spec.clock_hz);
        // A module here has no cable and no flash.
        for idle in ["standalone_midi", "standalone_flash_in"].into_iter().filter(|_| spec.module) {
            core.set(idle, 1);
        }

        let lateness = |part: u64| Lateness::new(options.erratic.map(|seed| seed << 2 | part));
        let slaves = (1..).zip(&spec.bus).filter(|(_, bus)| bus.is_addressed());
        let frame_cycles = options.frame_cycles.unwrap_or(spec.frame_cycles());
        let harness = Self(Arc::new(Mutex::new(Wired {
            clock: Clock { hertz: spec.clock_hz },
            link: WiredLink::new(&spec, &mut core),
            slaves: slaves.map(|(at, &bus)| WiredSlave::new(bus, &core, lateness(at))).collect(),
            audio: WiredAudio::new(&spec, &core, frame_cycles),
            memory: WiredMemory::new(&spec, &mut core, lateness(0)),
            core,
        })));
        harness.reset()?;
        Ok(harness)
    }

    /// The core as a device on one of its buses.
    ///
    /// # Panics
    ///
    /// If the core lacks that bus.
    pub fn connect(&self, bus: Bus) -> Result<Box<dyn Device>, ferrotone_device::Error> {
        Ok(match bus.is_link() {
            true => Box::new(Driver::connect(Simulator(self.clone()))?),
            false => Box::new(Processor::connect(self.clone(), bus)?),
        })
    }

    /// Holds `reset` for one cycle. The memory and the buses forget what is under way.
    pub fn reset(&self) -> Result<(), Violation> {
        let mut wired = self.wired();
        wired.slaves.iter_mut().for_each(WiredSlave::reset);
        wired.core.set("reset", 1);
        wired.cycle()?;
        wired.core.set("reset", 0);
        wired.memory.reset();
        Ok(())
    }

    /// Lets cycles pass.
    pub fn run(&self, cycles: u64) -> Result<(), Violation> {
        let mut wired = self.wired();
        (0..cycles).try_for_each(|_| wired.cycle())
    }

    /// What has left the audio port since the last call, from the first on: for each frame, left
    /// and right of each bus.
    pub fn take_audio(&self) -> Vec<i16> {
        let samples = self.wired().audio.output.replace(Vec::new()).unwrap_or_default();
        samples.into_iter().map(|sample| (sample >> 16) as i16).collect()
    }

    /// Whether the core asks for an interrupt.
    pub fn interrupts(&self) -> bool {
        let core = &self.wired().core;
        core.find_port("irq").is_some_and(|port| core.is_high(port))
    }

    pub(crate) fn wired(&self) -> MutexGuard<'_, Wired> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Wired {
    /// The outputs are read as the last edge left them, as none depends on an input of its cycle.
    #[inline(always)]
    pub fn cycle(&mut self) -> Result<(), Violation> {
        let core = &mut self.core;
        self.link.iter_mut().for_each(|link| link.cycle(core));
        self.slaves.iter_mut().try_for_each(|slave| slave.cycle(core))?;
        self.memory.cycle(core)?;
        self.audio.cycle(core);
        core.tick();
        Ok(())
    }
}
