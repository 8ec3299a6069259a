//! `ferrotone song show`

use std::ops::Range;
use std::path::PathBuf;

use ferrotone::audio::Loudness;
use ferrotone::plot::{Format, Lane, Waveform};
use ferrotone::song::{
    self, Control, Point, Project, Region, RegionKind, Selection, Song, Take, Track,
};
use serde_json::{Value, json};

use super::args::Scope;
use super::markers;
use crate::console::{self, count, size};
use crate::options::Options;
use crate::{loudness, progress};

/// The most regions of a track that are listed unless `--regions` asks for all.
const LISTED_REGIONS: usize = 8;
const LISTED_POINTS: usize = 4;
const CONTROLS: [(Control, &str); 3] =
    [(Control::Gain, "gain"), (Control::Pan, "pan"), (Control::Ducking, "ducking")];
/// A longer song is not measured, as showing it must stay quick.
const MEASURED_HOURS: u64 = 24;

/// Show a song's tracks, regions, markers, loudness and waveforms
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song show demo.ferro --plot demo.svg")]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// List every region and point of automation, however many there are
    #[arg(long)]
    regions: bool,

    /// Do not measure the loudness, which reads all the audio
    #[arg(long)]
    no_loudness: bool,

    /// Also draw the song to an SVG or PNG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.plot.as_deref().map(Format::of).transpose()?;
        let mut project = self.scope.target.open()?;
        project.set_progress(progress::watch_if_slow("Measuring"));
        let (song, chosen) = (project.song()?, self.scope.tracks());
        let shown = |(index, track): &(usize, &Track)| match chosen.is_empty() {
            true => **track != Track::default(),
            false => chosen.contains(index),
        };
        let (takes, bytes, rate) = (project.takes()?, project.bytes()?, project.rate()?);
        let audio_bytes: u64 = takes.iter().map(Take::bytes).sum();
        let mut text = format!(
            "Song {}: {} ({} frames), {}, history entry {}\nProject: {}, {} of {}, file {}\n",
            song.name,
            song.clock(song.frames()),
            song.frames(),
            rate.map_or("no rate yet".into(), |rate| format!("{rate} Hz")),
            song.entry,
            count(project.songs()?.len() as u64, "song"),
            count(takes.len() as u64, "take"),
            size(audio_bytes),
            size(bytes),
        );
        let levels = self.measure(&project, &song)?;
        text.extend(levels.map(|levels| format!("Loudness: {levels}\n")));
        text += &mixer_text(&song);
        let (mut tracks, mut lanes) = (Vec::new(), Vec::new());
        for (index, track) in song.tracks.iter().enumerate().filter(shown) {
            let regions = project.regions(track, 0..track.frames(), 0)?;
            text += &self.track_text(&song, index, &regions);
            tracks.push(track_value(index, track, &regions));
            let lane =
                ferrotone::editor::lane(&project, track, 0..song.frames(), Waveform::COLUMNS)?;
            lanes.push(Lane { label: label(index, &track.name), ..lane });
        }
        let waveform =
            Waveform { title: song.name.clone(), rate: song.rate, frames: song.frames(), lanes };
        if let Some(path) = &self.plot {
            waveform.picture().save(path)?;
        }
        if song.frames() > 0 {
            text += &format!("\n{}", waveform.text(console::width()));
        }
        let groups = Vec::from_iter(song.groups.iter().map(|group| numbers(group)));
        let mut value = json!({
            "song": song.name, "songs": project.songs()?, "rate": rate, "frames": song.frames(),
            "entry": song.entry, "tracks": tracks, "takes": takes.len(), "audio_bytes": audio_bytes,
            "bytes": bytes, "clipboard": project.clipboard()?, "master_gain_db": song.master_gain,
            "groups": groups, "markers": markers::values(&song),
        });
        loudness::add_to(&mut value, levels.unwrap_or_default());
        console::report(options, &value, text)
    }

    /// The loudness of the mix, or of the chosen tracks. Damage must not hide the rest of the song.
    fn measure(&self, project: &Project, song: &Song) -> anyhow::Result<Option<Loudness>> {
        let mut selection = Selection::default();
        selection.tracks = self.scope.tracks();
        let is_chosen =
            |index: &usize| selection.tracks.is_empty() || selection.tracks.contains(index);
        if self.no_loudness || !song.used_tracks().iter().any(is_chosen) {
            return Ok(None);
        }
        if song.frames() > MEASURED_HOURS * 3600 * u64::from(song.rate) {
            console::note(format_args!("a song of over {MEASURED_HOURS} hours is not measured"));
            return Ok(None);
        }
        match project.loudness(song, &selection) {
            Err(error @ (song::Error::Damaged(_) | song::Error::DamagedCluster(_))) => {
                console::warn(format_args!("the loudness is not known: {error}"));
                Ok(None)
            }
            measured => Ok(Some(measured?)),
        }
    }

    fn track_text(&self, song: &Song, index: usize, regions: &[Region]) -> String {
        let track = &song.tracks[index];
        let Track { name, gain, pan, mute, solo, .. } = track;
        let (playing, virtuals) = (track.virtual_track() + 1, track.virtual_frames().len());
        let facts = [
            Some(song.clock(track.frames())),
            Some(format!("{}, {}", count(track.channels() as u64, "channel"), track.format())),
            (*gain != 0.0).then(|| format!("gain {gain:+} dB")),
            (*pan != 0.0).then(|| format!("pan {pan:+}")),
            mute.then(|| "muted".into()),
            solo.then(|| "solo".into()),
            (playing.max(virtuals) > 1)
                .then(|| format!("virtual track {playing} of {}", playing.max(virtuals))),
        ];
        let facts: Vec<_> = facts.into_iter().flatten().collect();
        let mut text = format!("\nTrack {}: {}\n", label(index, name), facts.join(", "));
        let listed = if self.regions { regions.len() } else { regions.len().min(LISTED_REGIONS) };
        for Region { frames, kind, .. } in &regions[..listed] {
            let what = match kind {
                RegionKind::Take { take, name, offset, reversed } => {
                    let direction = if *reversed { ", reversed" } else { "" };
                    format!("take {take} ({name}) from {}{direction}", song.clock(*offset))
                }
                RegionKind::FadeIn => "fade in".into(),
                RegionKind::FadeOut => "fade out".into(),
                RegionKind::CrossFade => "cross-fade".into(),
                _ => "mix".into(),
            };
            text +=
                &format!("  {}..{}  {what}\n", song.clock(frames.start), song.clock(frames.end));
        }
        if listed < regions.len() {
            text += &format!("  and {} more; --regions lists all\n", regions.len() - listed);
        }
        for (control, name) in CONTROLS {
            let points = track.envelope(control).points();
            let point = |point: &Point| match control {
                Control::Pan => format!("{} {:+.2}", song.clock(point.frame), point.value),
                _ => format!("{} {:+.1} dB", song.clock(point.frame), decibels(point)),
            };
            let listed = if self.regions { points.len() } else { points.len().min(LISTED_POINTS) };
            let mut words = Vec::from_iter(points[..listed].iter().map(point));
            words.extend(
                (listed < points.len())
                    .then(|| format!("and {} more; --regions lists all", points.len() - listed)),
            );
            text.extend(points.first().map(|_| format!("  {name}: {}\n", words.join(", "))));
        }
        text
    }
}

fn mixer_text(song: &Song) -> String {
    let mut text = String::new();
    if song.master_gain != 0.0 {
        text += &format!("Master gain: {:+} dB\n", song.master_gain);
    }
    for group in &song.groups {
        let members = Vec::from_iter(numbers(group).iter().map(usize::to_string));
        text += &format!("Group: {}\n", members.join(","));
    }
    if !song.markers.is_empty() {
        text += "\nMarkers:\n";
    }
    text.extend(markers::lines(song));
    text
}

fn numbers(tracks: &[usize]) -> Vec<usize> {
    tracks.iter().map(|index| index + 1).collect()
}

fn decibels(point: &Point) -> f32 {
    20.0 * point.value.log10()
}

fn label(index: usize, name: &str) -> String {
    format!("{} {name}", index + 1).trim_end().into()
}

fn track_value(index: usize, track: &Track, regions: &[Region]) -> Value {
    let region = |Region { frames: Range { start, end }, kind, .. }: &Region| {
        let mut value = json!(kind);
        (value["start"], value["end"]) = (json!(start), json!(end));
        value
    };
    let envelope = |(control, name): (Control, &str)| {
        (name.to_owned(), json!(track.envelope(control).points()))
    };
    json!({
        "automation": Value::Object(CONTROLS.into_iter().map(envelope).collect()),
        "track": index + 1, "name": track.name, "frames": track.frames(), "channels": track.channels(),
        "encoding": track.format().to_string(), "gain_db": track.gain, "pan": track.pan,
        "mute": track.mute, "solo": track.solo, "virtual_track": track.virtual_track() + 1,
        "virtual_frames": track.virtual_frames(), "regions": regions.iter().map(region).collect::<Vec<_>>(),
    })
}
