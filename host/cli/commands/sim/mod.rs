//! `sim serve`.

#[cfg(unix)]
mod alone;
#[cfg(unix)]
mod serve;

use std::path::PathBuf;

use anyhow::ensure;
use ferrotone::units;

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Sim {
    Serve(Serve),
}

/// Run a whole board under Verilator, and print the serial port that it answers on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone sim serve --board icebreaker --faults 0.001")]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Serve {
    /// Drop, double or corrupt this share of the bytes, each way
    #[arg(long, value_name = "SHARE", default_value = "0", value_parser = share)]
    faults: f64,

    /// Chooses which bytes
    #[arg(long, default_value = "0")]
    seed: u64,

    /// Model the FTDI chip and USB, with this latency timer
    #[arg(long, value_name = "MS", value_parser = latency_timer)]
    usb_latency: Option<u8>,

    /// Run the synthesised netlist with models of the vendor's cells (slow)
    #[arg(long)]
    netlist: bool,

    /// Play FILE into the I2S input, sample for sample, from when the core first runs free
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// Wire the first I2S output to the I2S input
    #[arg(long, conflicts_with = "input")]
    loopback: bool,

    /// Write what the I2S pins carry while the core runs free, two channels a bus
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Press the button that a line of standard input names, `reset` or `trigger`; stop at its end
    #[arg(long)]
    buttons: bool,

    /// Run the bank's module, and boot it from a flash that holds the bank
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,

    /// Play this song into the module's MIDI pin, with no host, and then end
    #[arg(long, value_name = "FILE", requires_all = ["bank", "output"])]
    #[arg(conflicts_with_all = ["buttons", "input", "faults", "seed", "usb_latency"])]
    midi: Option<PathBuf>,
}

fn share(text: &str) -> anyhow::Result<f64> {
    let share = units::ratio(text)?;
    ensure!((0.0..=1.0).contains(&share), "give a share from 0 to 1, such as 0.001 or 1/1000");
    Ok(share)
}

fn latency_timer(text: &str) -> anyhow::Result<u8> {
    let time = units::milliseconds(text)?;
    ensure!(
        (1.0..=255.0).contains(&time) && time.fract() == 0.0,
        "give 1 to 255 whole milliseconds"
    );
    Ok(time as u8)
}

impl Sim {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let Self::Serve(serve) = self;
        serve.run(options)
    }
}

#[cfg(not(unix))]
impl Serve {
    fn run(self, _: &Options) -> anyhow::Result<()> {
        anyhow::bail!("this system has no pseudo-terminals to serve a board on; use --device sim")
    }
}
