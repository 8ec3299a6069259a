//! `ferrotone song import`

use std::path::PathBuf;

use ferrotone::song::ImportOptions;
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
    at: String,

    /// Give each channel of a file a track of its own
    #[arg(long)]
    split: bool,

    /// Put each broadcast WAV at its time stamp
    #[arg(long, alias = "timestamp", conflicts_with = "at")]
    time_stamp: bool,

    /// The time of day at which the song starts, such as 10:00:00 [default: midnight]
    #[arg(long, value_name = "TIME", requires = "time_stamp")]
    origin: Option<Time>,

    /// Take the files' cue points and chapters as markers
    #[arg(long)]
    markers: bool,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let outcome = self.target.work("Importing", |project| {
            let mut import = ImportOptions::default();
            import.first_track = self.track;
            import.at = project.song()?.time(&self.at)?;
            import.split = self.split;
            import.origin = self.time_stamp.then(|| self.origin.unwrap_or(Time::ZERO));
            import.markers = self.markers;
            project.import_with(&self.files, &import)
        })?;
        args::report(options, &outcome)
    }
}
