use std::path::PathBuf;

use ferrotone_audio::Audio;
use ferrotone_instrument::{Error, Instrument};

/// A folder that holds `a.wav`, 1000 frames; and `Soft Layer/G#1.flac`, with a root and a loop.
pub struct Library(tempfile::TempDir);

impl Library {
    pub fn new() -> Self {
        let library = Self(tempfile::tempdir().unwrap());
        let mut audio = Audio::new(44_100, 1, Vec::from_iter(0..1000i16));
        audio.save(library.path("a.wav")).unwrap();
        (audio.info.root_note, audio.info.root_cents) = (Some(32), 25.0);
        audio.info.sample_loop = Some(100..200);
        std::fs::create_dir(library.path("Soft Layer")).unwrap();
        audio.save(library.path("Soft Layer/G#1.flac")).unwrap();
        library
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        // A new file each time: truncating an old one makes some file systems flush it.
        let _ = std::fs::remove_file(self.path(name));
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn open(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Instrument, Error> {
        self.write(name, contents);
        Instrument::open(self.path(name))
    }
}

/// An instrument that must load without a warning.
pub fn sfz(text: &str) -> Instrument {
    let instrument = Library::new().open("x.sfz", text).unwrap();
    assert_eq!(instrument.warnings, [""; 0]);
    instrument
}

#[track_caller]
pub fn assert_near<const N: usize>(actual: [f64; N], expected: [f64; N]) {
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-3 * b.abs().max(0.01);
    assert!(actual.iter().zip(&expected).all(near), "{actual:?} is not {expected:?}");
}

pub fn decibels(gain: f64) -> f64 {
    20.0 * gain.log10()
}
