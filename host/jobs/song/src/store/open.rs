//! Making and opening a project file.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{io, thread};

use ferrotone_progress::Unwatched;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags};

use super::Store;
use crate::{Error, Result};

/// "FRTN", in the field that SQLite keeps for telling applications' files apart.
const APPLICATION_ID: i64 = 0x4652_544e;
const FIRST_VERSION: i64 = 1;
const VERSION: i64 = 2;
/// Long enough to outwait another command's import of some hours of audio.
const PATIENCE: Duration = Duration::from_secs(60);
const LONGEST_REST: Duration = Duration::from_millis(20);
/// Tries for a lock before the user is told of the wait: about a second's worth.
const QUIET_TRIES: i32 = 60;

impl Store {
    /// Lays out an empty database. An empty path gives one that is deleted on closing.
    pub fn create(path: &Path) -> Result<Self> {
        Self::lay_out(Self::connect(path)?)
    }

    /// Lays out a database in `folder` that is gone however the program ends.
    pub fn unnamed_in(folder: &Path) -> Result<Self> {
        let file = tempfile::Builder::new().prefix(".ferrotone-").tempfile_in(folder);
        let name = file.map_err(|cause| Error::Io { path: folder.into(), cause })?.into_temp_path();
        let mut store = Self::connect(&Path::new(".").join(&name))?;
        store.db.execute_batch(
            "PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF",
        )?;
        store._name = cfg!(not(unix)).then_some(name);
        Self::lay_out(store)
    }

    fn lay_out(store: Self) -> Result<Self> {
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
        Self::check(Self::connect(&Path::new(".").join(path))?, path)
    }

    pub fn from_bytes(name: &Path, bytes: &[u8]) -> Result<Self> {
        let mut store = Self::connect(Path::new(":memory:"))?;
        if !bytes.is_empty() {
            store.db.deserialize_read_exact(MAIN_DB, bytes, bytes.len(), false)?;
        }
        Self::check(store, name)
    }

    pub fn serialize(&mut self) -> Result<Vec<u8>> {
        Ok(self.db.serialize(MAIN_DB)?.to_vec())
    }

    /// Refuses what is no project of a known format.
    fn check(mut store: Self, path: &Path) -> Result<Self> {
        match store.db.execute_batch("PRAGMA schema_version") {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt) => {
                // Only in this mode does SQLite read a file that is shorter than its header says.
                store.db.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
                store.truncated = true;
            }
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                return Err(Error::Busy);
            }
            _ => {}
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
            FIRST_VERSION..=VERSION => {}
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

    /// Brings the file to this version, as part of a transaction that changes it. The records of
    /// version 1 are valid in version 2, so only the number changes, which keeps older programs
    /// from dropping what they do not know.
    pub(super) fn migrate(&self) -> Result<()> {
        match self.get::<(i64,)>("PRAGMA user_version", [])?.0 {
            VERSION => Ok(()),
            ..VERSION => Ok(self.db.pragma_update(None, "user_version", VERSION)?),
            version => Err(Error::Newer { path: self.db.path().unwrap_or("").into(), version }),
        }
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
        let mut db = Connection::open_with_flags(path, flags)?;
        db.busy_handler(Some(wait_for_lock))?;
        db.set_prepared_statement_cache_capacity(64);
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        Ok(Self {
            db,
            truncated: false,
            is_writing: Cell::new(false),
            packs: RefCell::default(),
            takes: RefCell::default(),
            summaries: RefCell::default(),
            linked: RefCell::default(),
            progress: RefCell::new(Box::new(Unwatched)),
            _name: None,
        })
    }
}

/// SQLite calls this, with its count of earlier tries, for as long as it returns true.
fn wait_for_lock(tries: i32) -> bool {
    thread_local! {
        static BEGAN: Cell<Instant> = Cell::new(Instant::now());
    }
    if tries == 0 {
        BEGAN.set(Instant::now());
    } else if tries == QUIET_TRIES {
        log::info!(
            "waiting up to {} s for another command to finish with the project",
            PATIENCE.as_secs()
        );
    }
    // Most locks are held for one short read.
    thread::sleep(LONGEST_REST.min(Duration::from_millis(1 + tries as u64)));
    BEGAN.get().elapsed() < PATIENCE
}
