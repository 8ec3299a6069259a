//! `gateware`: from a spec to Verilog or a bitstream.

mod build;
mod generate;

use std::path::PathBuf;

use ferrotone::core::{Board, CoreSpec};
use ferrotone::gateware::Plan;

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

/// The flag that describes a core to generate.
#[derive(clap::Args)]
pub struct SpecFlag {
    /// A TOML file that describes the core [default: the board's standard core]
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
}

impl SpecFlag {
    /// The core, fitted to its board. A refusal names the file.
    pub fn plan(&self, options: &Options) -> anyhow::Result<Plan> {
        Plan::new(&self.load(options)?).map_err(|refusal| match &self.spec {
            Some(path) => anyhow::Error::new(refusal).context(path.display().to_string()),
            None => refusal.into(),
        })
    }

    fn load(&self, options: &Options) -> anyhow::Result<CoreSpec> {
        Ok(match &self.spec {
            Some(path) => CoreSpec::load(path, options.board)?,
            None => CoreSpec::for_board(options.board.unwrap_or(&Board::ULX3S)),
        })
    }
}
