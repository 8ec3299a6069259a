//! Which files are read, and where each goes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use ferrotone_audio::{Container, is_standard_stream};

use crate::Error;

/// Each input with its output, and the folder of the outputs if they are stems.
type Plan = (Vec<(PathBuf, PathBuf)>, Option<PathBuf>);

pub fn plan(inputs: &[PathBuf], output: &Path) -> Result<Plan, Error> {
    let refuse =
        |path: &Path, problem: &str| Error::Stem { path: path.into(), problem: problem.into() };
    let inputs = match inputs {
        [] => return Err(Error::Empty),
        [folder] if folder.is_dir() => match audio_files(folder).map_err(folder_error(folder))? {
            files if files.is_empty() => {
                return Err(refuse(folder, "the folder has no audio files; name the stems"));
            }
            files => files,
        },
        [file] => return Ok((vec![(file.clone(), output.into())], None)),
        files => files.to_vec(),
    };
    let names_audio = is_standard_stream(output) || Container::from_extension(output).is_some();
    if output.is_file() || (names_audio && !output.is_dir()) {
        return Err(refuse(output, "stems go into a folder; name one last"));
    }
    let sources =
        HashSet::<_>::from_iter(inputs.iter().filter_map(|path| path.canonicalize().ok()));
    let mut names = HashSet::new();
    let route = |input: PathBuf| {
        let name = input.file_name().filter(|_| !is_standard_stream(&input));
        let mut target = output.join(name.ok_or_else(|| refuse(&input, "a stem must be a file"))?);
        if Container::from_extension(&target).is_some_and(|kind| !kind.is_writable()) {
            target.set_extension("wav");
        }
        // Many file systems ignore case.
        if !names.insert(target.to_string_lossy().to_lowercase()) {
            return Err(refuse(&target, "two stems would be written here; rename one"));
        }
        if target.canonicalize().is_ok_and(|target| sources.contains(&target)) {
            return Err(refuse(&target, "this stem would be overwritten; name another folder"));
        }
        Ok((input, target))
    };
    Ok((inputs.into_iter().map(route).collect::<Result<_, _>>()?, Some(output.into())))
}

/// In the order of their names, with `2` before `10`. Hidden files are left out.
fn audio_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (name, path) = (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
        if !name.starts_with('.') && Container::from_extension(&path).is_some() && !path.is_dir() {
            files.push((with_numbers_padded(&name), path));
        }
    }
    files.sort();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

fn with_numbers_padded(name: &str) -> Vec<u8> {
    const DIGITS: usize = 20;
    let mut padded = Vec::new();
    for run in name.as_bytes().chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            padded.resize(padded.len() + DIGITS.saturating_sub(run.len()), b'0');
        }
        padded.extend(run);
    }
    padded
}

fn folder_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Folder { path: path.into(), cause }
}

pub fn lossy<S: serde::Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

/// A folder that is removed again if it was made here and nothing was left in it.
pub struct NewFolder(Option<PathBuf>);

impl NewFolder {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let is_new = !path.exists();
        fs::create_dir_all(path).map_err(folder_error(path))?;
        Ok(Self(is_new.then(|| path.into())))
    }
}

impl Drop for NewFolder {
    fn drop(&mut self) {
        // This fails, as it should, once the stems are there.
        let _ = self.0.as_ref().map(fs::remove_dir);
    }
}
