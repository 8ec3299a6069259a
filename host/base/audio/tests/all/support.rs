use std::path::PathBuf;
use std::process::Command;

use ferrotone_audio::{Audio, Error, Sample};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn names(&self) -> Vec<std::ffi::OsString> {
        self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn load<S: Sample>(&self, bytes: &[u8]) -> Result<Audio<S>, Error> {
        // A new file each time: truncating an old one makes some file systems flush it.
        let _ = std::fs::remove_file(self.path("input"));
        std::fs::write(self.path("input"), bytes).unwrap();
        Audio::load(self.path("input"))
    }

    /// Runs another program in the folder, and returns its standard output.
    pub fn run(&self, line: &str) -> Vec<u8> {
        let words = Vec::from_iter(line.split_whitespace());
        let output = Command::new(words[0]).args(&words[1..]).current_dir(self.0.path()).output();
        let output = output.unwrap_or_else(|error| panic!("{line}: {error}"));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// A short file of each kind that we read, as other programs and we write it.
    pub fn specimens(&self) -> Vec<(&'static str, Vec<u8>)> {
        let mut audio = music(2, 6000);
        (audio.info.root_note, audio.info.sample_loop) = (Some(57), Some(10..900));
        for name in ["a.wav", "a.aiff", "a.flac"] {
            audio.save(self.path(name)).unwrap();
        }
        self.run("ffmpeg -i a.wav a.mp3 a.ogg -rf64 always -c:a pcm_f32le rf64.wav");
        ["a.wav", "rf64.wav", "a.aiff", "a.flac", "a.ogg", "a.mp3"]
            .map(|name| (name, self.read(name)))
            .into()
    }
}

/// A different tone in each channel, with noise in the low bits.
pub fn music(channels: usize, frames: usize) -> Audio<i16> {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |index: usize| {
        let angle = (index / channels * (2 + index % channels)) as f64 * 0.02;
        (15_000.0 * angle.sin()) as i16 + random.i16(-20..20)
    };
    Audio::new(44_100, channels, (0..channels * frames).map(sample).collect())
}
