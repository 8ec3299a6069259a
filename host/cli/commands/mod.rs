//! One module a command.

mod gateware;

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Generate a core's Verilog, or build its bitstream
    #[command(subcommand)]
    Gateware(gateware::Gateware),
}

impl Command {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        match self {
            Self::Gateware(command) => command.run(options),
        }
    }
}
