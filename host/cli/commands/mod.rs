//! One module a command.

use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _options: &Options) -> anyhow::Result<()> {
        match self {}
    }
}
