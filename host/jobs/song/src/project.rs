//! Opening a project, and its list of songs.

use std::io;
use std::path::{Path, PathBuf};

use ferrotone_audio::MAX_RATE;
use ferrotone_progress::Progress;

use crate::bridge::DEFAULT_THRESHOLD;
use crate::error::require;
use crate::store::Store;
use crate::{EditOutcome, Error, Result, Song, Take};

/// An open project file, and the one of its songs that calls act on.
///
/// Any number of programs may have a project open. Each change waits its turn, and applies to the
/// song as it then is.
pub struct Project {
    pub(crate) store: Store,
    /// Absolute, and absent for a temporary project.
    pub(crate) path: Option<PathBuf>,
    pub(crate) song: u64,
    recovered: Vec<EditOutcome>,
}

impl Project {
    /// The name of a new project's song.
    pub const FIRST_SONG: &str = "main";

    /// Makes a project with one empty song. It never replaces a file. Without a `rate`,
    /// the first audio that enters sets it.
    pub fn create(path: impl AsRef<Path>, rate: Option<u32>) -> Result<Self> {
        Self::create_named(path, rate, Self::FIRST_SONG)
    }

    /// As [`create`](Self::create), with another name for the song.
    pub fn create_named(path: impl AsRef<Path>, rate: Option<u32>, song: &str) -> Result<Self> {
        let path = path.as_ref();
        let refused = |cause: io::Error| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists(path.into()),
            _ => Error::Io { path: path.into(), cause },
        };
        let absolute = std::path::absolute(path).map_err(refused)?;
        let folder = absolute.parent().ok_or_else(|| Error::Exists(path.into()))?;
        // Built under another name, so that a project is never seen half made.
        let create = |name: &Path| std::fs::File::create_new(name).map(drop);
        let staged = tempfile::Builder::new().make_in(folder, create).map_err(refused)?;
        Self::lay_out(Store::create(staged.path())?, rate, song)?;
        staged.persist_noclobber(path).map_err(|failure| refused(failure.error))?;
        Self::open(path)
    }

    /// Makes a project that has no name and is deleted when dropped.
    pub fn temporary() -> Result<Self> {
        Self::lay_out(Store::create(Path::new(""))?, None, Self::FIRST_SONG)
    }

    /// As [`temporary`](Self::temporary), on the disk that holds `folder`.
    pub(crate) fn unnamed_in(folder: &Path) -> Result<Self> {
        Self::lay_out(Store::unnamed_in(folder)?, None, Self::FIRST_SONG)
    }

    /// Opens a copy of a project file that is in memory. Errors call it `name`.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self> {
        Self::of(Store::from_bytes(name.as_ref(), bytes)?, None)
    }

    /// The whole project as the bytes of a file.
    pub fn to_bytes(&mut self) -> Result<Vec<u8>> {
        self.store.serialize()
    }

    fn lay_out(store: Store, rate: Option<u32>, song: &str) -> Result<Self> {
        let mut project = Self { store, path: None, song: 0, recovered: Vec::new() };
        project.song = project.store.write(|| {
            project
                .store
                .execute("INSERT INTO project VALUES (NULL, ?, 1)", [DEFAULT_THRESHOLD])?;
            rate.map(|rate| project.settle_rate(rate)).transpose()?;
            project.insert_song(song, "New song", &Song::empty())
        })?;
        Ok(project)
    }

    /// Opens a project at its first song, and recovers any recording that was cut short.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let store = Store::open(path)?;
        let path = path.canonicalize().map_err(|cause| Error::Io { path: path.into(), cause })?;
        Self::of(store, Some(path))
    }

    fn of(store: Store, path: Option<PathBuf>) -> Result<Self> {
        let (song,) = store.get("SELECT id FROM songs ORDER BY id LIMIT 1", [])?;
        let mut project = Self { store, path, song, recovered: Vec::new() };
        project.recovered = match project.recover() {
            Err(Error::Busy) => return Err(Error::Busy),
            // On a full or read-only disk the recording stays in the file for a later command.
            recovered => recovered.unwrap_or_default(),
        };
        Ok(project)
    }

    /// Opens the same project and song again, for another thread.
    pub fn reopen(&self) -> Result<Self> {
        let Some(path) = &self.path else {
            return Err(Error::Invalid("a temporary project cannot be opened twice".into()));
        };
        let store = Store::open(path)?;
        Ok(Self { store, path: self.path.clone(), song: self.song, recovered: Vec::new() })
    }

    /// The recordings that [`open`](Self::open) recovered, each now an undo step of its song.
    pub fn recovered(&self) -> &[EditOutcome] {
        &self.recovered
    }

    /// Has long jobs report to `progress`. One that it cancels fails with [`Error::Interrupted`].
    pub fn set_progress(&mut self, progress: impl Progress + Send + 'static) {
        *self.store.progress.get_mut() = Box::new(progress);
    }

    /// The rate of every song and take, once it is set.
    pub fn rate(&self) -> Result<Option<u32>> {
        match self.store.get("SELECT rate FROM project", [])? {
            (Some(rate),) if !(1..=MAX_RATE).contains(&rate) => {
                Err(Error::Damaged(format!("its rate is {rate} Hz")))
            }
            (rate,) => Ok(rate),
        }
    }

    /// Sets the rate unless it is set, and returns the one in force.
    pub(crate) fn settle_rate(&self, rate: u32) -> Result<u32> {
        require!((1..=MAX_RATE).contains(&rate), "the rate must be 1 to {MAX_RATE} Hz");
        self.store.execute("UPDATE project SET rate = ? WHERE rate IS NULL", [rate])?;
        Ok(self.rate()?.unwrap_or(rate))
    }

    /// The size of the file.
    pub fn bytes(&self) -> Result<u64> {
        let ((pages,), (size,)): ((u64,), (u64,)) =
            (self.store.get("PRAGMA page_count", [])?, self.store.get("PRAGMA page_size", [])?);
        Ok(pages * size)
    }

    /// Every take, oldest first.
    pub fn takes(&self) -> Result<Vec<Take>> {
        self.store.read(|| self.store.takes())
    }

    /// The names of the songs, oldest first.
    pub fn songs(&self) -> Result<Vec<String>> {
        let rows = self.store.all("SELECT name FROM songs ORDER BY id", [])?;
        Ok(rows.into_iter().map(|(name,)| name).collect())
    }

    /// Makes later calls act on another song.
    pub fn select_song(&mut self, name: &str) -> Result<()> {
        self.song = self.song_id(name)?;
        Ok(())
    }

    /// Adds an empty song.
    pub fn add_song(&self, name: &str) -> Result<()> {
        self.store.write(|| self.insert_song(name, "New song", &Song::empty()).map(drop))
    }

    /// Adds a copy of the selected song as it is now. The two share their audio.
    pub fn copy_song(&self, name: &str) -> Result<()> {
        self.store.write(|| {
            let song = self.song()?;
            self.insert_song(name, &format!("Copy of {}", song.name), &song).map(drop)
        })
    }

    /// Renames the selected song.
    pub fn rename_song(&self, name: &str) -> Result<()> {
        self.store.write(|| {
            self.check_song_name(name)?;
            self.store
                .execute("UPDATE songs SET name = ? WHERE id = ?", (name, self.song))
                .map(drop)
        })
    }

    /// Deletes a song and its history, for good. Its takes stay until garbage is collected.
    pub fn delete_song(&self, name: &str) -> Result<()> {
        self.store.write(|| {
            let id = self.song_id(name)?;
            require!(self.songs()?.len() > 1, "{name:?} is the only song; a project needs one");
            let recording =
                self.store.find::<(u64,)>("SELECT take FROM recordings WHERE song = ?", [id])?;
            require!(recording.is_none(), "{name:?} is being recorded; wait until that ends");
            self.store.execute("DELETE FROM history WHERE song = ?", [id])?;
            self.store.execute("DELETE FROM songs WHERE id = ?", [id]).map(drop)
        })
    }

    fn song_id(&self, name: &str) -> Result<u64> {
        match self.store.find("SELECT id FROM songs WHERE name = ?", [name])? {
            Some((id,)) => Ok(id),
            None => Err(Error::Invalid(format!(
                "there is no song {name:?}; the project has {}",
                self.songs()?.join(", ")
            ))),
        }
    }

    fn check_song_name(&self, name: &str) -> Result<()> {
        check_name(name)?;
        require!(!name.trim().is_empty(), "a song needs a name");
        let taken = self.songs()?.iter().any(|song| song == name);
        require!(!taken, "there is already a song {name:?}; choose another name");
        Ok(())
    }

    pub(crate) fn insert_song(&self, name: &str, description: &str, state: &Song) -> Result<u64> {
        self.check_song_name(name)?;
        let id = self.store.insert("INSERT INTO songs (name, entry) VALUES (?, 0)", [name])?;
        self.insert_entry(id, 0, None, description, &Song { takes_back: None, ..state.clone() })?;
        Ok(id)
    }
}

pub(crate) fn check_name(name: &str) -> Result<()> {
    const MAX_BYTES: usize = 255;
    require!(name.len() <= MAX_BYTES, "the name is too long; keep it to {MAX_BYTES} bytes");
    Ok(())
}
