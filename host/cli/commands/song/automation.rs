//! `ferrotone song automate` and `duck`

use std::ops::RangeInclusive;

use ferrotone::song::{Ducking, Levels, Place};
use ferrotone::units::{self, Time};

use super::args::{self, Scope, track_span};
use crate::options::Options;

/// Make tracks' gain or pan change along the song
///
/// Straight lines join the points. Before the first and after the last, the value stays.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone song automate demo.ferro --track 2 --range 1:00..1:20 --gain -6
  ferrotone song automate demo.ferro --track 3 --at 0:10 --pan -1")]
#[command(group = clap::ArgGroup::new("place").args(["at", "range"]))]
#[command(group = clap::ArgGroup::new("what").required(true).multiple(true))]
pub struct Automate {
    #[command(flatten)]
    scope: Scope,

    /// Set a point here
    #[arg(long, value_name = "TIME")]
    at: Option<String>,

    /// Hold the value over this area, and leave the rest as it is
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    /// Decibels on top of the track's gain; -inf is silence
    #[arg(long, group = "what", requires = "place", value_name = "DB")]
    #[arg(allow_hyphen_values = true, value_parser = units::decibels)]
    gain: Option<f64>,

    /// From -1 (left) to 1 (right), on top of the track's pan
    #[arg(long, group = "what", requires = "place")]
    #[arg(allow_hyphen_values = true, value_parser = units::pan)]
    pan: Option<f64>,

    /// How long the way there and back takes, outside the area [default: 50ms]
    #[arg(long, value_name = "TIME", conflicts_with = "at")]
    ramp: Option<Time>,

    /// Remove the points in the area, or all of them
    #[arg(long, group = "what", conflicts_with_all = ["at", "gain", "pan", "ramp"])]
    clear: bool,
}

impl Automate {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let song = project.song()?;
        let tracks = self.scope.tracks();
        let area = || args::area(&song, &[], self.range.as_deref());
        if self.clear {
            let area = self.range.is_some().then(area).transpose()?;
            return args::report(options, &project.clear_automation(&tracks, area)?);
        }
        let place = match &self.at {
            Some(at) => Place::Caret(args::frame(&song, at)?),
            None => Place::Area(area()?),
        };
        let mut levels = Levels::default();
        levels.gain = self.gain;
        levels.pan = self.pan;
        levels.ramp = self.ramp.unwrap_or(levels.ramp);
        args::report(options, &project.automate(&tracks, &place, &levels)?)
    }
}

/// Turn a track down wherever others sound
///
/// The dips move with edits that act on the track. After others, run it again.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song duck demo.ferro --track 3 --under 1,2 --db -15")]
#[command(mut_arg("track", |arg| arg.help("The tracks to turn down").required_unless_present("off")))]
pub struct Duck {
    #[command(flatten)]
    scope: Scope,

    /// The tracks to make room for
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = track_span)]
    #[arg(required_unless_present = "off")]
    under: Vec<RangeInclusive<usize>>,

    /// The gain while they sound [default: -12]
    #[arg(long, allow_hyphen_values = true, value_parser = units::decibels)]
    db: Option<f64>,

    /// How long the fall takes, which ends as they start [default: 250ms]
    #[arg(long, value_name = "TIME")]
    attack: Option<Time>,

    /// How long the rise takes [default: 750ms]
    #[arg(long, value_name = "TIME")]
    release: Option<Time>,

    /// The longest pause through which the track stays down [default: 1s]
    #[arg(long, value_name = "TIME")]
    hold: Option<Time>,

    /// The level under which they count as silent [default: found for each track]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = units::decibels)]
    threshold: Option<f64>,

    /// Stop ducking
    #[arg(long, conflicts_with_all = ["under", "db", "attack", "release", "hold", "threshold"])]
    off: bool,
}

impl Duck {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut ducking = Ducking::default();
        ducking.under = self.under.into_iter().flatten().collect();
        ducking.decibels = self.db.unwrap_or(ducking.decibels);
        ducking.attack = self.attack.unwrap_or(ducking.attack);
        ducking.release = self.release.unwrap_or(ducking.release);
        ducking.hold = self.hold.unwrap_or(ducking.hold);
        ducking.threshold = self.threshold;
        let tracks = self.scope.tracks();
        let outcome = self.scope.target.work("Listening", |project| {
            if self.off { project.stop_ducking(&tracks) } else { project.duck(&tracks, &ducking) }
        })?;
        args::report(options, &outcome)
    }
}
