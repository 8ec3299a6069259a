//! `ferrotone song export`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use ferrotone::song::{Delivered, Delivery, Exported, Project, Selection, Song};
use ferrotone::units;
use serde::Serialize;
use serde_json::{Value, json};

use super::args::{self, Scope};
use super::delivery::DeliveryFlags;
use crate::options::Options;
use crate::{console, files, loudness};

/// Write the mix, some tracks, a stem for each track, or a Reaper project
///
/// Markers become chapters or cue points.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone song export demo.ferro -o mix.flac
  ferrotone song export demo.ferro -o show.mp3 --loudness -16 --true-peak -1 --title Pilot
  ferrotone song export demo.ferro -o show.rpp")]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// The WAV, AIFF, FLAC, MP3, Opus or Reaper (.rpp) file; `-` is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "stems")]
    output: Option<PathBuf>,

    /// Write each track to a WAV file in DIR instead, all of one length
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    stems: Option<PathBuf>,

    /// The part to write [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    #[command(flatten)]
    delivery: DeliveryFlags,

    /// Write silence for damaged clusters instead of failing
    #[arg(long)]
    salvage: bool,

    /// Read every piece from its take; the audio is the same
    #[arg(long)]
    no_bridges: bool,
}

/// A file that was written.
#[derive(Serialize)]
pub struct Written {
    pub file: String,
    #[serde(flatten)]
    pub exported: Exported,
}

/// What is reported of each file.
#[derive(Default)]
struct Report {
    values: Vec<Value>,
    text: String,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let output = self.output.as_deref().unwrap_or(Path::new(""));
        self.output.iter().try_for_each(|output| console::prepare_output(options, output))?;
        let delivery = self.delivery.delivery()?;
        if output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("rpp")) {
            return self.write_reaper(options, output, &delivery);
        }
        let report = self.scope.target.work("Exporting", |project| {
            let song = project.song()?;
            let Some(folder) = &self.stems else {
                let mix = (self.selection(&song, self.scope.tracks())?, output.into());
                return write(project, &song, &[mix], &delivery);
            };
            let stems = self.stems(&song, folder)?;
            files::fill_folder(folder, || write(project, &song, &stems, &delivery))
        })?;
        let Report { values, text } = report;
        match self.stems {
            Some(_) => console::report(options, &values, text),
            None => console::report_beside(options, Some(output), &values[0], text.trim_end()),
        }
    }

    fn stems(&self, song: &Song, folder: &Path) -> anyhow::Result<Vec<(Selection, PathBuf)>> {
        let chosen = Some(self.scope.tracks()).filter(|tracks| !tracks.is_empty());
        let tracks = chosen.unwrap_or_else(|| song.used_tracks());
        ensure!(!tracks.is_empty(), "the song is empty; import some audio first");
        let stem =
            |index| Ok((self.selection(song, vec![index])?, folder.join(song.stem_name(index))));
        tracks.into_iter().map(stem).collect()
    }

    fn selection(&self, song: &Song, tracks: Vec<usize>) -> anyhow::Result<Selection> {
        let mut selection = Selection::default();
        let ends_with = if self.stems.is_some() { &[] } else { &tracks[..] };
        selection.range = Some(args::area(song, ends_with, self.range.as_deref())?);
        selection.tracks = tracks;
        selection.salvage = self.salvage;
        selection.bridges = !self.no_bridges;
        Ok(selection)
    }

    fn write_reaper(
        &self,
        options: &Options,
        output: &Path,
        delivery: &Delivery,
    ) -> anyhow::Result<()> {
        let is_whole = self.range.is_none() && self.scope.tracks().is_empty();
        ensure!(
            is_whole && !self.salvage && *delivery == Delivery::default(),
            "a Reaper project holds the whole song as it is; give no flag but --output and --song"
        );
        let (song, media) = self.scope.target.work("Exporting", |project| {
            let song = project.song()?;
            project.export_reaper(&song, output).map(|media| (song, media))
        })?;
        let [file, media] = [output, &media].map(|path| path.display().to_string());
        let value = json!({ "file": file, "media": media, "frames": song.frames() });
        console::report(options, &value, format_args!("Wrote {file}, and its audio in {media}"))
    }
}

fn write(
    project: &Project,
    song: &Song,
    files: &[(Selection, PathBuf)],
    delivery: &Delivery,
) -> anyhow::Result<Report> {
    let mut report = Report::default();
    for ((_, path), delivered) in files.iter().zip(project.deliver(song, files, delivery)?) {
        let Delivered { exported, rate, loudness, gain, limited, .. } = delivered;
        let file = path.display().to_string();
        for cluster in &exported.salvaged {
            console::warn(format_args!("{file}: {cluster} is damaged, and was written as silence"));
        }
        if delivery.rate.is_none() && rate != song.rate {
            console::note(format_args!("{file}: converted to {rate} Hz, which its codec needs"));
        }
        let frames = exported.frames;
        let length = units::clock(frames as f64 / f64::from(rate), 3);
        report.text += &format!("Wrote {file}; length {length} ({frames} frames)\n");
        let mut value = json!(Written { file, exported });
        value["rate"] = rate.into();
        if let Some(levels) = loudness {
            loudness::add_to(&mut value, levels);
            value["gain_db"] = gain.into();
            value["limited_db"] = limited.into();
            report.text += &format!("Loudness {levels}, after a gain of {gain:+.1} dB");
            if limited > 0.0 {
                report.text += &format!(" and up to {limited:.1} dB of limiting");
            }
            report.text.push('\n');
        }
        report.values.push(value);
    }
    Ok(report)
}
