//! A whole board, simulated at the FPGA's pins.

mod module;

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use ferrotone_device::Transport;
use ferrotone_gateware::Top;
use ferrotone_progress::Progress;
use ferrotone_verilator::{Port, Simulation};

use crate::parts::bridge::UsbBridge;
use crate::parts::flash::Flash;
use crate::parts::noise::Noise;
use crate::parts::uart::{Receiver, Transmitter};
use crate::time::Clock;
use crate::wiring::{WiredCodec, WiredModule, WiredSdram};
use crate::{Error, Violation, bench};

/// Long enough for the PLL to lock and the memory to start.
const POWER_UP: Duration = Duration::from_micros(250);
const BUTTON_PRESS: Duration = Duration::from_micros(100);
/// How often a waiting host looks for bytes.
const HOST_POLL: Duration = Duration::from_micros(20);
/// Inputs that nothing on the board drives low, where a top has them.
const PULLED_UP: [&str; 3] = ["pins_reset_n", "esp32_gpio0", "esp32_gpio0_later"];

/// How a [`VirtualBoard`] differs from a perfect one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BoardOptions {
    /// The share of bytes, each way, that are dropped, doubled or corrupted.
    pub fault_rate: f64,
    /// Chooses which.
    pub seed: u64,
    /// The FTDI chip's latency timer. Without one, USB takes no time.
    pub usb_latency: Option<Duration>,
    /// Wires the first I2S output to the I2S input.
    pub loopback: bool,
    /// Runs the synthesised netlist with models of the vendor's cells, not the source.
    pub netlist: bool,
    /// A file to dump every signal to.
    pub trace: Option<PathBuf>,
    /// Dumps only this stretch of time from power-up.
    pub trace_window: Option<Range<Duration>>,
    /// Dumps only this block of the top, such as `chassis.core`.
    pub trace_scope: Option<String>,
    /// What a module's flash holds, from address zero. The rest of it is erased.
    pub flash: Vec<u8>,
    /// Gives that flash 4 MiB, as an early ULX3S has, and not 16.
    pub small_flash: bool,
}

/// A board's top under Verilator, with its USB bridge, converters and memory.
///
/// Time passes only in calls. The first [`Violation`] of a chip's rules ends the simulation.
pub struct VirtualBoard {
    top: Simulation,
    clock: Clock,
    uart_rx: Port,
    uart_tx: Port,
    transmitter: Transmitter,
    receiver: Receiver,
    bridge: UsbBridge,
    /// Towards the board, and towards the host.
    noise: [Noise; 2],
    codec: WiredCodec,
    sdram: Option<WiredSdram>,
    module: Option<WiredModule>,
    frame_cycles: u64,
    /// Frames from the one that the audio clock orders to the one in which the DACs hear it.
    lag: usize,
    /// The cycle in which a module's first frame was ordered.
    first_frame: u64,
    /// Samples that the DACs have yet to hear ahead of that frame's.
    unheard: usize,
}

impl VirtualBoard {
    /// Compiles the top unless it is cached, and powers it up. `progress` is told of each
    /// step of a build.
    pub fn open_with(
        source: &Top,
        options: &BoardOptions,
        progress: &mut dyn Progress,
    ) -> Result<Self, Error> {
        let spec = &source.spec;
        let verilog = if options.netlist {
            bench::of_netlist(source, progress)?
        } else {
            bench::of_source(source)
        };
        let scope = options.trace_scope.as_ref().map(|path| format!("top.{path}"));
        let design = bench::design(&verilog, options.netlist).trace(options.trace.as_deref());
        let design = design.trace_part(options.trace_window.clone(), scope);
        let mut top = design.start_with(progress)?;
        top.set_clock_hz(spec.clock_hz);

        let (clock, chip) = (Clock { hertz: spec.clock_hz }, spec.hardware().bridge);
        let bridge = options.usb_latency.map(|timer| UsbBridge::new(chip, timer, clock));
        let mut board = Self {
            clock,
            uart_rx: top.port("pins_uart_rx"),
            uart_tx: top.port("pins_uart_tx"),
            transmitter: Transmitter::new(clock.hertz),
            receiver: Receiver::new(clock.hertz),
            bridge: bridge.unwrap_or_default(),
            noise: [options.seed, !options.seed].map(|seed| Noise::new(options.fault_rate, seed)),
            codec: WiredCodec::new(&top),
            sdram: WiredSdram::new(&top, clock),
            module: WiredModule::new(&top, clock, || {
                Flash::new(
                    &options.flash,
                    if options.small_flash { 4 << 20 } else { 16 << 20 },
                    clock,
                )
            }),
            frame_cycles: spec.frame_cycles().into(),
            lag: 1 + source.queue_frames,
            first_frame: 0,
            unheard: 0,
            top,
        };
        board.codec.chip.loops_back = options.loopback;
        board.top.set(board.uart_rx, 1);
        for name in PULLED_UP {
            if let Some(pin) = board.top.find_port(name) {
                board.top.set(pin, 1);
            }
        }
        board.set_trigger(false);
        board.top.tick();
        board.run(POWER_UP)?;
        Ok(board)
    }

    /// Lets simulated time pass.
    pub fn run(&mut self, time: Duration) -> Result<(), Violation> {
        (0..self.clock.cycles(time)).try_for_each(|_| self.cycle())
    }

    #[inline(always)]
    fn cycle(&mut self) -> Result<(), Violation> {
        let now = self.top.cycles();
        let level = self.transmitter.cycle(|| self.bridge.next_for_board(now));
        self.top.set(self.uart_rx, level.into());
        if let Some(byte) = self.receiver.cycle(self.top.is_high(self.uart_tx)) {
            self.noise[1].pass(byte).for_each(|byte| self.bridge.board_writes(now, byte));
        }
        self.codec.cycle(&mut self.top)?;
        if let Some(sdram) = &mut self.sdram {
            sdram.cycle(&mut self.top)?;
        }
        if let Some(module) = &mut self.module {
            module.cycle(&mut self.top)?;
        }
        self.top.tick();
        Ok(())
    }

    /// Puts `samples` at an address of the core's SDRAM, in no simulated time. A voice that is
    /// playing there may have read ahead. Returns false if the board has no SDRAM.
    #[must_use]
    pub fn fill_sdram(&mut self, address: u32, samples: &[i16]) -> bool {
        self.sdram.as_mut().map(|sdram| sdram.chip.fill(address as usize, samples)).is_some()
    }

    /// Presses and releases the reset button.
    pub fn press_reset(&mut self) -> Result<(), Violation> {
        [0, 1].into_iter().try_for_each(|level| {
            self.top.set("pins_reset_n", level);
            self.run(BUTTON_PRESS)
        })
    }

    /// Presses and releases the trigger button.
    pub fn press_trigger(&mut self) -> Result<(), Violation> {
        [true, false].into_iter().try_for_each(|down| {
            self.set_trigger(down);
            self.run(BUTTON_PRESS)
        })
    }

    fn set_trigger(&mut self, down: bool) {
        match self.top.find_port("trigger_n") {
            Some(pin) => self.top.set(pin, (!down).into()),
            None => self.top.set("trigger", down.into()),
        }
    }

    /// The sum of an output's levels over the next `cycles` cycles, for LEDs and analog outputs.
    ///
    /// # Panics
    ///
    /// If the top has no such port.
    pub fn integrate(&mut self, port: &str, cycles: u64) -> Result<u64, Violation> {
        let port = self.top.port(port);
        (0..cycles).map(|_| self.cycle().map(|()| self.top.get(port))).sum()
    }

    /// Whether the core runs free at its audio rate, by the LED that shows it. That takes eight
    /// cycles to see, as the iCEBreaker's also glows dimly when idle.
    pub fn is_running(&mut self) -> Result<bool, Violation> {
        Ok(match self.top.find_port("green_n") {
            Some(_) => self.integrate("green_n", 8)? == 0,
            None => self.integrate("led_2", 8)? == 8,
        })
    }

    /// The number of buses that have an I2S line.
    pub fn audio_buses(&self) -> usize {
        self.codec.lines()
    }

    /// What the DACs have heard since the last call: for each frame, left and right of each bus.
    pub fn take_audio(&mut self) -> Vec<i16> {
        self.take_deep_audio().into_iter().map(|sample| (sample >> 16) as i16).collect()
    }

    /// As [`take_audio`](Self::take_audio), with all 24 bits, at the top of each sample.
    pub fn take_deep_audio(&mut self) -> Vec<i32> {
        let mut heard = std::mem::take(&mut self.codec.chip.output);
        self.unheard -= heard.drain(..self.unheard.min(heard.len())).count();
        heard
    }

    /// Bytes that have been dropped, doubled or corrupted on purpose.
    pub fn faults_injected(&self) -> u64 {
        self.noise.iter().map(Noise::faults).sum()
    }

    /// Bytes that the host has sent and the line has yet to carry.
    pub fn backlog(&self) -> usize {
        self.bridge.bytes_for_board()
    }

    /// Hands bytes to the USB bridge.
    pub fn write(&mut self, bytes: &[u8]) {
        let arriving = bytes.iter().flat_map(|&byte| self.noise[0].pass(byte));
        self.bridge.host_writes(self.top.cycles(), arriving);
    }

    /// Appends the bytes that have reached the host.
    pub fn read(&mut self, bytes: &mut Vec<u8>) {
        self.bridge.host_reads(self.top.cycles(), bytes);
    }
}

impl Transport for VirtualBoard {
    fn name(&self) -> &str {
        "the virtual board"
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes);
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        let (had, deadline) = (bytes.len(), self.elapsed() + timeout);
        while bytes.len() == had && self.elapsed() < deadline {
            self.run(HOST_POLL).map_err(io::Error::other)?;
            self.read(bytes);
        }
        Ok(())
    }

    /// The ADC converts one pair a frame from now on, whether or not the core takes it.
    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        self.codec.chip.input.extend(frames);
        true
    }

    fn elapsed(&self) -> Duration {
        self.clock.time(self.top.cycles())
    }
}
