//! A folder of build results keyed by content, safe to share between threads and processes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

/// A file or folder of the cache that could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("cannot use {}: {cause}; set FERROTONE_CACHE to a folder that you can write", path.display())]
pub struct CacheError {
    path: PathBuf,
    cause: io::Error,
}

impl CacheError {
    /// For `map_err`: blames `path`.
    pub fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

/// Where build results are kept. Deleting the folder loses nothing but time.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// `FERROTONE_CACHE`, or else `ferrotone` in the user's cache folder.
    pub fn from_environment() -> Self {
        let variable = |name| env::var_os(name).filter(|text| !text.is_empty()).map(PathBuf::from);
        let below_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        Self::at(variable("FERROTONE_CACHE").unwrap_or_else(|| {
            variable("XDG_CACHE_HOME")
                .or_else(|| variable("LOCALAPPDATA"))
                .or_else(|| Some(env::home_dir()?.join(below_home)))
                .unwrap_or_else(env::temp_dir)
                .join("ferrotone")
        }))
    }

    /// A cache in `folder`, which is created when first needed.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        // Tools run inside an entry, where a relative path would lead elsewhere.
        Self { folder: std::path::absolute(&folder).unwrap_or(folder) }
    }

    /// The cache's folder, as an absolute path.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The folder that holds the result for `inputs`, which `fill` makes if it is not there yet.
    ///
    /// An entry appears whole or not at all. Of several callers that want the same one, the first
    /// fills it while the others wait. What a failed `fill` wrote stays until the next attempt, so
    /// that its error can point to a log.
    pub fn entry<E: From<CacheError>>(
        &self,
        kind: &str,
        inputs: &[&str],
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<PathBuf, E> {
        let shelf = self.folder.join(kind);
        let entry = shelf.join(key(inputs));
        if entry.is_dir() {
            return Ok(entry);
        }
        fs::create_dir_all(&shelf).map_err(CacheError::at(&shelf))?;
        let lock_path = entry.with_extension("lock");
        let lock = File::create(&lock_path).map_err(CacheError::at(&lock_path))?;
        lock.lock().map_err(CacheError::at(&lock_path))?;
        if !entry.is_dir() {
            let partial = entry.with_extension("partial");
            if partial.exists() {
                fs::remove_dir_all(&partial).map_err(CacheError::at(&partial))?;
            }
            fs::create_dir(&partial).map_err(CacheError::at(&partial))?;
            fill(&partial)?;
            fs::rename(&partial, &entry).map_err(CacheError::at(&entry))?;
        }
        Ok(entry)
    }
}

fn key(inputs: &[&str]) -> String {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update((input.len() as u64).to_le_bytes());
        hash.update(input);
    }
    hash.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn concurrent_callers_fill_an_entry_once() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, fills) = (Cache::at(folder.path()), AtomicUsize::new(0));
        let fill = |entry: &Path| {
            fills.fetch_add(1, Ordering::Relaxed);
            std::thread::sleep(std::time::Duration::from_millis(20));
            fs::write(entry.join("result"), "done").map_err(CacheError::at(entry))
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| {
                    assert!(cache.entry("kind", &["a"], fill).unwrap().join("result").exists());
                });
            }
        });
        assert_eq!(fills.into_inner(), 1);
    }

    #[test]
    fn a_failed_fill_leaves_no_entry() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::at(folder.path());
        let failed = cache.entry("kind", &["a"], |entry| {
            fs::write(entry.join("half"), "").unwrap();
            Err(CacheError::at(entry)(io::ErrorKind::Other.into()))
        });
        assert!(failed.is_err());
        let entry = cache.entry::<CacheError>("kind", &["a"], |_| Ok(())).unwrap();
        assert!(!entry.join("half").exists());
    }

    #[test]
    fn the_key_tells_where_one_input_ends() {
        assert_ne!(key(&["ab", "c"]), key(&["a", "bc"]));
    }
}
