//! `ferrotone song fit`

use anyhow::{Context, ensure};
use ferrotone::program_play::{Group, Groups, Report, fit_song, speed_to_fit};
use ferrotone::song::{AreaStretch, EditOptions, EditOutcome, Project, Song, Track};
use ferrotone::units::{self, Time};
use serde::Serialize;

use super::args::{self, Target};
use crate::console::{self, count};
use crate::jump_flags::JumpFlags;
use crate::options::Options;
use crate::stretch_flags::{self, Method};

/// Make a song longer or shorter, at the same pitch
///
/// Its pauses give or take what they can first. Jumps do the rest within 5 %, and past that it is
/// stretched.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone song fit show.ferro --to 1:00:00 --group 1,2 --group 3-8"
)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    /// The new length
    #[arg(long, value_name = "TIME")]
    to: String,

    /// Tracks that stay locked together, such as 1,2 or 3-8; those in no group form one [default: the song's groups]
    #[arg(long, value_name = "TRACKS")]
    group: Vec<Group>,

    /// Change all of the song evenly by this method, pauses too, as music with rests needs
    #[arg(long, value_enum)]
    method: Option<Method>,

    /// The level under which a track is in a pause [default: found for each track]
    #[arg(long, value_name = "DB", conflicts_with = "method")]
    #[arg(allow_hyphen_values = true, value_parser = units::decibels)]
    threshold: Option<f64>,

    #[command(flatten)]
    jumps: JumpFlags,
}

#[derive(Serialize)]
struct Fitted<'a> {
    #[serde(flatten)]
    outcome: &'a EditOutcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    jumps: Option<&'a Report>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut jumps = None;
        let (song, outcome) = self.target.work("Fitting", |project| {
            let song = project.song()?;
            let length = song.length(&self.to)?;
            let mut evenly = |project: &Project| self.evenly(options, project, length, &mut jumps);
            let outcome = match self.method {
                Some(_) => evenly(project),
                None => project.fit_pauses_first(length, self.threshold, evenly),
            };
            outcome.map(|outcome| (song, outcome))
        })?;
        args::note_details(&outcome);
        let mut text = format!("{outcome}\n");
        if let Some(pauses) = outcome.pauses.filter(|pauses| pauses.count > 0) {
            let verb = if pauses.frames < 0 { "gave" } else { "took" };
            let time = song.clock(pauses.frames.unsigned_abs());
            text += &format!("{} {verb} {time}\n", count(pauses.count as u64, "pause"));
        }
        let taken = outcome.pauses.map(|pauses| song.frames().saturating_add_signed(pauses.frames));
        if taken.is_some_and(|frames| frames != outcome.frames) {
            text += "Pauses could not do it all. Noise hides them, and so does music that is not ducked.\n";
        }
        text.extend(jumps.as_ref().map(Report::to_string));
        console::report(options, &Fitted { outcome: &outcome, jumps: jumps.as_ref() }, text)
    }

    fn evenly(
        &self,
        options: &Options,
        project: &Project,
        length: Time,
        jumps: &mut Option<Report>,
    ) -> anyhow::Result<EditOutcome> {
        let song = project.song()?;
        let stored = || song.groups.iter().map(|tracks| Group::of(tracks)).collect();
        let groups = if self.group.is_empty() { stored() } else { self.group.clone() };
        let is_near = speed_to_fit(song.frames(), length.frames(song.rate), song.rate).is_ok();
        if self.method.map_or(is_near || song.frames() == 0, |it| matches!(it, Method::ZeroCross)) {
            let settings = self.jumps.settings();
            let (outcome, report) =
                fit_song(project, &mut *options.open()?, length, &groups, &settings)?;
            // Ducked tracks may have been fitted before, by themselves.
            let earlier = jumps.take().map(|earlier| earlier.groups);
            jumps.insert(report).groups.extend(earlier.into_iter().flatten());
            return Ok(outcome);
        }
        ensure!(
            self.jumps == JumpFlags::default(),
            "--ring, --low-level, --fade and --share need --method zero-cross, which reaches 5 %"
        );
        self.stretch(options, project, &song, length, &groups)
    }

    fn stretch(
        &self,
        options: &Options,
        project: &Project,
        song: &Song,
        length: Time,
        groups: &[Group],
    ) -> anyhow::Result<EditOutcome> {
        let mut stretch = AreaStretch::default();
        stretch.length = Some(length);
        stretch.method = stretch_flags::resolve(self.method, options)?;
        stretch.groups =
            Groups::of_tracks(groups, song.tracks.len())?.iter().map(<[usize]>::to_vec).collect();
        let correlator = options.correlator(&options.spec())?;
        let outcome = project
            .stretch(0..song.frames(), &stretch, &correlator, &EditOptions::default())
            .with_context(|| format!("cannot fit a song of {}", song.clock(song.frames())))?;
        let has_spares =
            |track: &Track| track.virtual_frames().iter().sum::<u64>() > track.frames();
        if song.tracks.iter().any(has_spares) {
            console::warn("the virtual tracks that do not play keep their old length");
        }
        Ok(outcome)
    }
}
