//! `gateware`: from a spec to Verilog or a bitstream.

mod build;
mod generate;

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Gateware {
    Generate(generate::Generate),
    Build(build::Build),
}

impl Gateware {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        match self {
            Self::Generate(command) => command.run(options),
            Self::Build(command) => command.run(options),
        }
    }
}
