//! Flags that every command takes.

use std::path::PathBuf;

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

/// What `--device` means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Runner<'a> {
    Model,
    Simulator,
    /// A board, perhaps by its serial number or socket.
    Usb(Option<&'a str>),
    SerialPort(&'a str),
}

impl Options {
    pub fn runner(&self) -> Runner<'_> {
        match self.device.as_str() {
            "model" => Runner::Model,
            "sim" => Runner::Simulator,
            "usb" => Runner::Usb(None),
            other => other
                .strip_prefix("usb:")
                .map_or(Runner::SerialPort(other), |name| Runner::Usb(Some(name))),
        }
    }

    /// The core that `--device` and `--board` imply, where it is ours to make.
    pub fn spec(&self) -> CoreSpec {
        match (self.board, self.runner()) {
            (Some(board), _) => CoreSpec::for_board(board),
            (None, Runner::Model) => CoreSpec::software(),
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
        if self.trace.is_some() && self.runner() != Runner::Simulator {
            bail!("--trace dumps the simulator's signals; add --device sim");
        }
        let device: Box<dyn Device> = match self.runner() {
            Runner::SerialPort(port) => Box::new(Driver::connect(SerialPort::open(port)?)?),
            Runner::Model => Box::new(Model::new(spec)),
            Runner::Simulator => {
                let simulator = Simulator::open(spec, self.trace.as_deref(), crate::console::note)?;
                Box::new(Driver::connect(simulator)?)
            }
            Runner::Usb(_) => {
                Box::new(self.usb_selector().pick(ferrotone_usb::attached())?.connect()?)
            }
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

    /// What `--device` and `--board` say about a board on USB.
    pub fn usb_selector(&self) -> Selector<'_> {
        let name = match self.runner() {
            Runner::Model | Runner::Simulator => None,
            Runner::Usb(name) => name,
            Runner::SerialPort(port) => Some(port),
        };
        Selector { board: self.board, name }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_word_usb_picks_a_board_on_usb() {
        for (device, runner) in [
            ("usb", Runner::Usb(None)),
            ("usb:1-4.2", Runner::Usb(Some("1-4.2"))),
            ("usbserial", Runner::SerialPort("usbserial")),
            ("sim:icebreaker", Runner::SerialPort("sim:icebreaker")),
            ("model:", Runner::SerialPort("model:")),
        ] {
            let options = Options { device: device.into(), board: None, trace: None, json: false };
            assert_eq!(options.runner(), runner);
        }
    }
}
