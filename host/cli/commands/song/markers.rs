//! `ferrotone song mark` and `markers`

use std::path::PathBuf;

use ferrotone::song::{self, Marker, Song};
use serde_json::{Value, json};

use super::args::{self, Target, track_index};
use crate::console::{self, count};
use crate::options::Options;

/// Name a place or a range; the name then serves wherever a time does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone song mark demo.ferro --at 1:30 --name interview
  ferrotone song mark demo.ferro --range 4:00..4:30 --name advert")]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Mark {
    #[command(flatten)]
    target: Target,

    /// Its name; a marker that has it already is moved
    #[arg(long)]
    name: String,

    /// The place
    #[arg(long, group = "what", value_name = "TIME")]
    at: Option<String>,

    /// The range
    #[arg(long, group = "what", value_name = "A..B")]
    range: Option<String>,

    /// Remove it
    #[arg(long, group = "what")]
    delete: bool,

    /// Move with the edits of this track [default: with those of all tracks]
    #[arg(long, value_name = "N", value_parser = track_index, conflicts_with = "delete")]
    track: Option<usize>,
}

impl Mark {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.target.open()?;
        if self.delete {
            return args::report(options, &project.unmark(Some(&self.name))?);
        }
        let song = project.song()?;
        let span = match &self.at {
            Some(at) => args::frame(&song, at).map(|at| at..at)?,
            None => {
                let area = args::area(&song, &[], self.range.as_deref())?;
                song.check_area(&area).map(|()| area)?
            }
        };
        let mut marker = Marker::new(self.name, span);
        marker.track = self.track;
        args::report(options, &project.mark(marker)?)
    }
}

/// List the markers, or exchange them with Audacity as labels
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song markers demo.ferro --export labels.txt")]
#[command(group = clap::ArgGroup::new("what"))]
pub struct Markers {
    #[command(flatten)]
    target: Target,

    /// Add the labels in this file
    #[arg(long, group = "what", value_name = "FILE")]
    import: Option<PathBuf>,

    /// Write the markers to this file
    #[arg(long, group = "what", value_name = "FILE")]
    export: Option<PathBuf>,

    /// Remove all markers
    #[arg(long, group = "what")]
    clear: bool,
}

impl Markers {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.target.open()?;
        let song = project.song()?;
        if let Some(path) = &self.import {
            anyhow::ensure!(
                project.rate()?.is_some(),
                "the song is empty; import some audio first"
            );
            let labels = song::read_labels(path, song.rate)?;
            return args::report(options, &project.add_markers(labels)?);
        }
        if self.clear {
            return args::report(options, &project.unmark(None)?);
        }
        let text = match &self.export {
            Some(path) => {
                song::write_labels(path, &song)?;
                format!("Wrote {} to {}", count(song.markers.len() as u64, "label"), path.display())
            }
            None if song.markers.is_empty() => "There are no markers.".into(),
            None => lines(&song).collect(),
        };
        console::report(options, &values(&song), text)
    }
}

pub fn lines(song: &Song) -> impl Iterator<Item = String> {
    song.markers.iter().map(|Marker { name, span, track, .. }| {
        let end =
            if span.is_empty() { String::new() } else { format!("..{}", song.clock(span.end)) };
        let track = track.map_or(String::new(), |index| format!(" (on track {})", index + 1));
        format!("  {}{end}  {name}{track}\n", song.clock(span.start))
    })
}

pub fn values(song: &Song) -> Vec<Value> {
    let value = |Marker { name, span, track, .. }: &Marker| json!({ "name": name, "start": span.start, "end": span.end, "track": track.map(|it| it + 1) });
    song.markers.iter().map(value).collect()
}
