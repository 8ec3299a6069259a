//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

const DATABASE_SIGNATURE: &[u8; 16] = b"SQLite format 3\0";

/// An unbuffered file that takes its name only at [`commit`](Self::commit). Dropped before that,
/// it leaves nothing behind and an older file of that name untouched.
///
/// A symbolic link is followed, and a replaced file's permissions are kept. A device or a named
/// pipe cannot be replaced, so it is written directly. A project is never replaced, as it may
/// hold recordings that cannot be made again.
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    target: PathBuf,
    staging: Staging,
}

#[derive(Debug)]
enum Staging {
    Direct,
    Named(TempPath),
    /// A file without a name, which vanishes even if the process is killed.
    #[cfg(target_os = "linux")]
    Anonymous,
}

impl AtomicFile {
    /// Starts a file that will be called `path`.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            refuse_to_replace(path, existing)?;
            // Renaming would replace a write-protected file, so ask whether we may write to it.
            let file = File::options().write(true).open(path)?;
            if !existing.is_file() {
                return Ok(Self { file, target: path.to_owned(), staging: Staging::Direct });
            }
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = folder_of(&target);
        if !folder.is_dir() {
            let message = "its folder does not exist; create the folder first";
            return Err(io::Error::new(io::ErrorKind::NotFound, message));
        }
        let (file, staging) = stage(folder)?;
        if let Some(existing) = existing {
            // Some file systems, such as FAT, have no permissions to keep.
            let _ = file.set_permissions(existing.permissions());
        }
        Ok(Self { file, target, staging })
    }

    /// Writes a whole file at once.
    pub fn write_whole(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> io::Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(contents.as_ref())?;
        file.commit()
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        let staged = match self.staging {
            Staging::Direct => return Ok(()),
            Staging::Named(path) => path,
            #[cfg(target_os = "linux")]
            Staging::Anonymous => anonymous::link(&self.file, folder_of(&self.target))?,
        };
        // A power cut must not trade the old contents for ones that never reached the disk.
        if self.target.exists() {
            self.file.sync_all()?;
        }
        drop(self.file);
        Ok(staged.persist(&self.target)?)
    }

    /// The file, if it can be read back and rewritten.
    pub(crate) fn seekable(&mut self) -> Option<&mut File> {
        (!matches!(self.staging, Staging::Direct)).then_some(&mut self.file)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn refuse_to_replace(path: &Path, existing: &fs::Metadata) -> io::Result<()> {
    let mut head = [0; DATABASE_SIGNATURE.len()];
    let mut read_head = || File::open(path).and_then(|mut file| file.read_exact(&mut head));
    let what = if existing.is_dir() {
        "a folder"
    } else if existing.is_file() && read_head().is_ok() && head == *DATABASE_SIGNATURE {
        "a project or another database"
    } else {
        return Ok(());
    };
    Err(io::Error::new(
        io::ErrorKind::AlreadyExists,
        format!("that is {what}; choose another name"),
    ))
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

fn staging_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ferrotone-").suffix(".part");
    builder
}

fn stage(folder: &Path) -> io::Result<(File, Staging)> {
    #[cfg(target_os = "linux")]
    if let Some(file) = anonymous::open(folder) {
        return Ok((file, Staging::Anonymous));
    }
    let (file, path) = staging_name().make_in(folder, |path| File::create_new(path))?.into_parts();
    Ok((file, Staging::Named(path)))
}

#[cfg(target_os = "linux")]
mod anonymous {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, PathBuf, TempPath, io, staging_name};

    pub fn open(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, folder: &Path) -> io::Result<TempPath> {
        let link = |path: &Path| {
            Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
        };
        Ok(staging_name().make_in(folder, link)?.into_temp_path())
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}
