//! Bringing audio files in as takes.

use std::path::Path;

use ferrotone_audio::{Reader, Resampler, Sample, SampleFormat, Time};
use serde::Serialize;

use crate::edit::joins::Joiner;
use crate::error::require;
use crate::song::{Lane, check_length, check_track, name_tracks};
use crate::{Curve, EditOutcome, Error, Origin, Project, Result, TakeWriter};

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

impl Project {
    /// Imports files, one to a track, as one undo step. They go to the tracks from `first_track`
    /// on, or to the first free ones, and start at `at`. They overwrite what is there, unfaded.
    pub fn import(
        &self,
        files: &[impl AsRef<Path>],
        first_track: Option<usize>,
        at: Time,
    ) -> Result<EditOutcome> {
        require!(!files.is_empty(), "there is no file to import");
        let sources = files.iter().map(|file| Ok((file.as_ref(), Reader::open(file)?)));
        self.import_all(sources, first_track, at)
    }

    /// As [`import`](Self::import), for a file that is already open.
    pub fn import_from(
        &self,
        file: &Path,
        reader: Reader,
        track: Option<usize>,
        at: Time,
    ) -> Result<EditOutcome> {
        self.import_all([Ok((file, reader))].into_iter(), track, at)
    }

    fn import_all<'a>(
        &self,
        files: impl ExactSizeIterator<Item = Result<(&'a Path, Reader)>>,
        first_track: Option<usize>,
        at: Time,
    ) -> Result<EditOutcome> {
        self.change(|song| {
            let mut imports = Vec::new();
            let first = first_track.unwrap_or_else(|| song.free_tracks(files.len()));
            check_track(first.saturating_add(files.len() - 1))?;
            let tracks: Vec<_> = (first..first + files.len()).collect();
            for (source, &index) in files.zip(&tracks) {
                let (file, reader) = source?;
                let (take, imported) = self.take_from(file, reader)?;
                song.rate = self.rate()?.unwrap_or(song.rate);
                let at = at.frames(song.rate);
                check_length(at)?;
                let track = song.track_mut(index)?;
                let lane = track.lane().widened_for(take);
                let joiner = Joiner { store: &self.store, fade: 0, curve: Curve::Linear };
                track.set_lane(Lane { run: joiner.paste(lane.run, at, take.run)?, ..lane });
                if track.name.is_empty() {
                    track.name = file.file_stem().unwrap_or_default().to_string_lossy().into();
                }
                imports.push(imported);
            }
            let what = match &imports[..] {
                [only] => only.name.clone(),
                several => format!("{} files", several.len()),
            };
            let at = song.clock(at.frames(song.rate));
            Ok(EditOutcome::new(format!("Import {what} at {at} on {}", name_tracks(&tracks)))
                .importing(imports))
        })
    }

    pub(crate) fn import_take(&self, file: &Path) -> Result<(Lane, Imported)> {
        self.take_from(file, Reader::open(file)?)
    }

    fn take_from(&self, file: &Path, mut reader: Reader) -> Result<(Lane, Imported)> {
        let info = reader.info().clone();
        let name: String = file.file_name().unwrap_or_default().to_string_lossy().into();
        let rate = self.settle_rate(info.rate)?;
        let mut take =
            TakeWriter::new(&self.store, &name, Origin::Imported, info.channels, info.format)?;
        let converted_from = Some(info.rate).filter(|&own| own != rate);
        let resampler =
            converted_from.map(|own| Resampler::new(own, rate, info.channels)).transpose();
        let resampler = resampler.map_err(|error| Error::Invalid(format!("{name}: {error}")))?;
        // In the file's own type, the samples are only copied.
        match info.format {
            SampleFormat::I16 => self.pour::<i16>(&mut reader, resampler, &mut take),
            SampleFormat::F32 => self.pour::<f32>(&mut reader, resampler, &mut take),
            format if format.is_float() => self.pour::<f64>(&mut reader, resampler, &mut take),
            _ => self.pour::<i32>(&mut reader, resampler, &mut take),
        }?;
        let id = take.id();
        let lane = take.finish()?;
        if self.store.links_next_take() {
            self.store.link_take(id, reader);
        }
        require!(lane.run.frames > 0, "{}: the file holds no audio", file.display());
        Ok((lane, Imported { name, take: id, frames: lane.run.frames, converted_from }))
    }

    fn pour<S: Sample>(
        &self,
        reader: &mut Reader,
        mut resampler: Option<Resampler>,
        take: &mut TakeWriter,
    ) -> Result<()> {
        let mut block = vec![S::default(); BLOCK_FRAMES * take.channels()];
        let mut converted = Vec::new();
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            match &mut resampler {
                Some(resampler) => {
                    resampler.process(samples, &mut converted);
                    take.write(&converted)?;
                    converted.clear();
                }
                None => take.write(samples)?,
            }
            self.store.progress(reader.position(), reader.info().frames.unwrap_or(0))?;
        }
        if let Some(resampler) = resampler {
            resampler.finish(&mut converted);
        }
        take.write(&converted)
    }
}
