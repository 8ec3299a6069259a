//! A running instance of a design.

use std::ffi::{CStr, CString};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{fs, io};

use crate::library::{Instance, Library};
use crate::{Design, Error};

/// A port of one design, looked up ahead for use in a hot loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port(usize);

/// A [`Port`], or its name in the Verilog, such as `"rx$data"`.
pub trait PortName: Copy {
    /// The port that this names in `simulation`.
    fn resolve(self, simulation: &Simulation) -> Port;
}

impl PortName for Port {
    #[inline(always)]
    fn resolve(self, _: &Simulation) -> Port {
        self
    }
}

impl PortName for &str {
    fn resolve(self, simulation: &Simulation) -> Port {
        simulation.port(self)
    }
}

impl PortName for &String {
    fn resolve(self, simulation: &Simulation) -> Port {
        simulation.port(self)
    }
}

/// Where Verilator keeps a port: in the smallest unsigned integer that holds its width.
struct Storage {
    name: String,
    value: *mut u8,
    width: u32,
    input: bool,
}

/// A running instance of a design, with its ports of up to 64 bits.
///
/// Naming a port that the design lacks, or setting an output, is a bug and panics.
pub struct Simulation {
    library: Library,
    instance: Instance,
    ports: Vec<Storage>,
    clock: Option<Port>,
    period_picoseconds: u64,
    cycles: u64,
    trace_start: Duration,
    coverage_file: CString,
}

// SAFETY: an instance has its own Verilator context, and changes only through `&mut self`.
unsafe impl Send for Simulation {}

impl Simulation {
    /// Builds and starts the module `top` of `verilog`. [`Design`] has the options.
    pub fn new(verilog: &str, top: &str) -> Result<Self, Error> {
        Design::new(verilog, top).start_with(&mut ferrotone_progress::Unwatched)
    }

    pub(crate) fn power_up(library: Library, design: &Design) -> Result<Self, Error> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let trace_file = design.trace.map(create).transpose()?.unwrap_or_default();
        let coverage_file = design.coverage.as_ref().map(|folder| {
            let (process, count) = (std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
            create(&folder.join(format!("{}-{process}-{count}.dat", design.top)))
        });
        let coverage_file = coverage_file.transpose()?.unwrap_or_default();

        let scope = design.trace_scope.as_ref().map(|path| format!("TOP.{}.{path}", design.top));
        let scope = CString::new(scope.unwrap_or_default()).expect("the Verilog has that name");
        let [from, until] = [design.trace_window.start, design.trace_window.end]
            .map(|time| (time.as_nanos() * 1000).try_into().unwrap_or(u64::MAX));

        // SAFETY: the pointers are to C strings that outlive the call.
        let instance = unsafe { (library.open)(trace_file.as_ptr(), scope.as_ptr(), from, until) };
        let ports = (0..).map_while(|index| {
            // SAFETY: the shim returns null, or an entry with a static name.
            let (port, name) = unsafe {
                let port = (library.port)(instance, index).as_ref()?;
                (port, CStr::from_ptr(port.name).to_string_lossy().into_owned())
            };
            Some(Storage { name, value: port.value, width: port.width, input: port.input })
        });
        let ports: Vec<_> = ports.collect();
        let clock = ports.iter().position(|port| port.name == "clock" && port.width == 1).map(Port);
        let mut simulation = Self {
            library,
            instance,
            ports,
            clock,
            period_picoseconds: 10_000,
            cycles: 0,
            trace_start: design.trace_window.start,
            coverage_file,
        };
        simulation.eval();
        Ok(simulation)
    }

    /// Looks a port up, if the design has it.
    pub fn find_port(&self, name: &str) -> Option<Port> {
        self.ports.iter().position(|port| port.name == name).map(Port)
    }

    /// Looks a port up.
    pub fn port(&self, name: &str) -> Port {
        self.find_port(name).unwrap_or_else(|| {
            let names: Vec<_> = self.ports.iter().map(|port| &port.name).collect();
            panic!("the design has no port `{name}` of up to 64 bits, only {names:?}")
        })
    }

    /// Drives an input with the low bits of `value`. Outputs follow at the next `eval` or `tick`.
    #[inline(always)]
    pub fn set(&mut self, port: impl PortName, value: u64) {
        let port = &self.ports[port.resolve(self).0];
        assert!(port.input, "`{}` is not an input", port.name);
        let value = value & (u64::MAX >> (64 - port.width));
        // SAFETY: the instance is alive and idle, and the width gives the storage's type.
        unsafe {
            match port.width {
                0..=8 => *port.value = value as u8,
                9..=16 => *port.value.cast() = value as u16,
                17..=32 => *port.value.cast() = value as u32,
                _ => *port.value.cast() = value,
            }
        }
    }

    /// Drives an input with a two's complement value.
    #[inline(always)]
    pub fn set_signed(&mut self, port: impl PortName, value: i64) {
        self.set(port, value as u64);
    }

    /// A port's value as of the last `eval` or `tick`.
    #[inline(always)]
    pub fn get(&self, port: impl PortName) -> u64 {
        let port = &self.ports[port.resolve(self).0];
        // SAFETY: as in `set`.
        unsafe {
            match port.width {
                0..=8 => u64::from(*port.value),
                9..=16 => u64::from(*port.value.cast::<u16>()),
                17..=32 => u64::from(*port.value.cast::<u32>()),
                _ => *port.value.cast::<u64>(),
            }
        }
    }

    /// A port's value as two's complement.
    #[inline(always)]
    pub fn get_signed(&self, port: impl PortName) -> i64 {
        let port = port.resolve(self);
        let unused = 64 - self.ports[port.0].width;
        (self.get(port) << unused) as i64 >> unused
    }

    /// Whether any bit of a port is set.
    #[inline(always)]
    pub fn is_high(&self, port: impl PortName) -> bool {
        self.get(port) != 0
    }

    /// Lets the outputs settle after `set`, without a clock edge.
    pub fn eval(&mut self) {
        // SAFETY: the instance is alive.
        unsafe { (self.library.eval)(self.instance) }
    }

    /// One cycle: the port `clock` falls, then rises. The outputs are then those after the edge.
    #[inline(always)]
    pub fn tick(&mut self) {
        self.run(1);
    }

    /// Ticks `cycles` times with the inputs as they are.
    #[inline(always)]
    pub fn run(&mut self, cycles: u64) {
        let clock = self.ports[self.clock.expect("the design has a port `clock`").0].value;
        self.cycles += cycles;
        // SAFETY: the instance is alive, and `clock` points to one of its one-byte ports.
        unsafe { (self.library.run)(self.instance, clock, cycles, self.period_picoseconds) }
    }

    /// Cycles since power-up.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Sets the clock frequency that a trace shows; 100 MHz unless set.
    pub fn set_clock_hz(&mut self, hertz: u32) {
        self.period_picoseconds = 1_000_000_000_000 / u64::from(hertz.max(1));
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        let seconds = self.cycles as f64 * self.period_picoseconds as f64 / 1e12;
        if seconds < self.trace_start.as_secs_f64() {
            log::warn!(
                "the trace is empty: the simulation ended at {seconds:.6} s, before its window"
            );
        }
        // SAFETY: the instance is alive, and nothing uses it afterwards.
        unsafe { (self.library.close)(self.instance, self.coverage_file.as_ptr()) }
    }
}

/// Creates the file from here, since Verilator meets a bad path with silence or an abort.
fn create(path: &Path) -> Result<CString, Error> {
    // Verilator takes a name that starts with `|` for a command, which no absolute path does.
    let checked = || -> io::Result<CString> {
        fs::File::create(path)?;
        Ok(CString::new(std::path::absolute(path)?.into_os_string().into_encoded_bytes())?)
    };
    checked().map_err(|cause| Error::Output { path: path.to_owned(), cause })
}
