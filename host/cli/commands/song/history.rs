//! `ferrotone song undo`, `redo` and `history`

use ferrotone::song::Entry;
use serde_json::json;

use super::args::{self, Scope, Target};
use crate::console;
use crate::options::Options;

/// Take back the last change
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song undo demo.ferro")]
#[command(mut_arg("track", |arg| arg.help("Undo only the last change to these tracks, such as 2 or 1,3")))]
pub struct Undo {
    #[command(flatten)]
    scope: Scope,
}

impl Undo {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let outcome = match &self.scope.tracks()[..] {
            [] => project.undo()?,
            tracks => project.undo_tracks(tracks)?,
        };
        args::report(options, &outcome)
    }
}

/// Make the change that was last taken back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song redo demo.ferro")]
pub struct Redo {
    #[command(flatten)]
    target: Target,
}

impl Redo {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        args::report(options, &self.target.open()?.redo()?)
    }
}

/// List every state that the song has been in, or go to one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song history demo.ferro --goto 3")]
pub struct History {
    #[command(flatten)]
    target: Target,

    /// Go to this entry, on any branch
    #[arg(long, value_name = "ENTRY")]
    goto: Option<u64>,
}

impl History {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.target.open()?;
        if let Some(entry) = self.goto {
            return args::report(options, &project.go_to(entry)?);
        }
        let (current, entries) = (project.song()?.entry, project.history()?);
        let line = |Entry { number, parent, description, .. }: &Entry| {
            let branch = parent.filter(|parent| parent + 1 != *number);
            let branch = branch.map_or(String::new(), |parent| format!(" (after {parent})"));
            format!(
                "{} {number:4}  {description}{branch}\n",
                if *number == current { '*' } else { ' ' }
            )
        };
        let text: String = entries.iter().map(line).collect();
        console::report(options, &json!({ "current": current, "entries": entries }), text)
    }
}
