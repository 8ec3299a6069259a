//! The project file: transactions and checksums.

mod clusters;
pub(crate) mod format;
mod open;
mod packs;
mod summaries;
mod takes;
mod writer;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use ferrotone_progress::Progress;
use rusqlite::{Connection, OptionalExtension, Params, Row};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) use clusters::Checkpoints;
pub use ferrotone_audio::Peak;
pub(crate) use summaries::{FINEST_FRAMES, Rough};
pub use takes::{Cluster, Origin, Take};
pub use writer::TakeWriter;

use crate::{Error, Result};

/// An open project file. What it caches is immutable once committed.
pub(crate) struct Store {
    db: Connection,
    /// The file has lost its end. What is left can be read, but nothing may be built on it.
    truncated: bool,
    is_writing: Cell<bool>,
    packs: RefCell<packs::Packs>,
    takes: RefCell<HashMap<u64, takes::Shape>>,
    summaries: RefCell<summaries::Pages>,
    linked: RefCell<takes::Linked>,
    pub progress: RefCell<Box<dyn Progress + Send>>,
    /// The name of an unnamed project, on a system that keeps an open file's. It goes after `db`.
    _name: Option<tempfile::TempPath>,
}

impl Store {
    /// Runs `change` as one transaction, after any other writer has finished. Inside another
    /// change it is part of that one, which must then fail if this does.
    pub fn write<T, E: From<Error>>(&self, change: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        self.write_cache(|| {
            let before = self.db.total_changes();
            let value = change()?;
            if self.db.total_changes() != before {
                self.migrate()?;
            }
            Ok(value)
        })
    }

    /// As [`write`](Self::write), for bridges, which leave an older file at its version.
    pub fn write_cache<T, E: From<Error>>(
        &self,
        change: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if self.is_writing.get() {
            return change();
        }
        if self.truncated {
            return Err(Error::Damaged("its end is missing, so it cannot be changed".into()).into());
        }
        self.execute("BEGIN IMMEDIATE", [])?;
        let result = self.conclude(change);
        self.drop_drafts();
        result
    }

    pub fn drop_drafts(&self) {
        self.packs.borrow_mut().drop_drafts();
    }

    /// Runs `query` on one consistent state of the file. Writers wait meanwhile.
    pub fn read<T>(&self, query: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.db.is_autocommit() {
            return query();
        }
        self.execute("BEGIN", [])?;
        let _end = Rollback(self);
        query()
    }

    fn conclude<T, E: From<Error>>(&self, change: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let unless_committed = Rollback(self);
        self.is_writing.set(true);
        let result = change().and_then(|value| Ok(self.execute("COMMIT", []).map(|_| value)?));
        drop(unless_committed);
        if result.is_err() {
            // After a write has failed, SQLite rolls back only when it next reads. Until then the
            // file is whole only with its journal.
            let _ = self.db.execute_batch("PRAGMA schema_version");
            // The numbers of takes and nodes that were rolled back will be given out again.
            self.packs.take();
            self.takes.take();
            self.summaries.take();
        }
        result
    }

    /// Runs a statement and returns how many rows it changed.
    pub fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.db.prepare_cached(sql)?.execute(params)?)
    }

    /// Runs an `INSERT` and returns the new row's key.
    pub fn insert(&self, sql: &str, params: impl Params) -> Result<u64> {
        Ok(self.db.prepare_cached(sql)?.insert(params)? as u64)
    }

    /// The first row of a query as a tuple, if it has one.
    pub fn find<T: Tuple>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        Ok(self.db.prepare_cached(sql)?.query_row(params, |row| row.try_into()).optional()?)
    }

    /// The row of a query that always has one.
    pub fn get<T: Tuple>(&self, sql: &str, params: impl Params) -> Result<T> {
        self.find(sql, params)?.ok_or_else(|| Error::Damaged("a record is missing".into()))
    }

    pub fn all<T: Tuple>(&self, sql: &str, params: impl Params) -> Result<Vec<T>> {
        let mut statement = self.db.prepare_cached(sql)?;
        let rows = statement.query_map(params, |row| row.try_into())?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// Gives the file system the space of up to `pages` deleted pages, as part of the transaction.
    /// Returns whether there are more.
    pub fn shrink(&self, pages: u64) -> Result<bool> {
        self.db.pragma(None, "incremental_vacuum", pages, |_| Ok(()))?;
        Ok(self.get::<(u64,)>("PRAGMA freelist_count", [])?.0 > 0)
    }

    /// Reports how far a long job is, and learns whether to go on.
    pub fn progress(&self, done: u64, total: u64) -> Result<()> {
        let flow = self.progress.borrow_mut().advance(done, total);
        flow.continue_value().ok_or(Error::Interrupted)
    }
}

/// A tuple of column values.
pub(crate) trait Tuple: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error> {}
impl<T: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error>> Tuple for T {}

/// Ends a transaction that is still open, also on a panic.
struct Rollback<'a>(&'a Store);

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
        self.0.is_writing.set(false);
        if !self.0.db.is_autocommit() {
            // Should this fail, the journal stays, and the next opening rolls back.
            let _ = self.0.execute("ROLLBACK", []);
        }
    }
}

/// A CRC of `bytes` that also covers where they belong, so that a misplaced row is caught.
pub(crate) fn checksum(place: &[u64], bytes: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    place.iter().for_each(|word| crc.update(&word.to_le_bytes()));
    crc.update(bytes);
    crc.finalize()
}

/// Encodes a record, followed by its checksum.
pub(crate) fn seal(record: &impl Serialize) -> Vec<u8> {
    let mut bytes = postcard::to_allocvec(record).expect("records have known lengths");
    bytes.extend(checksum(&[], &bytes).to_le_bytes());
    bytes
}

pub(crate) fn unseal<T: DeserializeOwned>(bytes: &[u8], what: &str) -> Result<T> {
    unseal_with(bytes, what, |body| postcard::from_bytes(body).ok())
}

/// As [`unseal`], for a record that `decode` reads.
pub(crate) fn unseal_with<T>(
    bytes: &[u8],
    what: &str,
    decode: impl FnOnce(&[u8]) -> Option<T>,
) -> Result<T> {
    let intact = |(body, crc): &(&[u8], &[u8; 4])| checksum(&[], body).to_le_bytes() == **crc;
    let record = bytes.split_last_chunk().filter(intact).and_then(|(body, _)| decode(body));
    record.ok_or_else(|| Error::Damaged(format!("{what} does not match its checksum")))
}
