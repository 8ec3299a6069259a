//! A folder of build results keyed by content, safe to share between threads and processes.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

/// In each entry: the digest of its other files, as they were when it was filled.
const CHECKSUM: &str = ".checksum";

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
    ///
    /// An entry whose files have changed since they were made is filled afresh, so callers must
    /// only read it.
    pub fn entry<E: From<CacheError>>(
        &self,
        kind: &str,
        inputs: &[&str],
        fill: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<PathBuf, E> {
        let shelf = self.folder.join(kind);
        let entry = shelf.join(key(inputs));
        if is_intact(&entry) {
            return Ok(entry);
        }
        fs::create_dir_all(&shelf).map_err(CacheError::at(&shelf))?;
        let lock_path = entry.with_extension("lock");
        let lock = File::create(&lock_path).map_err(CacheError::at(&lock_path))?;
        lock.lock().map_err(CacheError::at(&lock_path))?;
        if !is_intact(&entry) {
            let partial = entry.with_extension("partial");
            remove(&entry).map_err(CacheError::at(&entry))?;
            remove(&partial).map_err(CacheError::at(&partial))?;
            fs::create_dir(&partial).map_err(CacheError::at(&partial))?;
            fill(&partial)?;
            let sealed = checksum(&partial).and_then(|sum| fs::write(partial.join(CHECKSUM), sum));
            sealed.map_err(CacheError::at(&partial))?;
            fs::rename(&partial, &entry).map_err(CacheError::at(&entry))?;
        }
        Ok(entry)
    }
}

fn is_intact(entry: &Path) -> bool {
    let stored = fs::read_to_string(entry.join(CHECKSUM));
    stored.is_ok_and(|stored| checksum(entry).is_ok_and(|found| found == stored))
}

/// A digest of the names and contents of all that is below `path`. Hidden files do not count, as
/// file managers leave theirs in any folder that they show.
fn checksum(path: &Path) -> io::Result<String> {
    let mut hash = Sha256::new();
    if path.is_dir() {
        let names = fs::read_dir(path)?.map(|child| Ok(child?.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        for name in names {
            hash.update(name.as_encoded_bytes());
            hash.update(checksum(&path.join(name))?);
        }
    } else {
        io::copy(&mut File::open(path)?, &mut hash)?;
    }
    Ok(format!("{:x}", hash.finalize()))
}

/// Removes whatever is at `path`, if anything.
fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

fn key(inputs: &[&str]) -> String {
    let mut hash = Sha256::new();
    for input in inputs {
        hash.update((input.len() as u64).to_le_bytes());
        hash.update(input);
    }
    format!("{:.24x}", hash.finalize())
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
    fn a_damaged_entry_is_filled_afresh_and_a_sound_one_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, fills) = (Cache::at(folder.path()), AtomicUsize::new(0));
        let fetch = || {
            let fill = |entry: &Path| {
                fills.fetch_add(1, Ordering::Relaxed);
                fs::create_dir(entry.join("inner")).unwrap();
                fs::write(entry.join("inner/result"), "whole").map_err(CacheError::at(entry))
            };
            let entry = cache.entry("kind", &["a"], fill).unwrap();
            assert_eq!(fs::read_to_string(entry.join("inner/result")).unwrap(), "whole");
            entry
        };
        let damages: [fn(&Path) -> io::Result<()>; 7] = [
            |entry| fs::write(entry.join("inner/result"), "who"),
            |entry| fs::write(entry.join("inner/result"), "whale"),
            |entry| fs::remove_file(entry.join("inner/result")),
            |entry| fs::rename(entry.join("inner/result"), entry.join("inner/other")),
            |entry| fs::write(entry.join(CHECKSUM), [0xff; 64]),
            |entry| fs::remove_file(entry.join(CHECKSUM)),
            |entry| fs::remove_dir_all(entry).and_then(|()| fs::write(entry, "")),
        ];
        for damage in damages {
            damage(&fetch()).unwrap();
        }
        fs::write(fetch().join(".DS_Store"), "").unwrap();
        fetch();
        assert_eq!(fills.into_inner(), 1 + damages.len());
    }

    #[test]
    fn the_key_tells_where_one_input_ends() {
        assert_ne!(key(&["ab", "c"]), key(&["a", "bc"]));
    }
}
