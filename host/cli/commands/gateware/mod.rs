//! `gateware`: from a spec to Verilog or a bitstream.

mod build;

use std::path::PathBuf;

use ferrotone_contract::{Board, CoreSpec};

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Gateware {
    Build(build::Build),
}

impl Gateware {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        match self {
            Self::Build(command) => command.run(options),
        }
    }
}

/// The flag that describes a core to generate.
#[derive(clap::Args)]
pub struct SpecFlag {
    /// A TOML file that describes the core [default: the board's standard core]
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
}

impl SpecFlag {
    pub fn load(&self, options: &Options) -> anyhow::Result<CoreSpec> {
        Ok(match &self.spec {
            Some(path) => CoreSpec::load(path, options.board)?,
            None => CoreSpec::for_board(options.board.unwrap_or(&Board::ULX3S)),
        })
    }
}
