//! Flags that every command takes.

use std::path::PathBuf;

use ferrotone_contract::Board;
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
