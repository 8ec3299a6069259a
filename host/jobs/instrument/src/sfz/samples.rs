//! The waveforms that an SFZ file names. Only their headers are read here.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ferrotone_audio::{Audio, Reader, Sample};

use super::paths::{Finder, identity};
use super::preprocessor::Place;
use crate::Waveform;
use crate::warnings::Warnings;
use crate::waveform::Source;

pub const SILENCE: &str = "*silence";
pub const SINE: &str = "*sine";

pub struct Samples<'a> {
    folder: &'a Path,
    finder: Finder,
    by_spelling: HashMap<Rc<str>, usize>,
    by_path: HashMap<PathBuf, usize>,
    pub waveforms: Vec<Waveform>,
}

impl<'a> Samples<'a> {
    pub fn new(folder: &'a Path) -> Self {
        let (by_spelling, by_path) = Default::default();
        Self { folder, finder: Finder::default(), by_spelling, by_path, waveforms: Vec::new() }
    }

    /// The index of a waveform. One that cannot be opened gets a warning now, and is an error only
    /// for a song that plays it.
    pub fn index(&mut self, spelling: &Rc<str>, place: &Place, warnings: &mut Warnings) -> usize {
        if let Some(&known) = self.by_spelling.get(spelling) {
            return known;
        }
        let path = self.finder.find(self.folder, spelling);
        let next = self.waveforms.len();
        let index =
            path.as_ref().map_or(next, |path| *self.by_path.entry(identity(path)).or_insert(next));
        if index == next {
            let waveform = open(spelling, path, place).unwrap_or_else(|message| {
                warnings.problem(place, &message);
                let source = Source::Unreadable { place: place.to_string(), message };
                Waveform { source, ..Waveform::in_memory(&**spelling, silence()) }
            });
            self.waveforms.push(waveform);
        }
        self.by_spelling.insert(spelling.clone(), index);
        index
    }
}

fn open(spelling: &str, path: Option<PathBuf>, place: &Place) -> Result<Waveform, String> {
    let path = match spelling {
        SILENCE => return Ok(Waveform::in_memory(spelling, silence())),
        SINE => return Ok(Waveform::in_memory(spelling, sine())),
        _ => path.ok_or_else(|| {
            format!("the sample \"{spelling}\" is missing; restore it or correct the path")
        })?,
    };
    let info = Reader::open(&path).map_err(|error| error.to_string())?.info().clone();
    Ok(Waveform {
        name: spelling.to_owned(),
        info,
        source: Source::File { path, place: place.to_string() },
    })
}

fn silence() -> Audio<i16> {
    Audio::new(48_000, 1, vec![0; 4])
}

/// One cycle of A4.
fn sine() -> Audio<i16> {
    const FRAMES: u32 = 256;
    let cycle =
        (0..FRAMES).map(|frame| (TAU * f64::from(frame) / f64::from(FRAMES)).sin().convert());
    let mut audio = Audio::new(440 * FRAMES, 1, cycle.collect());
    (audio.info.root_note, audio.info.sample_loop) = (Some(69), Some(0..FRAMES.into()));
    audio
}
