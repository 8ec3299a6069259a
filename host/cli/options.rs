//! Flags that every command takes.

use std::path::PathBuf;

use ferrotone::core::{Board, CoreSpec, Interpolation};
use ferrotone::device::{DeviceName, DeviceOptions, Handle};
use ferrotone::stretch::Correlator;

use crate::progress::Stages;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Options {
    /// What runs the core: `model`, `sim`, `usb`, `usb:SERIAL` or a serial port
    #[arg(long, global = true, default_value = "model")]
    pub device: DeviceName,

    /// The board whose core to use: `icebreaker` or `ulx3s`
    #[arg(long, global = true, value_parser = Board::named)]
    pub board: Option<&'static Board>,

    /// Dump the simulated core's signals to FILE, for GTKWave or Surfer
    #[arg(long, global = true, value_name = "FILE")]
    pub trace: Option<PathBuf>,

    /// Print the result as one JSON value
    #[arg(long, global = true)]
    pub json: bool,
}

impl Options {
    /// Takes on the flags that were given later in the same command line.
    pub fn merge(&mut self, later: Self) {
        if later.device != DeviceName::Model {
            self.device = later.device;
        }
        self.board = later.board.or(self.board);
        self.trace = later.trace.or(self.trace.take());
        self.json |= later.json;
    }

    /// What `--device`, `--board` and `--trace` ask for.
    pub fn device_options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::new(self.device.clone());
        options.board = self.board;
        options.trace.clone_from(&self.trace);
        options
    }

    /// Opens the device, with its standard core.
    pub fn open(&self) -> anyhow::Result<Handle> {
        Ok(self.device_options().open(&mut Stages)?)
    }

    pub fn spec(&self) -> CoreSpec {
        self.device_options().spec()
    }

    pub fn spec_with(&self, interpolation: Option<Interpolation>) -> CoreSpec {
        let mut options = self.device_options();
        options.interpolation = interpolation;
        options.spec()
    }

    /// The correlator of the device, whose core is `spec` if the device has none of its own.
    pub fn correlator(&self, spec: &CoreSpec) -> anyhow::Result<Correlator> {
        Ok(Correlator::of(self.open_core(spec)?))
    }

    pub fn open_core(&self, spec: &CoreSpec) -> anyhow::Result<Handle> {
        Ok(self.device_options().open_core(spec, &mut Stages)?)
    }
}
