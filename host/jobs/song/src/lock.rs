//! The right to record, held as a locked file beside the project.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::{Error, Result};

/// The system unlocks it when its holder dies. A project without a file needs none.
pub(crate) struct Lock(Option<(PathBuf, File)>);

impl Lock {
    /// Nothing if another holder is alive.
    pub fn claim(project: Option<&Path>) -> Result<Option<Self>> {
        let Some(mut path) = project.map(Path::to_owned) else { return Ok(Some(Self(None))) };
        path.as_mut_os_string().push("-recording");
        let refused = |cause| Error::Io { path: path.clone(), cause };
        loop {
            let file = File::options().create(true).append(true).open(&path).map_err(refused)?;
            match file.try_lock() {
                Ok(()) if is_at(&file, &path).map_err(refused)? => {
                    return Ok(Some(Self(Some((path, file)))));
                }
                // Its last holder removed the file between our opening and our locking.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(cause)) => return Err(refused(cause)),
            }
        }
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match Handle::from_path(path) {
        Ok(there) => Ok(there == Handle::from_file(file.try_clone()?)?),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(cause),
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((path, _)) = &self.0 {
            // A file that stays behind is harmless: only the lock on it counts.
            let _ = fs::remove_file(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_was_opened_before_the_lock_changed_hands_is_stale() {
        let folder = tempfile::tempdir().unwrap();
        let (project, path) = (folder.path().join("p"), folder.path().join("p-recording"));
        let first = Lock::claim(Some(&project)).unwrap().unwrap();
        let opened = File::open(&path).unwrap();
        assert!(is_at(&opened, &path).unwrap());
        drop(first);
        assert!(!is_at(&opened, &path).unwrap());
        let _second = Lock::claim(Some(&project)).unwrap().unwrap();
        assert!(!is_at(&opened, &path).unwrap());
        assert!(Lock::claim(Some(&project)).unwrap().is_none());
    }
}
