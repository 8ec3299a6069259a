//! `ferrotone song fit`

use ferrotone::program_play::{Group, Report, fit_song};
use ferrotone::song::EditOutcome;
use ferrotone::units::Time;
use serde::Serialize;

use super::args::Target;
use crate::console;
use crate::jump_flags::JumpFlags;
use crate::options::Options;

/// Make a song up to 5 % longer or shorter, at the same pitch, by jumps at zero crossings
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone song fit show.ferro --to 1:00:00 --group 1,2 --group 3-8"
)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    /// The new length
    #[arg(long, value_name = "TIME")]
    to: Time,

    /// Tracks that jump together, such as 1,2 or 3-8; those in no group form one
    #[arg(long, value_name = "TRACKS")]
    group: Vec<Group>,

    #[command(flatten)]
    jumps: JumpFlags,
}

#[derive(Serialize)]
struct Fitted<'a> {
    #[serde(flatten)]
    outcome: &'a EditOutcome,
    jumps: &'a Report,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut device = options.open()?;
        let (outcome, jumps) = &self.target.work("Fitting", |project| {
            fit_song(project, &mut *device, self.to, &self.group, &self.jumps.settings())
        })?;
        console::report(options, &Fitted { outcome, jumps }, format_args!("{outcome}\n{jumps}"))
    }
}
