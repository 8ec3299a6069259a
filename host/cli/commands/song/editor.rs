//! `ferrotone song edit`

use ferrotone_editor::Editor;

use super::args::Target;
use crate::interrupt;
use crate::options::Options;

/// Edit a song in the terminal, with keys and mouse; ? lists the keys
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song edit demo.ferro")]
pub struct Args {
    #[command(flatten)]
    target: Target,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        anyhow::ensure!(
            !options.json,
            "the editor has no JSON; `song show --json` describes a song"
        );
        Ok(Editor::new(self.target.open()?)?.run(interrupt::flag())?)
    }
}
