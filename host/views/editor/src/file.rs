//! A plain audio file, edited as a song in a temporary project until it is saved.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use ferrotone_audio::{AudioInfo, Container, Cue, Reader, is_stream};
use ferrotone_progress::{Progress, Unwatched};
use ferrotone_song::{self as song, EditOutcome, ImportOptions, Project, Selection};
use tempfile::TempDir;

use crate::{Attempt, Editor, Error};

pub(crate) struct OpenFile {
    path: PathBuf,
    /// For each history entry, what the file says of itself, with its loop where the edits left it.
    infos: HashMap<u64, AudioInfo>,
    /// The entry that the file on the disk has.
    saved: u64,
    /// Whether the last key was a wish to quit without saving.
    pub(crate) is_leaving: bool,
    _folder: TempDir,
}

impl OpenFile {
    /// The name to offer for saving: its own, unless that kind of file is not written.
    pub(crate) fn suggestion(&self) -> String {
        let is_written = Container::for_output(&self.path).is_ok();
        let path = if is_written { self.path.clone() } else { self.path.with_extension("wav") };
        path.display().to_string()
    }

    /// Notes what an edit of the entry `parent` did.
    pub(crate) fn follow(&mut self, parent: u64, outcome: &EditOutcome) {
        if let Some(mut info) = self.infos.get(&parent).cloned() {
            info.metadata.follow(|span| outcome.follow(span));
            outcome.follow_loop(&mut info);
            self.infos.entry(outcome.entry).or_insert(info);
        }
    }
}

impl Editor {
    /// Opens an audio file. Its cue points become markers, and it changes only when it is saved.
    pub fn open_file(
        path: impl AsRef<Path>,
        progress: impl Progress + Send + 'static,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        if is_stream(path) {
            return Err(song::Error::Foreign(path.into()).into());
        }
        let info = Reader::open(path).map_err(song::Error::from)?.info().clone();
        let no_room = |cause| song::Error::Io { path: std::env::temp_dir(), cause };
        let folder = tempfile::tempdir().map_err(no_room)?;
        let mut project = Project::create(folder.path().join("file.ferro"), None)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // A name that a song cannot have costs only the title.
        let _ = project.rename_song(&name);
        let mut options = ImportOptions::default();
        options.markers = true;
        project.set_progress(progress);
        let saved = project.import_with(&[path], &options)?.entry;
        project.set_progress(Unwatched);
        let infos = HashMap::from([(saved, info)]);
        Ok(Self {
            file: Some(OpenFile {
                path: path.into(),
                infos,
                saved,
                is_leaving: false,
                _folder: folder,
            }),
            status: Ok("The file changes only with Ctrl+S. ? lists the keys.".into()),
            ..Self::new(project)?
        })
    }

    pub(crate) fn is_unsaved(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.saved != self.song.entry)
    }

    /// Writes the mix with the file's own depth, tags and loop, and the markers as its cue points.
    pub(crate) fn save(&mut self, name: &str) -> Attempt {
        let Some(file) = &mut self.file else { return Ok(()) };
        // A name that is not Unicode comes back from the prompt in another form.
        let is_own = name == file.path.display().to_string();
        let path = if is_own { file.path.clone() } else { name.into() };
        if !is_own && path.exists() {
            return Err(format!("{name} is there already; choose another name").into());
        }
        let stream = self.project.stream(&self.song, &Selection::default())?;
        let mut info = file.infos.get(&self.song.entry).unwrap_or(stream.info()).clone();
        info.channel_mask.take_if(|_| info.channels != stream.info().channels);
        // A cue point that is still there keeps the note that only the file has.
        let old = std::mem::take(&mut info.metadata.cues);
        let known: HashMap<_, _> = old.iter().map(|cue| ((&cue.span, &cue.name), cue)).collect();
        let keep =
            |cue: Cue| known.get(&(&cue.span, &cue.name)).map_or(cue.clone(), |&it| it.clone());
        info.metadata.cues = self.song.cues(&(0..u64::MAX)).into_iter().map(keep).collect();
        let clipped = stream.export(&path, Some(&info))?.clipped;
        file.path = path;
        file.saved = self.song.entry;
        self.status = match clipped {
            0 => Ok(format!("Saved {name}")),
            _ => Err(format!("Saved {name}, but {clipped} samples clipped; lower the gain")),
        };
        Ok(())
    }
}
