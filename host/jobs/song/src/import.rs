//! Bringing audio files in as takes.

use std::path::Path;

use ferrotone_audio::{
    AudioInfo, Interleaver, Reader, Resampler, Sample, SampleFormat, Time, is_stream,
};
use serde::Serialize;

use crate::edit::joins::Joiner;
use crate::error::require;
use crate::song::{Lane, check_length, check_track, name_tracks};
use crate::transfer::rescale;
use crate::{Curve, EditOutcome, Error, Marker, Origin, Project, Result, Song, TakeWriter};

const BLOCK_FRAMES: usize = 8192;

/// A file that became a take.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// The name of the file, and now of the take.
    pub name: String,
    /// The take's number.
    pub take: u64,
    /// The take's length.
    pub frames: u64,
    /// The file's rate, if it was not the project's.
    pub converted_from: Option<u32>,
}

/// Where and how files are imported. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The track for the first file. By default, the first that is free.
    pub first_track: Option<usize>,
    /// Where the audio starts.
    pub at: Time,
    /// Whether each channel gets a track of its own.
    pub split: bool,
    /// Has each broadcast WAV land at its time stamp, in a song that starts at this time of day.
    pub origin: Option<Time>,
    /// Whether a file's cue points and chapters become markers.
    pub markers: bool,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self { first_track: None, at: Time::ZERO, split: false, origin: None, markers: false }
    }
}

/// A file to import, which is opened only when it is needed.
struct Source<'a> {
    file: &'a Path,
    reader: Option<Reader>,
}

impl Source<'_> {
    fn open(&mut self) -> Result<Reader> {
        Ok(self.reader.take().map_or_else(|| Reader::open(self.file), Ok)?)
    }

    /// A pipe stays open, as it cannot be read twice. Files do not, as there may be hundreds.
    fn info(&mut self) -> Result<AudioInfo> {
        let reader = self.open()?;
        let info = reader.info().clone();
        self.reader = is_stream(self.file).then_some(reader);
        Ok(info)
    }
}

impl Project {
    /// Imports files, one to a track, as one undo step. They go to the tracks from `first_track`
    /// on, or to the first free ones, and start at `at`. They overwrite what is there, unfaded.
    /// A project without a rate gets the highest of theirs.
    pub fn import(
        &self,
        files: &[impl AsRef<Path>],
        first_track: Option<usize>,
        at: Time,
    ) -> Result<EditOutcome> {
        self.import_with(files, &ImportOptions { first_track, at, ..ImportOptions::default() })
    }

    /// As [`import`](Self::import), with more choices.
    pub fn import_with(
        &self,
        files: &[impl AsRef<Path>],
        options: &ImportOptions,
    ) -> Result<EditOutcome> {
        require!(!files.is_empty(), "there is no file to import");
        let sources = files.iter().map(|file| Source { file: file.as_ref(), reader: None });
        self.import_all(sources.collect(), options)
    }

    /// As [`import`](Self::import), for a file that is already open.
    pub fn import_from(
        &self,
        file: &Path,
        reader: Reader,
        track: Option<usize>,
        at: Time,
    ) -> Result<EditOutcome> {
        let options = ImportOptions { first_track: track, at, ..ImportOptions::default() };
        self.import_all(vec![Source { file, reader: Some(reader) }], &options)
    }

    /// Imports one open file to the first free track, with its cue points as markers.
    pub(crate) fn import_marked(&self, file: &Path, reader: Reader) -> Result<EditOutcome> {
        let options = ImportOptions { markers: true, ..ImportOptions::default() };
        self.import_all(vec![Source { file, reader: Some(reader) }], &options)
    }

    fn import_all(&self, mut sources: Vec<Source>, options: &ImportOptions) -> Result<EditOutcome> {
        self.change(|song| {
            let count = self.survey_sources(&mut sources, options.split)?;
            let first = options.first_track.unwrap_or_else(|| song.free_tracks(count));
            check_track(first.saturating_add(count - 1))?;
            let mut imports = Vec::new();
            let mut earliest = u64::MAX;
            for source in &mut sources {
                let reader = source.open()?;
                song.rate = self.settle_rate(reader.info().rate)?;
                let at = landing(song, source.file, reader.info(), options)?;
                earliest = earliest.min(at);
                if options.markers {
                    let AudioInfo { rate, metadata, .. } = reader.info();
                    let own = song.rate;
                    let frame = |frame| rescale(frame, *rate, own).saturating_add(at);
                    song.add_markers(metadata.cues.iter().map(|cue| Marker::of_cue(cue, frame)));
                }
                let takes = self.takes_from(source.file, reader, options.split)?;
                let stem = source.file.file_stem().unwrap_or_default().to_string_lossy();
                let is_split = takes.len() > 1;
                for ((take, imported), channel) in takes.into_iter().zip(1..) {
                    let track = song.track_mut(first + imports.len())?;
                    let lane = track.lane().widened_for(take);
                    let joiner = Joiner { store: &self.store, fade: 0, curve: Curve::Linear };
                    track.set_lane(Lane { run: joiner.paste(lane.run, at, take.run)?, ..lane });
                    if track.name.is_empty() {
                        track.name =
                            if is_split { format!("{stem} {channel}") } else { stem.to_string() };
                    }
                    imports.push(imported);
                }
            }
            let what = match &sources[..] {
                [only] => name_of(only.file),
                several => format!("{} files", several.len()),
            };
            let tracks = name_tracks(&Vec::from_iter(first..first + imports.len()));
            let description = format!("Import {what} at {} on {tracks}", song.clock(earliest));
            Ok(EditOutcome::new(description).importing(imports))
        })
    }

    /// Settles the rate at the highest of the sources', and returns how many tracks they need.
    fn survey_sources(&self, sources: &mut [Source], split: bool) -> Result<usize> {
        if !split && (sources.len() == 1 || self.rate()?.is_some()) {
            return Ok(sources.len());
        }
        let mut highest = 0;
        let mut tracks = 0;
        for source in sources {
            let info = source.info()?;
            highest = info.rate.max(highest);
            tracks += if split { info.channels } else { 1 };
        }
        self.settle_rate(highest).map(|_| tracks)
    }

    pub(crate) fn import_take(&self, file: &Path) -> Result<(Lane, Imported)> {
        Ok(self.takes_from(file, Reader::open(file)?, false)?.remove(0))
    }

    /// One take of the file, or one of each of its channels.
    fn takes_from(
        &self,
        file: &Path,
        mut reader: Reader,
        split: bool,
    ) -> Result<Vec<(Lane, Imported)>> {
        let info = reader.info().clone();
        let name = name_of(file);
        let rate = self.settle_rate(info.rate)?;
        let names = match info.channels {
            2.. if split => (1..=info.channels).map(|it| format!("{name}, channel {it}")).collect(),
            _ => vec![name.clone()],
        };
        let width = info.channels / names.len();
        let start = |name: &String| {
            TakeWriter::new(&self.store, name, Origin::Imported, width, info.format)
        };
        let mut takes = names.iter().map(start).collect::<Result<Vec<_>>>()?;
        let converted_from = Some(info.rate).filter(|&own| own != rate);
        let resampler =
            converted_from.map(|own| Resampler::new(own, rate, info.channels)).transpose();
        let resampler = resampler.map_err(|error| Error::Invalid(format!("{name}: {error}")))?;
        // In the file's own type, the samples are only copied.
        match info.format {
            SampleFormat::I16 => self.pour::<i16>(&mut reader, resampler, &mut takes),
            SampleFormat::F32 => self.pour::<f32>(&mut reader, resampler, &mut takes),
            format if format.is_float() => self.pour::<f64>(&mut reader, resampler, &mut takes),
            _ => self.pour::<i32>(&mut reader, resampler, &mut takes),
        }?;
        let first = takes[0].id();
        let finish = |(writer, name): (TakeWriter, String)| {
            let take = writer.id();
            let lane = writer.finish()?;
            require!(lane.run.frames > 0, "{}: the file holds no audio", file.display());
            Ok((lane, Imported { name, take, frames: lane.run.frames, converted_from }))
        };
        let takes = takes.into_iter().zip(names).map(finish).collect::<Result<_>>()?;
        if self.store.links_next_take() {
            self.store.link_take(first, reader);
        }
        Ok(takes)
    }

    fn pour<S: Sample>(
        &self,
        reader: &mut Reader,
        mut resampler: Option<Resampler>,
        takes: &mut [TakeWriter],
    ) -> Result<()> {
        let mut all = Interleaver::new(takes.iter().map(TakeWriter::channels));
        let mut block = vec![S::default(); BLOCK_FRAMES * all.channels()];
        let mut write = |samples: &[S]| all.split(samples, |index, own| takes[index].write(own));
        let mut converted = Vec::new();
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            match &mut resampler {
                Some(resampler) => {
                    resampler.process(samples, &mut converted);
                    write(&converted)?;
                    converted.clear();
                }
                None => write(samples)?,
            }
            self.store.progress(reader.position(), reader.info().frames.unwrap_or(0))?;
        }
        if let Some(resampler) = resampler {
            resampler.finish(&mut converted);
        }
        write(&converted)
    }
}

fn name_of(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The frame of the song at which a file starts.
fn landing(song: &Song, file: &Path, info: &AudioInfo, options: &ImportOptions) -> Result<u64> {
    let mut at = options.at.frames(song.rate);
    if let Some(origin) = options.origin {
        let file = file.display();
        let Some(broadcast) = &info.metadata.broadcast else {
            return Err(Error::Invalid(format!(
                "{file}: it is no broadcast WAV, and has no time stamp; place it with --at"
            )));
        };
        let stamp = rescale(broadcast.time_reference(), info.rate, song.rate);
        let origin = origin.frames(song.rate);
        let seconds = stamp / u64::from(song.rate);
        require!(
            stamp >= origin,
            "{file}: its time stamp, {}:{:02}:{:02}, is before the song's start; give an earlier --origin",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        );
        at = at.saturating_add(stamp - origin);
    }
    check_length(at).map(|()| at)
}
