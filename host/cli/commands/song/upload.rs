//! `ferrotone song upload`

use anyhow::ensure;
use ferrotone::audio::Audio;
use ferrotone::song::Selection;

use super::args::{self, Scope};
use crate::commands::upload::Storing;
use crate::options::Options;

/// Four times the largest board's memory, which leaves room for `--rate` and `--fit`.
const MAX_SAMPLES: u64 = 1 << 26;

/// Put a span of a song in a device's memory, as a waveform
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone --device usb song upload demo.ferro --range 4..6 --name break"
)]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// The span [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    #[command(flatten)]
    storing: Storing,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let (song, mut selection) = (project.song()?, Selection::default());
        selection.tracks = self.scope.tracks();
        selection.range = Some(args::area(&song, &selection.tracks, self.range.as_deref())?);
        let mut stream = project.stream(&song, &selection)?;
        let info = stream.info().clone();
        let samples = stream.remaining() * info.channels as u64;
        ensure!(samples <= MAX_SAMPLES, "that is too long for any device; give a shorter --range");
        let plan = self.storing.plan_waveform(
            Audio::<f64> { info, samples: stream.read_to_end()? }.into(),
            &song.name,
        )?;
        self.storing.store(options, plan, &song.name, &song.name)
    }
}
