//! `ferrotone song track`, `master`, `group` and `bounce`

use clap::builder::BoolishValueParser;
use ferrotone::song::{MAX_VIRTUAL_TRACKS, TrackSettings};
use ferrotone::units;

use super::args::{self, Scope, Target, track_index, track_span};
use crate::options::Options;

/// Set tracks' name, gain, pan, mute and solo, or choose a virtual track
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone song track demo.ferro --track 2 --gain -3 --pan 0.5 --virtual 2"
)]
pub struct Track {
    #[command(flatten)]
    scope: Scope,

    /// A new name
    #[arg(long)]
    name: Option<String>,

    /// The gain in decibels
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = units::decibels)]
    gain: Option<f64>,

    /// The place, from -1 (left) to 1 (right)
    #[arg(long, allow_hyphen_values = true, value_parser = units::pan)]
    pan: Option<f64>,

    /// Leave out of the mix
    #[arg(long, value_name = "on|off", num_args = 0..=1, default_missing_value = "on")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    mute: Option<bool>,

    /// Silence the tracks that are not soloed
    #[arg(long, value_name = "on|off", num_args = 0..=1, default_missing_value = "on")]
    #[arg(value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    solo: Option<bool>,

    /// The virtual track to play and edit
    #[arg(long = "virtual", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=MAX_VIRTUAL_TRACKS as i64))]
    virtual_track: Option<u8>,
}

impl Track {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let mut settings = TrackSettings::default();
        settings.name = self.name;
        settings.gain = self.gain.map(|gain| gain as f32);
        settings.pan = self.pan.map(|pan| pan as f32);
        (settings.mute, settings.solo) = (self.mute, self.solo);
        settings.virtual_track = self.virtual_track.map(|number| usize::from(number) - 1);
        args::report(options, &project.set_tracks(&self.scope.tracks(), &settings)?)
    }
}

/// Set the gain of the whole mix
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song master demo.ferro --gain -3")]
pub struct Master {
    #[command(flatten)]
    target: Target,

    /// The gain in decibels
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = units::decibels)]
    gain: f64,
}

impl Master {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        args::report(options, &self.target.open()?.set_master_gain(self.gain as f32)?)
    }
}

/// Store which tracks stay locked together when the song is fitted to a length
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song group demo.ferro 1,2 3-8")]
pub struct Group {
    #[command(flatten)]
    target: Target,

    /// The groups, each such as 1,2 or 3-8; they replace those that the song has
    #[arg(value_name = "TRACKS", required_unless_present = "clear", value_parser = group)]
    groups: Vec<Members>,

    /// Remove the groups
    #[arg(long, conflicts_with = "groups")]
    clear: bool,
}

/// Under this name clap takes a group for one value.
type Members = Vec<usize>;

fn group(text: &str) -> Result<Members, String> {
    let spans = text.split(',').map(track_span).collect::<Result<Vec<_>, _>>()?;
    Ok(spans.into_iter().flatten().collect())
}

impl Group {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        args::report(options, &self.target.open()?.set_groups(&self.groups)?)
    }
}

/// Mix tracks into one, and mute them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song bounce demo.ferro --track 1-4 --to 5")]
pub struct Bounce {
    #[command(flatten)]
    scope: Scope,

    /// The track that gets the mix, on a free virtual track [default: the first free track]
    #[arg(long, alias = "to-track", value_name = "N", value_parser = track_index)]
    to: Option<usize>,
}

impl Bounce {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let outcome = self
            .scope
            .target
            .work("Bouncing", |project| project.bounce(&self.scope.tracks(), self.to))?;
        args::report(options, &outcome)
    }
}
