//! The targets: for each parser, how to make an input, and what must hold of whatever it accepts.

mod audio;
mod bank;
mod driver;
mod faulty;
mod instrument;
mod labels;
mod liar;
mod midi;
mod packets;
mod project;
mod rows;
mod spec;
mod times;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fastrand::Rng;

pub trait Target {
    /// Makes an input. The same generator gives the same one.
    fn input(&self, random: &mut Rng) -> Vec<u8>;

    /// Reads an input and uses the result. An error is a clean refusal, and a panic is a fault.
    fn run(&self, input: &[u8]) -> Result<()>;
}

type Made = Result<Box<dyn Target>>;

pub struct Entry {
    pub name: &'static str,
    /// The cases of the short run.
    pub usual_cases: u64,
    /// Sets the target up in an empty scratch folder.
    pub make: fn(&Path) -> Made,
}

pub static TARGETS: &[Entry] = &[
    Entry { name: "wav", usual_cases: 1000, make: audio::wav },
    Entry { name: "aiff", usual_cases: 1000, make: audio::aiff },
    Entry { name: "flac", usual_cases: 500, make: audio::flac },
    Entry { name: "ogg", usual_cases: 100, make: audio::ogg },
    Entry { name: "mp3", usual_cases: 200, make: audio::mp3 },
    Entry { name: "opus", usual_cases: 200, make: audio::opus },
    Entry { name: "mp4", usual_cases: 100, make: audio::mp4 },
    Entry { name: "webm", usual_cases: 100, make: audio::webm },
    Entry { name: "caf", usual_cases: 100, make: audio::caf },
    Entry { name: "w64-au", usual_cases: 1000, make: audio::wave64_and_au },
    Entry { name: "labels", usual_cases: 1000, make: labels::labels },
    Entry { name: "time-map", usual_cases: 5000, make: times::maps },
    Entry { name: "times", usual_cases: 10_000, make: times::times },
    Entry { name: "sfz", usual_cases: 1000, make: instrument::sfz },
    Entry { name: "soundfont", usual_cases: 1000, make: instrument::soundfont },
    Entry { name: "midi", usual_cases: 5000, make: midi::midi },
    Entry { name: "bank", usual_cases: 500, make: bank::bank },
    Entry { name: "spec", usual_cases: 1000, make: spec::spec },
    Entry { name: "plan", usual_cases: 12, make: spec::plan },
    Entry { name: "packets", usual_cases: 2000, make: packets::packets },
    Entry { name: "driver", usual_cases: 300, make: driver::driver },
    Entry { name: "project-bytes", usual_cases: 100, make: project::bytes },
    Entry { name: "project-rows", usual_cases: 100, make: project::rows },
];

/// Runs only if it is named.
static FAULTY: Entry = Entry { name: "faulty", usual_cases: 1, make: faulty::faulty };

impl Entry {
    pub fn named(name: &str) -> Result<&'static Self, String> {
        TARGETS.iter().chain([&FAULTY]).find(|entry| entry.name == name).ok_or_else(|| {
            let names = Vec::from_iter(TARGETS.iter().map(|entry| entry.name));
            format!("choose among {}", names.join(", "))
        })
    }
}

/// The files in `FERROTONE_CORPUS` that have one of `extensions` and at most `most_bytes`.
fn corpus(extensions: &[&str], most_bytes: u64) -> Result<Vec<Vec<u8>>> {
    let mut pending = Vec::from_iter(std::env::var_os("FERROTONE_CORPUS").map(PathBuf::from));
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        let metadata = path.metadata().with_context(|| path.display().to_string())?;
        let extension = path.extension().unwrap_or_default();
        if metadata.is_dir() {
            for entry in path.read_dir()? {
                pending.push(entry?.path());
            }
        } else if extensions.iter().any(|&known| extension == known) && metadata.len() <= most_bytes
        {
            files.push(fs::read(path)?);
        }
    }
    // A seed must give the same input in whatever order the disk lists them.
    files.sort();
    Ok(files)
}

/// A failure here must not count as a refusal, so it panics.
fn write(path: &Path, bytes: &[u8]) {
    // A new file each time: truncating an old one makes some file systems flush it.
    let _ = fs::remove_file(path);
    fs::write(path, bytes).expect("the scratch folder has room");
}
