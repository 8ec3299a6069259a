//! Project files: damaged as a disk would, or changed row by row with their checksums put right.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use ferrotone_audio::{Audio, SampleFormat, Time};
use ferrotone_song::{
    Destination, Edit, EditOptions, Layer, Levels, Marker, Place, Project, Selection, Song, Sweep,
};
use rusqlite::Connection;

use super::{Made, Target, rows, write};
use crate::mutate::{Mutator, few, in_place, pick};

const RATE: u32 = 8000;
/// A song may rightly last for months, so a case plays only this much at either end.
const MOST_FRAMES: u64 = 5000;

struct Bytes {
    path: PathBuf,
    seed: Vec<u8>,
    /// The offsets that are not padding.
    in_use: Vec<usize>,
    /// The mix at each entry of the history.
    mixes: Vec<Vec<f32>>,
}

pub fn bytes(scratch: &Path) -> Made {
    let (path, project) = compose(scratch)?;
    let seed = settle(&path)?;
    let mix = |entry| {
        project.go_to(entry)?;
        let song = project.song()?;
        play(&project, &song, 0..song.frames(), false)
    };
    let mixes = (1..project.history()?.len() as u64).map(mix).collect::<Result<_>>()?;
    let in_use = (0..seed.len()).filter(|&at| seed[at] != 0).collect();
    Ok(Box::new(Bytes { path: scratch.join("input"), seed, in_use, mixes }))
}

impl Target for Bytes {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        let mut bytes = self.seed.clone();
        for _ in 0..few(random) {
            let at = pick(&self.in_use, random);
            in_place(&mut bytes[at..self.seed.len().min(at + 4)], random);
        }
        if random.u8(..30) == 0 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        bytes
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        exercise(&self.path, input, |audio| {
            assert!(self.mixes.iter().any(|mix| mix == audio), "damaged audio was given out");
        })
    }
}

struct Rows {
    path: PathBuf,
    /// The second has a recording that was cut short.
    seeds: [Vec<u8>; 2],
    mutator: Mutator,
}

pub fn rows(scratch: &Path) -> Made {
    let (path, project) = compose(scratch)?;
    let finished = settle(&path)?;
    let destination = Destination { track: 0, layer: Layer::NextFree, at: 200, channels: 1 };
    let mut recording = project.record(&[destination], RATE, SampleFormat::I16, &options())?;
    recording.write(0, &[99i16; 300]);
    recording.commit()?;
    let seeds = [finished, settle(&path)?];
    let mutator = Mutator::new(vec![(0..=255).collect()], Vec::new(), "\0|\x01|\x7f");
    Ok(Box::new(Rows { path: scratch.join("input"), seeds, mutator }))
}

impl Target for Rows {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        write(&self.path, &self.seeds[usize::from(random.u8(..4) == 0)]);
        rows::change(&self.path, &self.mutator, random).expect("the seed is a sound database");
        std::fs::read(&self.path).expect("it has just been written")
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        exercise(&self.path, input, |_| ())
    }
}

/// A small project that has rows in every table but `recordings`, and every kind of node.
fn compose(scratch: &Path) -> Result<(PathBuf, Project)> {
    let (path, take) = (scratch.join("seed"), scratch.join("take.wav"));
    let project = Project::create(&path, None)?;
    for (track, channels) in [(0, 1), (1, 2)] {
        Audio::new(RATE, channels, Vec::from_iter(1..=600i16)).save(&take)?;
        project.import(&[&take], Some(track), Time::ZERO)?;
    }
    let (mix, gain) = (Edit::Mix(Place::Caret(100)), Edit::Gain(20..90, -3.0));
    let mut levels = Levels::default();
    (levels.gain, levels.pan) = (Some(-6.0), Some(0.5));
    project.automate(&[0], &Place::Area(100..300), &levels)?;
    project.mark(Marker::new("verse", 40..500))?;
    project.set_groups(&[vec![0, 1]])?;
    for edit in [Edit::Cut(150..220), mix, gain, Edit::Reverse(50..400)] {
        project.edit(&edit, &options())?;
    }
    project.build_bridges()?;
    Ok((path, project))
}

/// The file's bytes, without any trace of the time at which it was made.
fn settle(path: &Path) -> Result<Vec<u8>> {
    Connection::open(path)?.execute_batch("UPDATE history SET time = 1; VACUUM")?;
    Ok(std::fs::read(path)?)
}

fn options() -> EditOptions {
    let mut options = EditOptions::default();
    options.fade = Time::Frames(10);
    options
}

/// Tries every kind of call, whichever of them fail. The file is accepted if it plays.
fn exercise(path: &Path, input: &[u8], check_audio: impl Fn(&[f32])) -> Result<()> {
    write(path, input);
    let project = Project::open(path)?;
    let _ = (project.check(), project.takes(), project.history(), project.clipboard());
    let played = project.song().map(|song| {
        let (frames, first) = (song.frames(), &song.tracks[0]);
        let start = 0..frames.min(MOST_FRAMES);
        let _ = (project.peaks(first, 0..frames, 20), project.peaks(first, start.clone(), 100));
        let _ = project.regions(first, 0..frames, 0);
        let _ = play(&project, &song, frames.saturating_sub(MOST_FRAMES)..frames, true);
        play(&project, &song, start, false).map(|audio| check_audio(&audio))
    });
    for edit in [Edit::Insert(Place::Caret(300)), Edit::Cut(5..60)] {
        let _ = project.edit(&edit, &options());
    }
    let _ = project.undo_tracks(&[0, 1]);
    let _ = (project.build_bridges(), project.undo(), project.redo());
    let _ = project.garbage(Sweep::History).and_then(|garbage| project.collect(&garbage));
    played?
}

fn play(project: &Project, song: &Song, range: Range<u64>, salvage: bool) -> Result<Vec<f32>> {
    let mut selection = Selection::default();
    (selection.range, selection.salvage) = (Some(range), salvage);
    Ok(project.stream(song, &selection)?.read_to_end()?)
}
