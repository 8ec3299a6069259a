//! Flags that every command takes.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use ferrotone::core::{Board, CoreSpec, Interpolator};
use ferrotone::device::{DeviceName, DeviceOptions, Handle};
use ferrotone::gateware::Plan;
use ferrotone::stretch::Correlator;

use crate::progress::Stages;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Options {
    /// What runs the core: `model`, `sim`, `usb`, `usb:SERIAL` or a serial port
    #[arg(long, global = true, default_value = "model")]
    pub device: DeviceName,

    /// The board whose core to use: `icebreaker`, `ulx3s` or `generic`
    #[arg(long, global = true, value_parser = Board::named)]
    pub board: Option<&'static Board>,

    /// A TOML file that describes the core [default: the board's standard core]
    #[arg(long = "spec", global = true, value_name = "FILE")]
    pub spec_file: Option<PathBuf>,

    /// Which of the board's standard cores: `sampler`, or `module`, which plays by itself
    #[arg(long = "core", global = true, value_name = "KIND")]
    pub kind: Option<Kind>,

    /// What `spec_file` holds, once it has been read.
    #[arg(skip)]
    core: Option<CoreSpec>,

    /// The long names of the command's own flags that were given.
    #[arg(skip)]
    pub given: Vec<String>,

    /// Dump the simulated core's signals to FILE, for GTKWave or Surfer
    #[arg(long, global = true, value_name = "FILE")]
    pub trace: Option<PathBuf>,

    /// Dump only this stretch of simulated time, such as 2ms..2.5ms
    #[arg(long, global = true, value_name = "FROM..TO", value_parser = window)]
    pub trace_window: Option<Range<Duration>>,

    /// Dump only this block and those inside it, such as engine.mixer
    #[arg(long, global = true, value_name = "PATH")]
    pub trace_scope: Option<String>,

    /// Print the result as one JSON value
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Kind {
    Sampler,
    Module,
}

/// Either end may be left out.
fn window(text: &str) -> anyhow::Result<Range<Duration>> {
    let (from, to) = text.split_once("..").context("expected two times, as in 2ms..2.5ms")?;
    let time = |text: &str, open: Duration| match text.trim() {
        "" => anyhow::Ok(open),
        text => Ok(Duration::try_from_secs_f64(ferrotone::units::milliseconds(text)? / 1000.0)?),
    };
    let window = time(from, Duration::ZERO)?..time(to, Duration::MAX)?;
    ensure!(!window.is_empty(), "the window must end after it starts");
    Ok(window)
}

impl Options {
    /// Reads the file that `--spec` names.
    pub fn read_spec(&mut self) -> anyhow::Result<()> {
        let core = self.spec_file.as_deref().map(|path| CoreSpec::load(path, self.board));
        ensure!(
            self.kind.is_none() || core.is_none(),
            "a spec says which core it is; leave out --core, and set `module = true` for a module"
        );
        self.core = core.transpose()?;
        Ok(())
    }

    /// Whether a flag chooses a core.
    pub fn names_core(&self) -> bool {
        self.board.is_some() || self.spec_file.is_some() || self.kind.is_some()
    }

    /// What a model plays with when no flag binds it to a board's core.
    pub fn best_usual_interpolator(&self) -> Option<Interpolator> {
        (self.device == DeviceName::Model && !self.names_core()).then_some(Interpolator::Cubic)
    }

    /// The core that the flags describe, as hardware: the ULX3S's if they name none.
    pub fn hardware_spec(&self) -> CoreSpec {
        self.core.clone().unwrap_or_else(|| self.standard_core(self.board.unwrap_or(&Board::ULX3S)))
    }

    /// The one of `board`'s that `--core` names.
    pub fn standard_core(&self, board: &'static Board) -> CoreSpec {
        match self.kind {
            Some(Kind::Module) => CoreSpec::module_for(board),
            _ => CoreSpec::for_board(board),
        }
    }

    /// That core, fitted to its board. A refusal names the file.
    pub fn plan(&self) -> anyhow::Result<Plan> {
        Plan::new(&self.hardware_spec()).map_err(|refusal| match &self.spec_file {
            Some(path) => anyhow::Error::new(refusal).context(path.display().to_string()),
            None => refusal.into(),
        })
    }

    /// The first of the command's own flags that was given, and is not among `heeded`.
    pub fn unheeded(&self, heeded: &[&str]) -> Option<&str> {
        self.given.iter().map(String::as_str).find(|flag| !heeded.contains(flag))
    }

    /// Takes on the flags that were given later in the same command line.
    pub fn merge(&mut self, later: Self) {
        if later.device != DeviceName::Model {
            self.device = later.device;
        }
        self.board = later.board.or(self.board);
        self.spec_file = later.spec_file.or(self.spec_file.take());
        self.kind = later.kind.or(self.kind);
        self.trace = later.trace.or(self.trace.take());
        self.trace_window = later.trace_window.or(self.trace_window.take());
        self.trace_scope = later.trace_scope.or(self.trace_scope.take());
        self.json |= later.json;
    }

    /// What the flags ask of the device.
    pub fn device_options(&self) -> DeviceOptions {
        let mut options = DeviceOptions::new(self.device.clone());
        options.board = self.board;
        options.core.clone_from(&self.core);
        options.module = self.kind.map(|kind| kind == Kind::Module);
        options.trace.clone_from(&self.trace);
        options.trace_window.clone_from(&self.trace_window);
        options.trace_scope.clone_from(&self.trace_scope);
        options
    }

    /// Opens the device, with the core that the flags describe.
    pub fn open(&self) -> anyhow::Result<Handle> {
        Ok(self.device_options().open(&mut Stages)?)
    }

    pub fn spec(&self) -> CoreSpec {
        self.device_options().spec()
    }

    /// The correlator of the device, whose core is `spec` if the device has none of its own.
    pub fn correlator(&self, spec: &CoreSpec) -> anyhow::Result<Correlator> {
        Ok(Correlator::of(self.open_core(spec)?))
    }

    pub fn open_core(&self, spec: &CoreSpec) -> anyhow::Result<Handle> {
        Ok(self.device_options().open_core(spec, &mut Stages)?)
    }
}
