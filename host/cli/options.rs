//! Flags that every command takes.

use std::path::PathBuf;

use ferrotone_contract::Board;

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub struct Options {
    /// What runs the core: `model`, `sim`, `usb` or a serial port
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
