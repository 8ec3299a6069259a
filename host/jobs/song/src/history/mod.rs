//! The tree of a song's past states. Undo and redo only move a pointer in it.

mod record;
mod track_undo;

use std::time::SystemTime;

use serde::Serialize;

use crate::song::check_length;
use crate::{EditOutcome, Error, Project, Result, Song};

/// A state that a song has been in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its number, in the order of making.
    pub number: u64,
    /// The entry that it was made from, and that undo goes to.
    pub parent: Option<u64>,
    /// When it was made, in seconds since 1970.
    pub time: u64,
    /// What was done.
    pub description: String,
}

impl Project {
    /// The selected song as it is now.
    pub fn song(&self) -> Result<Song> {
        self.store.read(|| self.load_song(self.song))
    }

    /// The selected song's entries on all branches, oldest first.
    pub fn history(&self) -> Result<Vec<Entry>> {
        let sql =
            "SELECT entry, parent, time, description FROM history WHERE song = ? ORDER BY entry";
        let entry =
            |(number, parent, time, description)| Entry { number, parent, time, description };
        Ok(self.store.all(sql, [self.song])?.into_iter().map(entry).collect())
    }

    /// Goes back one step. The step stays in the history, whatever is done next.
    pub fn undo(&self) -> Result<EditOutcome> {
        self.store.write(|| {
            let (_, entry) = self.head(self.song)?;
            let (parent, _, description) = self.links(entry)?;
            let parent = parent.ok_or(Error::NothingToUndo)?;
            self.set_redo(self.song, parent, entry)?;
            self.arrive(parent, format!("Undo: {description}"))
        })
    }

    /// Goes forward one step, along the branch that was last left.
    pub fn redo(&self) -> Result<EditOutcome> {
        self.store.write(|| {
            let (_, entry) = self.head(self.song)?;
            let next = self.links(entry)?.1.ok_or(Error::NothingToRedo)?;
            self.arrive(next, format!("Redo: {}", self.links(next)?.2))
        })
    }

    /// Goes to any entry, on any branch.
    pub fn go_to(&self, entry: u64) -> Result<EditOutcome> {
        self.store.write(|| self.arrive(entry, format!("Go to {entry}: {}", self.links(entry)?.2)))
    }

    /// Runs `edit` on the selected song and stores the result as one undo step.
    pub(crate) fn change<E: From<Error>>(
        &self,
        edit: impl FnOnce(&mut Song) -> Result<EditOutcome, E>,
    ) -> Result<EditOutcome, E> {
        self.store.write(|| self.change_song(self.song, edit))
    }

    /// As [`change`](Self::change), inside a transaction.
    pub(crate) fn change_song<E: From<Error>>(
        &self,
        id: u64,
        edit: impl FnOnce(&mut Song) -> Result<EditOutcome, E>,
    ) -> Result<EditOutcome, E> {
        let mut song = self.load_song(id)?;
        song.takes_back = None;
        let outcome = song.undergo(edit)?;
        if outcome.is_step {
            self.append(id, &mut song, &outcome.description)?;
        }
        Ok(outcome.reaching(&song))
    }

    /// Runs `steps` in one transaction, and keeps what they come to as one entry, with the
    /// description of the outcome that they return.
    pub(crate) fn as_one_step<E: From<Error>>(
        &self,
        steps: impl FnOnce() -> Result<EditOutcome, E>,
    ) -> Result<EditOutcome, E> {
        self.store.write(|| {
            let (_, first) = self.head(self.song)?;
            let last = self.last_entry(self.song)?;
            let outcome = steps()?;
            let mut song = Song { entry: first, ..self.song()? };
            let sql = "DELETE FROM history WHERE song = ? AND entry > ?";
            self.store.execute(sql, [self.song, last])?;
            self.append(self.song, &mut song, &outcome.description)?;
            Ok(outcome.reaching(&song))
        })
    }

    fn last_entry(&self, id: u64) -> Result<u64> {
        Ok(self.store.get::<(u64,)>("SELECT max(entry) FROM history WHERE song = ?", [id])?.0)
    }

    fn append(&self, id: u64, song: &mut Song, description: &str) -> Result<()> {
        check_length(song.frames())?;
        song.check_markers()?;
        song.tracks.iter().try_for_each(|track| track.automation.check_size())?;
        let mut lanes: Vec<_> = song.tracks.iter_mut().flat_map(|track| &mut track.lanes).collect();
        for lane in lanes.iter_mut().filter(|lane| lane.run.is_draft()) {
            self.store.lighten(lane)?;
        }
        self.store.save(lanes.into_iter().map(|lane| &mut lane.run))?;
        let last = self.last_entry(id)?;
        self.insert_entry(id, last + 1, Some(song.entry), description, song)?;
        self.set_redo(id, song.entry, last + 1)?;
        song.entry = last + 1;
        self.store.execute("UPDATE songs SET entry = ? WHERE id = ?", [song.entry, id]).map(drop)
    }

    pub(crate) fn insert_entry(
        &self,
        song: u64,
        entry: u64,
        parent: Option<u64>,
        description: &str,
        state: &Song,
    ) -> Result<()> {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let row = (song, entry, parent, time, description, record::encode(state));
        self.store.execute("INSERT INTO history VALUES (?, ?, ?, NULL, ?, ?, ?)", row).map(drop)
    }

    pub(crate) fn load_song(&self, id: u64) -> Result<Song> {
        let (name, entry) = self.head(id)?;
        let state = self.load_entry(id, entry)?;
        Ok(Song { name, rate: self.rate()?.unwrap_or(state.rate), ..state })
    }

    /// A song as it was at an entry, but for its name and rate.
    pub(crate) fn load_entry(&self, song: u64, entry: u64) -> Result<Song> {
        let sql = "SELECT tracks FROM history WHERE song = ? AND entry = ?";
        let (bytes,): (Vec<u8>,) = self.store.get(sql, [song, entry])?;
        record::decode(&bytes, entry)
    }

    fn head(&self, song: u64) -> Result<(String, u64)> {
        let head = self.store.find("SELECT name, entry FROM songs WHERE id = ?", [song])?;
        head.ok_or_else(|| Error::Invalid("the song has been deleted; choose another".into()))
    }

    /// An entry's parent, the child that redo goes to, and its description.
    fn links(&self, entry: u64) -> Result<(Option<u64>, Option<u64>, String)> {
        let sql = "SELECT parent, redo, description FROM history WHERE song = ? AND entry = ?";
        let missing =
            || Error::Invalid(format!("there is no entry {entry}; `song history` lists them"));
        self.store
            .find(sql, (self.song, i64::try_from(entry).map_err(|_| missing())?))?
            .ok_or_else(missing)
    }

    fn set_redo(&self, song: u64, entry: u64, child: u64) -> Result<()> {
        let sql = "UPDATE history SET redo = ? WHERE song = ? AND entry = ?";
        self.store.execute(sql, [child, song, entry]).map(drop)
    }

    fn arrive(&self, entry: u64, description: String) -> Result<EditOutcome> {
        self.store.execute("UPDATE songs SET entry = ? WHERE id = ?", [entry, self.song])?;
        Ok(EditOutcome::new(description).reaching(&self.load_song(self.song)?))
    }
}
