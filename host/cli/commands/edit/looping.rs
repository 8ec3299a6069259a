//! `ferrotone edit IN OUT loop`

use ferrotone::song::{self, Edit, EditOutcome, FileEdit};
use ferrotone::stretch::Correlator;

use super::Then;
use crate::commands::song::args::{self, Fade};

/// Find a sustain loop, cross-fade its seam, and store it in the file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone edit in.wav out.wav loop --range 0.3..2 --root A4")]
pub struct Args {
    /// Where to look, which should be the steady part of the note [default: everywhere]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    /// Loop exactly the range, without a search
    #[arg(long, requires = "range")]
    exact: bool,

    #[command(flatten)]
    fade: Fade,

    #[command(flatten)]
    pub then: Then,
}

impl Args {
    /// Whether it searches with a device's correlator.
    pub fn uses_device(&self) -> bool {
        !self.exact
    }

    pub fn apply(
        &self,
        file: &mut FileEdit,
        correlator: &mut Correlator,
    ) -> song::Result<EditOutcome> {
        let area = args::area(&file.project().song()?, &[], self.range.as_deref())?;
        let found =
            if self.exact { area } else { file.project().find_loop(0, area, correlator)? };
        file.edit(&Edit::Seam(found), &self.fade.options())
    }
}
