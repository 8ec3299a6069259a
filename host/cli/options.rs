//! Flags that every command takes.

use std::path::{Path, PathBuf};

use anyhow::bail;
use ferrotone_contract::{Board, CoreSpec, Interpolation};
use ferrotone_device::{Device, Driver, SerialPort};
use ferrotone_hdl::Plan;
use ferrotone_model::Model;
use ferrotone_sim::Simulator;
use ferrotone_usb::Selector;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Options {
    /// What runs the core: `model`, `sim`, `usb`, `usb:SERIAL` or a serial port
    #[arg(long, global = true, default_value = "model")]
    pub device: String,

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
    /// The core that `--device` and `--board` imply, where it is ours to make.
    pub fn spec(&self) -> CoreSpec {
        match (self.board, self.device.as_str()) {
            (Some(board), _) => CoreSpec::for_board(board),
            (None, "model") => CoreSpec::software(),
            (None, _) => CoreSpec::for_board(&Board::ULX3S),
        }
    }

    /// As [`Self::spec`], with another interpolation, which may leave a board fewer voices.
    pub fn spec_with(&self, interpolation: Option<Interpolation>) -> CoreSpec {
        let mut spec = self.spec();
        let changed = interpolation.is_some_and(|asked| asked != spec.interpolation);
        spec.interpolation = interpolation.unwrap_or(spec.interpolation);
        let refusal = (changed && spec.board.is_some()).then(|| Plan::new(&spec).err()).flatten();
        refusal.and_then(|refusal| refusal.nearest().cloned()).unwrap_or(spec)
    }

    /// Opens the device. A board has the core that was flashed, whatever `spec` says.
    pub fn open_device(&self, spec: &CoreSpec) -> anyhow::Result<Box<dyn Device>> {
        if self.trace.is_some() && self.device != "sim" {
            bail!("--trace dumps the simulator's signals; add --device sim");
        }
        let device: Box<dyn Device> = match (self.device.as_str(), self.serial_port()) {
            (_, Some(port)) => Box::new(Driver::connect(SerialPort::open(port)?)?),
            ("model", _) => Box::new(Model::new(spec)),
            ("sim", _) => {
                let simulator = Simulator::open(spec, self.trace.as_deref(), crate::console::note)?;
                Box::new(Driver::connect(simulator)?)
            }
            _ => Box::new(self.usb_selector().pick(ferrotone_usb::attached())?.connect()?),
        };
        match (self.board, device.spec().board) {
            (Some(asked), Some(found)) if asked != found => bail!(
                "{} has the {} core, not the {}; drop --board, or name another port",
                self.device,
                found.title,
                asked.title
            ),
            _ => Ok(device),
        }
    }

    /// The serial port that `--device` names, if it names one.
    pub fn serial_port(&self) -> Option<&str> {
        let kind = self.device.split(':').next();
        (!matches!(kind, Some("model" | "sim" | "usb"))).then_some(&self.device)
    }

    /// What `--device` and `--board` say about a board on USB.
    pub fn usb_selector(&self) -> Selector<'_> {
        Selector {
            board: self.board,
            name: self.device.strip_prefix("usb:").or(self.serial_port()),
        }
    }
}

/// Whether two arguments name one existing file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
