//! The streaming stretcher.

mod bass;
mod engine;
mod render;
mod source;
mod spectral;
mod splices;
mod switcher;
pub(crate) mod tempo;

use std::collections::VecDeque;

use engine::{Engine, Material};
use ferrotone_audio::{Resampler, Sample};
pub use render::cross_fade;
use switcher::Switcher;
use tempo::Length;

use crate::settings::check_speed;
use crate::{Correlator, Method, Result, StretchSettings, Work};

/// Input is taken in pieces of about this many samples, which stay in the processor's cache.
const PIECE_SAMPLES: usize = 1 << 15;
/// How far a pitch ratio may be from the one asked for: a thirty-fifth of a cent.
const RATIO_TOLERANCE: f64 = 1.65e-5;

/// Stretches a stream of interleaved frames in constant memory.
///
/// The output has exactly the rounded sum of `frames / speed`, and does not depend on how the input
/// is split into blocks. By PICOLA, it starts with the input's first frame and ends with its last.
pub struct Stretcher<S> {
    stage: Stage<S>,
    /// Present if the pitch changes: the audio is stretched by the pitch ratio and resampled back.
    resampler: Option<Resampler>,
    unshifted: Vec<S>,
    pitch_ratio: f64,
    /// What is left of the settings' changes of speed: the input frame, and the speed from it on.
    planned: VecDeque<(u64, f64)>,
    length: Length,
    channels: usize,
    frames_taken: u64,
    samples_made: u64,
}

/// What changes the speed.
enum Stage<S> {
    One(Engine<S>),
    Switched(Box<Switcher<S>>),
}

impl<S: Sample> Stage<S> {
    fn process(&mut self, input: &[S], output: &mut Vec<S>) -> Result<()> {
        match self {
            Self::One(engine) => engine.process(input, output),
            Self::Switched(switcher) => switcher.process(input, output),
        }
    }

    fn finish(self, output: &mut Vec<S>) -> Result<Work> {
        match self {
            Self::One(engine) => engine.finish(output),
            Self::Switched(switcher) => switcher.finish(output),
        }
    }
}

impl<S: Sample> Stretcher<S> {
    /// A stretcher that searches in software.
    pub fn new(settings: &StretchSettings) -> Result<Self> {
        Self::with_correlator(settings, Correlator::software())
    }

    /// A stretcher whose PICOLA searches with `correlator`.
    pub fn with_correlator(settings: &StretchSettings, correlator: Correlator) -> Result<Self> {
        settings.validate()?;
        let StretchSettings { speed, channels, semitones, method, .. } = *settings;
        let (over, under) = fraction((semitones / 12.0).exp2());
        let pitch_ratio = over as f64 / under as f64;
        let stage = match method {
            Method::Picola => {
                Stage::One(Engine::picola(settings, speed / pitch_ratio, &correlator)?)
            }
            _ if settings.live => {
                let (material, speed) = (Material::Ensemble, speed / pitch_ratio);
                Stage::One(Engine::new(settings, material, false, speed, &correlator)?)
            }
            _ => Stage::Switched(Switcher::new(settings, speed / pitch_ratio, correlator)?.into()),
        };
        let resampler = || Resampler::short(over, under, channels).expect("within two octaves");
        Ok(Self {
            stage,
            resampler: (over != under).then(resampler),
            unshifted: Vec::new(),
            pitch_ratio,
            planned: settings.changes().collect(),
            length: Length::new(speed),
            channels,
            frames_taken: 0,
            samples_made: 0,
        })
    }

    /// Plays the input that follows at `speed`.
    pub fn set_speed(&mut self, speed: f64) -> Result<()> {
        check_speed(speed)?;
        self.length.change(self.frames_taken, speed);
        match &mut self.stage {
            Stage::One(engine) => engine.set_speed(speed / self.pitch_ratio),
            Stage::Switched(switcher) => switcher.set_speed(speed / self.pitch_ratio),
        }
        Ok(())
    }

    /// Takes `input`, and appends the output that is ready: by PICOLA all but about the last 50 ms,
    /// and by the other methods, which listen ahead, all but about 5 s unless they are
    /// [`live`](StretchSettings::live).
    ///
    /// # Panics
    ///
    /// If `input` ends in part of a frame.
    pub fn process(&mut self, mut input: &[S], output: &mut Vec<S>) -> Result<()> {
        assert!(input.len().is_multiple_of(self.channels), "input must be whole frames");
        let start = output.len();
        while !input.is_empty() {
            while let Some((_, speed)) =
                self.planned.pop_front_if(|(frame, _)| *frame <= self.frames_taken)
            {
                self.set_speed(speed)?;
            }
            let steady =
                self.planned.front().map_or(u64::MAX, |(frame, _)| frame - self.frames_taken);
            let frames = steady.min(input.len().min(PIECE_SAMPLES).div_ceil(self.channels) as u64);
            let (piece, later) = input.split_at(frames as usize * self.channels);
            input = later;
            self.frames_taken += frames;
            match &mut self.resampler {
                None => self.stage.process(piece, output)?,
                Some(resampler) => {
                    self.stage.process(piece, &mut self.unshifted)?;
                    resampler.process(&self.unshifted, output);
                    self.unshifted.clear();
                }
            }
        }
        self.samples_made += (output.len() - start) as u64;
        Ok(())
    }

    /// Appends the rest of the output.
    pub fn finish(mut self, output: &mut Vec<S>) -> Result<Work> {
        let Some(mut resampler) = self.resampler else { return self.stage.finish(output) };
        let samples = self.length.of(self.frames_taken) * self.channels as u64;
        let end = output.len() + (samples - self.samples_made) as usize;
        let work = self.stage.finish(&mut self.unshifted)?;
        // The resampler would fade into silence; holding the last frame keeps the ending's level.
        if let Some(last) = self.unshifted.rchunks(self.channels).next() {
            self.unshifted.extend(last.repeat(HELD_FRAMES));
        }
        resampler.process(&self.unshifted, output);
        resampler.finish(output);
        output.resize(end, S::default());
        Ok(work)
    }
}

/// The simplest fraction near `ratio`. With few phases, the resampler need not blend its filters.
fn fraction(ratio: f64) -> (u64, u64) {
    let nearest = |under: u64| ((ratio * under as f64).round() as u64, under);
    let is_near = |&(over, under): &(u64, u64)| {
        (over as f64 / under as f64 / ratio - 1.0).abs() <= RATIO_TOLERANCE
    };
    (1..).map(nearest).find(is_near).expect("fractions come as near as one likes")
}

/// More than the resampler's filter reaches, at any pitch.
const HELD_FRAMES: usize = 1024;

/// Stretches a whole interleaved sound to exactly `frames` frames, keeping its pitch.
pub fn stretch_to<S: Sample>(
    samples: &[S],
    rate: u32,
    channels: usize,
    frames: u64,
) -> Result<Vec<S>> {
    let length = samples.len().checked_div(channels).unwrap_or(0);
    let mut stretcher =
        Stretcher::new(&StretchSettings::new(rate, channels).fit(length as u64, frames)?)?;
    let mut output = Vec::with_capacity(frames as usize * channels);
    stretcher.process(samples, &mut output)?;
    stretcher.finish(&mut output)?;
    Ok(output)
}
