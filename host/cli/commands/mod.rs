//! One module a command.

mod gateware;
mod devices;
mod doctor;
mod flash;
mod info;
mod song;
mod edit;

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    Info(info::Args),
    Edit(edit::Args),
    /// Keep, edit and mix multitrack songs in a project file
    #[command(subcommand)]
    Song(song::Command),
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
            Self::Edit(args) => args.run(options),
            Self::Song(command) => command.run(options),
            Self::Gateware(command) => command.run(options),
            Self::Flash(args) => args.run(options),
            Self::Devices(args) => args.run(options),
            Self::Doctor(args) => args.run(options),
        }
    }
}
