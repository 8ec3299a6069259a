//! The song edits on a plain audio file.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ferrotone_audio::{AudioInfo, Container, Note, Reader, Time, is_stream};
use ferrotone_progress::Progress;

use crate::error::require;
use ferrotone_stretch::{Correlator, StretchSettings, rephase_loop, seam_frames};

use crate::edit::stretch::MAX_LOOP_SEARCH_SAMPLES;
use crate::{
    AreaStretch, Edit, EditOptions, EditOutcome, Error, Exported, Project, Result, Selection,
};

/// An audio file on its way through some edits to another, or back to itself.
///
/// The file keeps its format, root note, loop, tags and cue points, and those that mark a place
/// follow their audio. An uncompressed file is read where it lies. Anything else, and what an edit
/// renders, is held in a file without a name beside the output.
pub struct FileEdit {
    project: Project,
    info: AudioInfo,
    output: PathBuf,
    folder: PathBuf,
}

impl FileEdit {
    /// Opens `input` as the first track of a song. `-` is standard input, or standard output.
    pub fn open(
        input: impl AsRef<Path>,
        output: impl AsRef<Path>,
        progress: impl Progress + Send + 'static,
    ) -> Result<Self> {
        let output = output.as_ref();
        Container::for_output(output)?;
        let reader = Reader::open_seekable(&input)?;
        let folder = match output.parent() {
            _ if is_stream(output) => std::env::temp_dir(),
            Some(folder) if folder != Path::new("") => folder.into(),
            _ => ".".into(),
        };
        let mut project = Project::unnamed_in(&folder).map_err(|error| match error {
            Error::Io { cause, .. } if !is_stream(output) => {
                Error::Io { path: output.into(), cause }
            }
            other => blame(other, &folder),
        })?;
        project.set_progress(progress);
        let info = reader.info().clone();
        project.store.link_next_take(reader.is_uncompressed());
        let imported = project.import_marked(input.as_ref(), reader);
        imported.map_err(|error| blame(error, &folder))?;
        Ok(Self { project, info, output: output.into(), folder })
    }

    /// The song that the file has become, to ask questions of.
    pub fn project(&self) -> &Project {
        &self.project
    }

    /// What the output will say about its audio, but for its length.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// Makes an edit. An [`Edit::Seam`] becomes the file's loop.
    pub fn edit(&mut self, edit: &Edit, options: &EditOptions) -> Result<EditOutcome> {
        let outcome = self.change(|project| project.edit(edit, options))?;
        if let Edit::Seam(_) = edit {
            self.info.sample_loop.clone_from(&outcome.area);
        }
        Ok(outcome)
    }

    /// Stretches `area`. A loop in it joins up again, and the root note follows the whole's pitch.
    pub fn stretch(
        &mut self,
        area: Range<u64>,
        stretch: &AreaStretch,
        correlator: &Correlator,
        options: &EditOptions,
    ) -> Result<EditOutcome> {
        let AudioInfo { rate, channels, .. } = self.info;
        let is_whole = area == (0..self.project.song()?.frames());
        let touches = |span: &Range<u64>| span.start <= area.end && area.start <= span.end;
        let touches_loop = self.info.sample_loop.as_ref().is_some_and(touches);
        let outcome = self.change(|project| project.stretch(area, stretch, correlator, options))?;
        if is_whole {
            StretchSettings::new(rate, channels)
                .semitones(stretch.semitones)
                .shift_root(&mut self.info);
        }
        let Some(span) = self.info.sample_loop.clone().filter(|_| touches_loop) else {
            return Ok(outcome);
        };
        if span.end * channels as u64 > MAX_LOOP_SEARCH_SAMPLES {
            log::warn!("the loop is too long to be joined up again, and may click");
            return Ok(outcome);
        }
        let selection = Selection { range: Some(0..span.end), ..Selection::track(0) };
        let audio = self.project.stream(&self.project.song()?, &selection)?.read_to_end()?;
        let span = span.start as usize..span.end as usize;
        if let Some(found) = rephase_loop(&audio, rate, channels, span.clone()) {
            let fade = Time::Frames(seam_frames(rate, span.len()) as u64);
            let seam = Edit::Seam(found.start as u64..found.end as u64);
            self.edit(&seam, &EditOptions { fade, ..EditOptions::default() })?;
        }
        Ok(outcome)
    }

    /// Makes any other change to the song.
    pub fn change(
        &mut self,
        change: impl FnOnce(&Project) -> Result<EditOutcome>,
    ) -> Result<EditOutcome> {
        let outcome = change(&self.project).map_err(|error| blame(error, &self.folder))?;
        self.info.metadata.follow(|span| outcome.follow(span));
        if outcome.follow_loop(&mut self.info) {
            log::warn!("the edit removed the loop");
        }
        Ok(outcome)
    }

    /// Sets the note that plays the file at its own pitch.
    pub fn set_root(&mut self, root: Note) {
        self.info.root_note = Some(root.number());
        self.info.root_cents = 0.0;
    }

    /// Writes the output, which appears whole or not at all.
    pub fn save(self) -> Result<Exported> {
        let song = self.project.song()?;
        require!(song.tracks[0].frames() > 0, "the edit leaves no audio, so nothing was written");
        self.project.stream(&song, &Selection::track(0))?.export(&self.output, Some(&self.info))
    }
}

/// The user named no project, so a lack of room is told of the folder.
fn blame(error: Error, folder: &Path) -> Error {
    match error {
        Error::Full | Error::Storage(_) => Error::NoRoomToWork(folder.into()),
        other => other,
    }
}
