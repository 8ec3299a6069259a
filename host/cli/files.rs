//! The files and folders that commands name.

use std::path::Path;

use anyhow::{Context, ensure};

/// Whether two arguments name one existing file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Refuses an `output` that is one of the files it is made from.
pub fn spare_sources(
    output: &Path,
    sources: impl IntoIterator<Item = impl AsRef<Path>>,
) -> anyhow::Result<()> {
    ensure!(
        !sources.into_iter().any(|source| same_file(source.as_ref(), output)),
        "{}: the result would replace its own source; choose another name",
        output.display()
    );
    Ok(())
}

/// Makes a folder for output, unless it is there.
pub fn create_folder(folder: &Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder).with_context(|| {
        format!("cannot create {}; give a folder that you can write", folder.display())
    })
}

/// Makes a folder for the files that `fill` writes, and takes a new one back if it stays empty.
pub fn fill_folder<T>(
    folder: &Path,
    fill: impl FnOnce() -> anyhow::Result<T>,
) -> anyhow::Result<T> {
    let is_new = !folder.exists();
    create_folder(folder)?;
    fill().inspect_err(|_| _ = is_new.then(|| std::fs::remove_dir(folder)))
}
