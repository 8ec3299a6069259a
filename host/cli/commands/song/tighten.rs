//! `ferrotone song tighten`

use std::ops::Range;

use ferrotone::song::{PauseSearch, Song};
use ferrotone::units::{self, Time};
use serde_json::json;

use super::args::{self, Scope};
use crate::console::{self, count};
use crate::options::Options;

/// Shorten every long pause, on all tracks, in one undo step
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song tighten demo.ferro --longest 0.5s --list")]
#[command(mut_arg("track", |arg| arg.help("Listen to these tracks alone, and leave the others uncut [default: all]")))]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// Pauses that are longer are shortened to this
    #[arg(long, value_name = "TIME")]
    longest: Time,

    /// The level under which a track is quiet [default: found for each track]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = units::decibels)]
    threshold: Option<f64>,

    /// Only list those pauses
    #[arg(long, visible_alias = "dry-run")]
    list: bool,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut search = PauseSearch::default();
        search.tracks = self.scope.tracks();
        search.threshold = self.threshold;
        if self.list {
            let (song, pauses) = self.scope.target.work("Listening", |project| {
                let song = project.song()?;
                project.pauses(&song, self.longest, &search).map(|pauses| (song, pauses))
            })?;
            return self.list(options, &song, &pauses);
        }
        let outcome = self
            .scope
            .target
            .work("Tightening", |project| project.tighten(self.longest, &search))?;
        if outcome.pauses.is_some_and(|pauses| pauses.count == 0) {
            hint();
        }
        args::report(options, &outcome)
    }

    fn list(&self, options: &Options, song: &Song, pauses: &[Range<u64>]) -> anyhow::Result<()> {
        let line = |pause: &Range<u64>| {
            let [start, end, length] =
                [pause.start, pause.end, pause.end - pause.start].map(|frame| song.clock(frame));
            format!("{start}..{end}  {length}\n")
        };
        let kept = self.longest.frames(song.rate);
        let spare: u64 = pauses.iter().map(|pause| pause.end - pause.start - kept).sum();
        let text = format!(
            "{}{} longer than {}, with {} to spare",
            String::from_iter(pauses.iter().map(line)),
            count(pauses.len() as u64, "pause"),
            self.longest,
            song.clock(spare)
        );
        if pauses.is_empty() {
            hint();
        }
        console::report(options, &json!({ "pauses": pauses, "spare_frames": spare }), text)
    }
}

fn hint() {
    console::note(
        "Music hides pauses: name the voices with --track. For noise, raise --threshold.",
    );
}
