//! `ferrotone song export`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use ferrotone::audio::{AudioInfo, SampleFormat};
use ferrotone::song::{Exported, Project, Selection, Song, Stream};
use ferrotone::units::TimeRange;
use serde::Serialize;

use super::args::Scope;
use crate::options::Options;
use crate::{console, files};

/// Write the mix, some tracks, or a stem for each track
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song export demo.ferro -o mix.flac")]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// The WAV, AIFF or FLAC file; `-` is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "stems")]
    output: Option<PathBuf>,

    /// Write each track to a WAV file in DIR instead, all of one length
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    stems: Option<PathBuf>,

    /// The part to write [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<TimeRange>,

    /// The depth [default: the widest of the tracks]
    #[arg(long, value_enum)]
    depth: Option<Depth>,

    /// Write silence for damaged clusters instead of failing
    #[arg(long)]
    salvage: bool,

    /// Read every piece from its take; the audio is the same
    #[arg(long)]
    no_bridges: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Depth {
    #[value(name = "16")]
    Bits16,
    #[value(name = "24")]
    Bits24,
    #[value(name = "32")]
    Bits32,
    Float,
}

/// A file that was written.
#[derive(Serialize)]
pub struct Written {
    pub file: String,
    #[serde(flatten)]
    pub exported: Exported,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let output = self.output.as_deref().unwrap_or(Path::new(""));
        self.output.iter().try_for_each(|output| console::prepare_output(options, output))?;
        let (song, files) = self.scope.target.work("Exporting", |project| {
            let song = project.song()?;
            let files = match &self.stems {
                Some(folder) => self.write_stems(project, &song, folder)?,
                None => self.write(project, &song, vec![(self.scope.tracks(), output.into())])?,
            };
            anyhow::Ok((song, files))
        })?;
        files.iter().for_each(Written::warn);
        let line = |Written { file, exported }: &Written| {
            format!(
                "Wrote {file}; length {} ({} frames)\n",
                song.clock(exported.frames),
                exported.frames
            )
        };
        let text: String = files.iter().map(line).collect();
        match self.stems {
            Some(_) => console::report(options, &files, text),
            None => console::report_beside(options, Some(output), &files[0], text.trim_end()),
        }
    }

    fn write_stems(
        &self,
        project: &Project,
        song: &Song,
        folder: &Path,
    ) -> anyhow::Result<Vec<Written>> {
        let chosen = Some(self.scope.tracks()).filter(|tracks| !tracks.is_empty());
        let tracks = chosen.unwrap_or_else(|| song.used_tracks());
        ensure!(!tracks.is_empty(), "the song is empty; import some audio first");
        let stem = |index| (vec![index], folder.join(song.stem_name(index)));
        let stems = tracks.into_iter().map(stem).collect();
        files::fill_folder(folder, || self.write(project, song, stems))
    }

    /// Writes each mix of tracks to its file: all of them, or none.
    fn write(
        &self,
        project: &Project,
        song: &Song,
        mixes: Vec<(Vec<usize>, PathBuf)>,
    ) -> anyhow::Result<Vec<Written>> {
        let (mut names, mut files) = (Vec::new(), Vec::new());
        for (tracks, path) in mixes {
            let (stream, info) = self.open(project, song, tracks)?;
            names.push(path.display().to_string());
            files.push((stream, path, info));
        }
        let written = names.into_iter().zip(Stream::export_all(files)?);
        Ok(written.map(|(file, exported)| Written { file, exported }).collect())
    }

    fn open<'a>(
        &self,
        project: &'a Project,
        song: &Song,
        tracks: Vec<usize>,
    ) -> anyhow::Result<(Stream<'a>, AudioInfo)> {
        let mut selection = Selection::default();
        let ends_with = if self.stems.is_some() { &[] } else { &tracks[..] };
        selection.range = Some(song.area(ends_with, self.range));
        selection.tracks = tracks;
        (selection.salvage, selection.bridges) = (self.salvage, !self.no_bridges);
        let stream = project.stream(song, &selection)?;
        let mut info = stream.info().clone();
        info.format = match self.depth {
            Some(Depth::Bits16) => SampleFormat::I16,
            Some(Depth::Bits24) => SampleFormat::I24,
            Some(Depth::Bits32) => SampleFormat::I32,
            Some(Depth::Float) => SampleFormat::F32,
            None => info.format,
        };
        Ok((stream, info))
    }
}

impl Written {
    pub fn warn(&self) {
        let Self { file, exported } = self;
        for cluster in &exported.salvaged {
            console::warn(format_args!("{file}: {cluster} is damaged, and was written as silence"));
        }
    }
}
