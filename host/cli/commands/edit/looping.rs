//! `ferrotone edit IN OUT loop`

use ferrotone::program_play::find_track_loop;
use ferrotone::song::{Edit, Outcome, Project};
use ferrotone::units::TimeRange;

use super::Then;
use crate::commands::song::args::Fade;

/// Find a sustain loop, cross-fade its seam, and store it in the file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone edit in.wav out.wav loop --range 0.3..2 --root A4")]
pub struct Args {
    /// Where to look, which should be the steady part of the note [default: everywhere]
    #[arg(long, value_name = "A..B")]
    range: Option<TimeRange>,

    /// Loop exactly the range, without a search
    #[arg(long, requires = "range")]
    exact: bool,

    #[command(flatten)]
    fade: Fade,

    #[command(flatten)]
    pub then: Then,
}

impl Args {
    /// The outcome's area is the loop.
    pub fn apply(&self, project: &Project) -> anyhow::Result<Outcome> {
        let area = project.song()?.area(&[], self.range);
        let found = if self.exact { area } else { find_track_loop(project, 0, area)? };
        Ok(project.edit(&Edit::Seam(found), &self.fade.options())?)
    }
}
