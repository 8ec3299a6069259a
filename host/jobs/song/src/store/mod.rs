//! The project file: connections, transactions and checksums.

pub(crate) mod format;
mod packs;
mod summaries;
mod takes;
mod writer;

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Params, Row};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use summaries::Peak;
pub(crate) use summaries::{FINEST_FRAMES, Rough};
pub use takes::{Cluster, Origin, Take};
pub use writer::TakeWriter;

use crate::{Error, Result};

/// "FRTN", in the field that SQLite keeps for telling applications' files apart.
const APPLICATION_ID: i64 = 0x4652_544e;
const VERSION: i64 = 1;
/// Long enough to outwait another command's import of some hours of audio.
const PATIENCE: Duration = Duration::from_secs(60);

type Monitor = Box<dyn Fn(u64, u64) -> ControlFlow<()> + Send>;

/// An open project file. What it caches is immutable once committed.
pub(crate) struct Store {
    db: Connection,
    /// The file has lost its end. What is left can be read, but nothing may be built on it.
    truncated: bool,
    packs: RefCell<packs::Packs>,
    takes: RefCell<HashMap<u64, takes::Shape>>,
    summaries: RefCell<summaries::Pages>,
    pub monitor: Option<Monitor>,
}

impl Store {
    /// Lays out an empty database. An empty path gives one that is deleted on closing.
    pub fn create(path: &Path) -> Result<Self> {
        let store = Self::connect(path)?;
        // Edits rewrite a few whole pages and clusters span many, so the size is a compromise.
        store.db.execute_batch("PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL")?;
        store.write(|| -> Result<()> {
            store.db.pragma_update(None, "application_id", APPLICATION_ID)?;
            store.db.pragma_update(None, "user_version", VERSION)?;
            Ok(store.db.execute_batch(include_str!("schema.sql"))?)
        })?;
        Ok(store)
    }

    pub fn open(path: &Path) -> Result<Self> {
        match path.metadata() {
            Ok(file) if file.is_file() => {}
            Ok(_) => return Err(Error::Foreign(path.into())),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                return Err(Error::NotFound(path.into()));
            }
            Err(cause) => return Err(Error::Io { path: path.into(), cause }),
        }
        // SQLite gives some relative names, such as `:memory:` and `file:x`, other meanings.
        let mut store = Self::connect(&Path::new(".").join(path))?;
        if let Err(error) = store.db.execute_batch("PRAGMA schema_version")
            && error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt)
        {
            // Only in this mode does SQLite read a file that is shorter than its header says.
            store.db.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
            store.truncated = true;
        }
        let field = |name| store.db.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
        match field("application_id") {
            Ok(APPLICATION_ID) => {}
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => {
                return Err(error.into());
            }
            _ => return Err(Error::Foreign(path.into())),
        }
        match field("user_version")? {
            VERSION => {}
            version if version > VERSION => {
                return Err(Error::Newer { path: path.into(), version });
            }
            _ => return Err(Error::Foreign(path.into())),
        }
        store.refuse_expressions()?;
        // A rollback journal, not a write-ahead log: at rest, the project is exactly one file.
        store.db.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON")?;
        Ok(store)
    }

    /// SQLite would evaluate an expression in a table or an index, at whatever cost. Ours have
    /// none, and so no brackets but those around their columns and their keys.
    fn refuse_expressions(&self) -> Result<()> {
        let sql = "SELECT name FROM sqlite_schema WHERE type NOT IN ('trigger', 'view')
                   AND (rootpage = 0 OR replace(sql, 'PRIMARY KEY (', '') GLOB '*(*(*')";
        match self.find::<(String,)>(sql, [])? {
            Some((name,)) => {
                Err(Error::Damaged(format!("its table or index {name:?} computes values")))
            }
            None => Ok(()),
        }
    }

    fn connect(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let db = Connection::open_with_flags(path, flags)?;
        db.busy_timeout(PATIENCE)?;
        db.set_prepared_statement_cache_capacity(64);
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        let (packs, takes, summaries) = Default::default();
        Ok(Self { db, truncated: false, packs, takes, summaries, monitor: None })
    }

    /// Runs `change` as one transaction, after any other writer has finished.
    pub fn write<T, E: From<Error>>(&self, change: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if self.truncated {
            return Err(Error::Damaged("its end is missing, so it cannot be changed".into()).into());
        }
        self.execute("BEGIN IMMEDIATE", [])?;
        let result = self.conclude(change);
        self.packs.borrow_mut().drop_drafts();
        result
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
        let _unless_committed = Rollback(self);
        let result = change().and_then(|value| Ok(self.execute("COMMIT", []).map(|_| value)?));
        if result.is_err() {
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

    /// Gives the space of deleted rows back to the file system, as part of the transaction.
    pub fn shrink(&self) -> Result<()> {
        Ok(self.db.pragma_query(None, "incremental_vacuum", |_| Ok(()))?)
    }

    /// Reports how far a long job is, and learns whether to go on.
    pub fn progress(&self, done: u64, total: u64) -> Result<()> {
        match self.monitor.as_ref().map(|monitor| monitor(done, total)) {
            Some(ControlFlow::Break(())) => Err(Error::Interrupted),
            _ => Ok(()),
        }
    }
}

/// A tuple of column values.
pub(crate) trait Tuple: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error> {}
impl<T: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error>> Tuple for T {}

/// Ends a transaction that is still open, also on a panic.
struct Rollback<'a>(&'a Store);

impl Drop for Rollback<'_> {
    fn drop(&mut self) {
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
    let intact = |(body, crc): &(&[u8], &[u8; 4])| checksum(&[], body).to_le_bytes() == **crc;
    let body = bytes.split_last_chunk().filter(intact);
    let record = body.and_then(|(body, _)| postcard::from_bytes(body).ok());
    record.ok_or_else(|| Error::Damaged(format!("{what} does not match its checksum")))
}
