//! One module a command.

mod gateware;
mod devices;
mod doctor;
mod flash;
mod info;

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    Info(info::Args),
    /// Generate a core's Verilog, or build its bitstream
    #[command(subcommand)]
    Gateware(gateware::Gateware),
    Flash(flash::Args),
    Devices(devices::Args),
    Doctor(doctor::Args),
}

impl Command {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        match self {
            Self::Info(args) => args.run(options),
            Self::Gateware(command) => command.run(options),
            Self::Flash(args) => args.run(options),
            Self::Devices(args) => args.run(options),
            Self::Doctor(args) => args.run(options),
        }
    }
}
