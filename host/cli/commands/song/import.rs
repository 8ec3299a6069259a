//! `ferrotone song import`

use std::path::PathBuf;

use ferrotone::units::Time;

use super::args::{self, Target, track_index};
use crate::options::Options;

/// Bring audio files into a song, one to a track
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song import demo.ferro drums.wav bass.flac")]
pub struct Args {
    #[command(flatten)]
    target: Target,

    /// The audio files; `-` is standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The track for the first file [default: the first free one]
    #[arg(long, value_name = "N", value_parser = track_index)]
    track: Option<usize>,

    /// Where the audio starts
    #[arg(long, value_name = "TIME", default_value = "0")]
    at: Time,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let outcome = self
            .target
            .work("Importing", |project| project.import(&self.files, self.track, self.at))?;
        args::report(options, &outcome)
    }
}
