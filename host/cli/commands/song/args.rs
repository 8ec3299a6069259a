//! The arguments and the reports that the song commands share.

use std::ops::{Range, RangeInclusive};
use std::path::PathBuf;

use ferrotone::song::{self, Curve, EditOptions, EditOutcome, Imported, MAX_TRACKS, Project, Song};
use ferrotone::units::Time;

use crate::options::Options;
use crate::{console, progress, stretch_flags};

// A song of a project.
#[derive(clap::Args)]
pub struct Target {
    /// The project file
    pub project: PathBuf,

    /// Which of the project's songs [default: the first]
    #[arg(long, value_name = "NAME")]
    pub song: Option<String>,
}

impl Target {
    pub fn open(&self) -> anyhow::Result<Project> {
        let mut project = Project::open(&self.project)?;
        for outcome in project.recovered() {
            console::note(format_args!("A recording was cut short. {outcome}"));
        }
        if let Some(name) = &self.song {
            project.select_song(name)?;
        }
        Ok(project)
    }

    /// Runs a job that may be long, with a progress bar, and stops it cleanly on Ctrl-C.
    pub fn work<T, E: Into<anyhow::Error>>(
        &self,
        label: &'static str,
        job: impl FnOnce(&Project) -> Result<T, E>,
    ) -> anyhow::Result<T> {
        let mut project = self.open()?;
        project.set_progress(progress::watch_if_slow(label));
        job(&project).map_err(Into::into)
    }
}

// Some tracks of a song of a project.
#[derive(clap::Args)]
pub struct Scope {
    #[command(flatten)]
    pub target: Target,

    /// Tracks, such as 2 or 1,3 or 5-8 [default: all]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = track_span)]
    track: Vec<RangeInclusive<usize>>,
}

impl Scope {
    /// The indices of the tracks that were named.
    pub fn tracks(&self) -> Vec<usize> {
        let mut tracks: Vec<_> = self.track.iter().cloned().flatten().collect();
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }
}

/// Reads a track's number as its index.
pub fn track_index(text: &str) -> Result<usize, String> {
    let number = text.trim().parse().ok().filter(|number| (1..=MAX_TRACKS).contains(number));
    number.map(|number| number - 1).ok_or(format!("tracks count from 1 to {MAX_TRACKS}"))
}

pub fn track_span(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let span = track_index(first)?..=track_index(last)?;
    if span.is_empty() { Err("put the lower track first".into()) } else { Ok(span) }
}

/// The frames of a `--range`, in which markers may stand for times. Without one, everything.
pub fn area(song: &Song, tracks: &[usize], range: Option<&str>) -> song::Result<Range<u64>> {
    Ok(song.area(tracks, range.map(|text| song.range(text)).transpose()?))
}

/// The frame of a time or a marker.
pub fn frame(song: &Song, time: &str) -> song::Result<u64> {
    Ok(song.time(time)?.frames(song.rate))
}

// How new joins are made.
#[derive(clap::Args)]
pub struct Fade {
    /// The cross-fade at each new join; 0 gives a hard edit
    #[arg(long, value_name = "TIME", default_value = "10ms")]
    fade: Time,

    /// The shape of the fades
    #[arg(long, value_enum, default_value_t = Shape::Linear)]
    curve: Shape,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    /// For sides that are alike
    Linear,
    /// For sides that are unrelated
    EqualPower,
}

impl Fade {
    pub fn options(&self) -> EditOptions {
        let mut options = EditOptions::default();
        options.fade = self.fade;
        options.curve = match self.curve {
            Shape::Linear => Curve::Linear,
            Shape::EqualPower => Curve::EqualPower,
        };
        options
    }
}

/// Prints what a change did, and the song's new length.
pub fn report(options: &Options, outcome: &EditOutcome) -> anyhow::Result<()> {
    note_details(outcome);
    console::report(options, outcome, outcome)
}

/// Tells of the files that a change converted, and of the methods that it stretched by.
pub fn note_details(outcome: &EditOutcome) {
    for Imported { name, converted_from, .. } in &outcome.imported {
        if let Some(rate) = converted_from {
            console::note(format_args!("{name}: converted from {rate} Hz to the project's rate"));
        }
    }
    if let Some(work) = &outcome.stretched {
        console::note(format_args!("stretched {}", stretch_flags::describe(work)));
    }
}
