//! The waveforms that an SFZ file names. Only their headers are read here.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ferrotone_audio::{Audio, Reader, Sample};

use super::paths::{Finder, identity};
use super::preprocessor::Place;
use crate::rework::Rework;
use crate::warnings::Warnings;
use crate::waveform::Source;
use crate::{LoopMode, Region, Waveform};

pub const SILENCE: &str = "*silence";
pub const NOISE: &str = "*noise";
/// The harmonics of a generated wave. They all lie under 22 kHz up to the C above middle C.
const HARMONICS: u32 = 40;

pub struct Samples<'a> {
    folder: &'a Path,
    finder: Finder,
    by_spelling: HashMap<Rc<str>, usize>,
    by_path: HashMap<PathBuf, usize>,
    reworked: HashMap<(usize, Rework), usize>,
    pub waveforms: Vec<Waveform>,
}

impl<'a> Samples<'a> {
    pub fn new(folder: &'a Path) -> Self {
        let (by_spelling, by_path, reworked) = Default::default();
        Self {
            folder,
            finder: Finder::default(),
            by_spelling,
            by_path,
            reworked,
            waveforms: Vec::new(),
        }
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

    /// Points `region` at a copy of its waveform that has had `rework`.
    pub fn rework(&mut self, region: &mut Region, rework: Rework) {
        let added = rework.added_frames();
        region.span.end += added;
        if rework.repeats > 0 && region.sample_loop.is_some() {
            region.set_loop(LoopMode::NoLoop, 0..0);
        }
        region.sample_loop = region.sample_loop.take().map(|_| rework.sample_loop());
        let original = region.waveform;
        region.waveform = *self.reworked.entry((original, rework.clone())).or_insert_with(|| {
            let original = self.waveforms[original].clone();
            let mut info = original.info.clone().with_frames(original.frames() + added);
            info.sample_loop = None;
            let name = original.name.clone();
            self.waveforms.push(Waveform {
                name,
                info,
                source: Source::Reworked(original.into(), rework),
            });
            self.waveforms.len() - 1
        });
    }
}

fn open(spelling: &str, path: Option<PathBuf>, place: &Place) -> Result<Waveform, String> {
    if let Some(generate) = generator(spelling) {
        return Ok(Waveform::in_memory(spelling, generate()));
    }
    let path = path.ok_or_else(|| {
        format!("the sample \"{spelling}\" is missing; restore it or correct the path")
    })?;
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

/// What makes the waveform that a name such as `*saw` stands for.
pub fn generator(spelling: &str) -> Option<fn() -> Audio<i16>> {
    Some(match spelling {
        SILENCE => silence,
        NOISE => noise,
        "*sine" => || cycle(|n| u8::from(n == 1).into()),
        "*saw" => || cycle(|n| f64::from(n).recip()),
        "*square" => || cycle(|n| f64::from(n % 2) / f64::from(n)),
        "*tri" | "*triangle" => {
            || cycle(|n| [0.0, 1.0, 0.0, -1.0][n as usize % 4] / f64::from(n * n))
        }
        _ => return None,
    })
}

fn noise() -> Audio<i16> {
    const FRAMES: u32 = 48_000;
    let mut random = fastrand::Rng::with_seed(0);
    let mut audio = Audio::new(FRAMES, 1, (0..FRAMES).map(|_| random.i16(..) / 2).collect());
    audio.info.sample_loop = Some(0..FRAMES.into());
    audio
}

/// One cycle of A4 at full scale, from the levels of its harmonics.
fn cycle(level: fn(u32) -> f64) -> Audio<i16> {
    const FRAMES: u32 = 256;
    let harmonic = |n, frame| level(n) * (TAU * f64::from(n * frame) / f64::from(FRAMES)).sin();
    let sum = |frame| (1..=HARMONICS).map(|n| harmonic(n, frame)).sum::<f64>();
    let values = Vec::from_iter((0..FRAMES).map(sum));
    let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let samples = values.iter().map(|value| (value / peak).convert());
    let mut audio = Audio::new(440 * FRAMES, 1, samples.collect());
    (audio.info.root_note, audio.info.sample_loop) = (Some(69), Some(0..FRAMES.into()));
    audio
}
