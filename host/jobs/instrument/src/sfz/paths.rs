//! Finding files by paths that were written on another system.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_8, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::limits::MAX_PATH_DEPTH;

/// Remembers each folder that it has had to list.
#[derive(Default)]
pub struct Finder {
    listings: HashMap<PathBuf, Listing>,
}

impl Finder {
    /// The plain file that `spelling` names from `folder`, with either kind of slash, in any
    /// letter case and in any Unicode normal form. An exact match wins.
    pub fn find(&mut self, folder: &Path, spelling: &str) -> Option<PathBuf> {
        let spelling = spelling.replace('\\', "/");
        let exact = folder.join(&spelling);
        if exact.is_file() {
            return Some(exact);
        }
        let mut path = folder.to_owned();
        for (depth, part) in spelling.split('/').filter(|part| !part.is_empty()).enumerate() {
            if depth > MAX_PATH_DEPTH {
                return None;
            }
            let name =
                if path.join(part).exists() { part.into() } else { self.look_up(&path, part)? };
            path.push(name);
        }
        path.is_file().then_some(path)
    }

    fn look_up(&mut self, folder: &Path, name: &str) -> Option<OsString> {
        let listing = self.listings.entry(identity(folder)).or_insert_with(|| list(folder));
        listing.get(&folded(name))?.clone()
    }
}

/// A folder's names by their [`folded`] spellings; `None` where a spelling could mean several.
type Listing = HashMap<String, Option<OsString>>;

fn list(folder: &Path) -> Listing {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name()));
    // Among names that differ only in case, the choice must not depend on the disk's order.
    names.sort();
    let mut listing = Listing::new();
    for name in names {
        let text = String::from_iter(name.to_string_lossy().nfc());
        if !text.is_ascii() {
            // How the name reads in an SFZ file that was saved as Windows-1252.
            let garbled = folded(&UTF_8.decode(&WINDOWS_1252.encode(&text).0).0);
            listing.entry(garbled).and_modify(|known| *known = None).or_insert(Some(name.clone()));
        }
        listing.insert(folded(&text), Some(name));
    }
    listing
}

fn folded(name: &str) -> String {
    name.to_lowercase().nfc().collect()
}

/// What is the same for every spelling of a path.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The folder that holds `file`. It is never empty, so that no path in it reads as `-`.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
