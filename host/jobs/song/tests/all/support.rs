//! A project in a scratch folder, and audio to put in it.

use std::ops::Deref;
use std::path::PathBuf;

use ferrotone_audio::{Audio, Sample, SampleFormat, Time};
use ferrotone_song::{EditOptions, Project, Result, Selection, TrackSettings};

pub const RATE: u32 = 44_100;

pub struct Studio {
    project: Project,
    /// The rate of the files that it makes.
    rate: u32,
    folder: tempfile::TempDir,
}

impl Studio {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            project: Project::create(folder.path().join("p.ferro"), None).unwrap(),
            rate: RATE,
            folder,
        }
    }

    /// A project with mono `samples` on its first track.
    pub fn with<S: Sample>(samples: &[S]) -> Self {
        Self::at(RATE, samples)
    }

    pub fn at<S: Sample>(rate: u32, samples: &[S]) -> Self {
        let studio = Self { rate, ..Self::new() };
        studio.add(0, 1, samples);
        studio
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn file(&self) -> PathBuf {
        self.path("p.ferro")
    }

    pub fn open_again(&mut self) {
        self.project = Project::open(self.file()).unwrap();
    }

    pub fn wav<S: Sample>(&self, channels: usize, samples: &[S]) -> PathBuf {
        Audio::new(self.rate, channels, samples.to_vec()).save(self.path("in.wav")).unwrap();
        self.path("in.wav")
    }

    pub fn add<S: Sample>(&self, track: usize, channels: usize, samples: &[S]) {
        self.import(&[self.wav(channels, samples)], Some(track), Time::ZERO).unwrap();
    }

    pub fn add_as(&self, track: usize, format: SampleFormat, samples: &[f64]) {
        let mut audio = Audio::new(self.rate, 1, samples.to_vec());
        audio.info.format = format;
        audio.save(self.path("in.wav")).unwrap();
        self.import(&[self.path("in.wav")], Some(track), Time::ZERO).unwrap();
    }

    /// Changes the file behind the library's back.
    pub fn tamper(&mut self, sql: &str) {
        rusqlite::Connection::open(self.file()).unwrap().execute_batch(sql).unwrap();
        self.open_again();
    }
}

impl Deref for Studio {
    type Target = Project;

    fn deref(&self) -> &Project {
        &self.project
    }
}

pub fn track<S: Sample>(project: &Project, index: usize) -> Vec<S> {
    let song = project.song().unwrap();
    match song.tracks[index].frames() {
        0 => Vec::new(),
        _ => project.stream(&song, &Selection::track(index)).unwrap().read_to_end().unwrap(),
    }
}

pub fn mix<S: Sample>(project: &Project, selection: &Selection) -> Vec<S> {
    project.stream(&project.song().unwrap(), selection).unwrap().read_to_end().unwrap()
}

pub fn set(studio: &Studio, track: usize, change: impl FnOnce(&mut TrackSettings)) {
    let mut settings = TrackSettings::default();
    change(&mut settings);
    studio.set_tracks(&[track], &settings).unwrap();
}

/// The message of a call that must fail.
#[track_caller]
pub fn refusal<T>(result: Result<T>) -> String {
    result.err().expect("a refusal").to_string()
}

pub fn noise(seed: u64, samples: usize) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..samples).map(|_| random.i16(..)).collect()
}

pub fn fade(frames: u64) -> EditOptions {
    let mut options = EditOptions::default();
    options.fade = Time::Frames(frames);
    options
}

pub fn on(track: usize, frames: u64) -> EditOptions {
    let mut options = fade(frames);
    options.tracks = vec![track];
    options
}

/// How many random cases to run: `usual`, unless the variable `name` says otherwise.
pub fn cases(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |count| count.parse().unwrap())
}

/// Noise where `pattern` has a `#`, and a faint hiss where it has a `.`, each for a tenth of a second.
pub fn speech(seed: u64, pattern: &str) -> Vec<i16> {
    let tenth = RATE as usize / 10;
    let samples = noise(seed, pattern.len() * tenth).into_iter().enumerate();
    samples
        .map(|(at, it)| it / if pattern.as_bytes()[at / tenth] == b'#' { 4 } else { 2000 })
        .collect()
}

pub fn seconds(seconds: f64) -> u64 {
    (seconds * f64::from(RATE)).round() as u64
}

/// Each marker's name, start and end.
pub fn markers(project: &Project) -> Vec<(String, u64, u64)> {
    let markers = project.song().unwrap().markers.into_iter();
    markers.map(|marker| (marker.name, marker.span.start, marker.span.end)).collect()
}
