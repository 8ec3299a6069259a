//! The streaming stretcher.

mod render;
mod source;
mod splices;
mod tempo;

use ferrotone_audio::{Resampler, Sample};
pub use render::cross_fade;
use splices::Splices;
pub use splices::Work;
use tempo::Length;

use crate::settings::check_speed;
use crate::{Correlator, Result, StretchSettings};

/// Input is taken in pieces of about this many samples, which stay in the processor's cache.
const PIECE_SAMPLES: usize = 1 << 15;
/// The denominator of a pitch ratio.
const RATIO_UNIT: u64 = 1 << 24;

/// Stretches a stream of interleaved frames in constant memory.
///
/// The output has exactly the rounded sum of `frames / speed`, starts with the input's first frame
/// and ends with its last, and does not depend on how the input is split into blocks.
pub struct Stretcher<S> {
    splices: Splices<S>,
    /// Present if the pitch changes: the audio is stretched by the pitch ratio and resampled back.
    resampler: Option<Resampler>,
    unshifted: Vec<S>,
    pitch_ratio: f64,
    length: Length,
    channels: usize,
    samples_made: u64,
}

impl<S: Sample> Stretcher<S> {
    /// A stretcher that searches in software.
    pub fn new(settings: &StretchSettings) -> Result<Self> {
        Self::with_correlator(settings, Correlator::software())
    }

    /// A stretcher that searches with `correlator`.
    pub fn with_correlator(settings: &StretchSettings, correlator: Correlator) -> Result<Self> {
        settings.validate()?;
        let StretchSettings { speed, channels, semitones, .. } = *settings;
        let numerator = ((semitones / 12.0).exp2() * RATIO_UNIT as f64).round() as u64;
        let pitch_ratio = numerator as f64 / RATIO_UNIT as f64;
        let resampler = || Resampler::new(numerator, RATIO_UNIT, channels);
        Ok(Self {
            splices: Splices::new(settings, speed / pitch_ratio, correlator)?,
            resampler: (numerator != RATIO_UNIT).then(|| resampler().expect("within two octaves")),
            unshifted: Vec::new(),
            pitch_ratio,
            length: Length::new(speed),
            channels,
            samples_made: 0,
        })
    }

    /// Plays the input that follows at `speed`.
    pub fn set_speed(&mut self, speed: f64) -> Result<()> {
        check_speed(speed)?;
        self.length.change(self.splices.input_frames(), speed);
        self.splices.set_speed(speed / self.pitch_ratio);
        Ok(())
    }

    /// Takes `input`, and appends the output that is ready: all but about the last 50 ms.
    ///
    /// # Panics
    ///
    /// If `input` ends in part of a frame.
    pub fn process(&mut self, input: &[S], output: &mut Vec<S>) -> Result<()> {
        assert!(input.len().is_multiple_of(self.channels), "input must be whole frames");
        let start = output.len();
        for piece in input.chunks(PIECE_SAMPLES.next_multiple_of(self.channels)) {
            match &mut self.resampler {
                None => self.splices.process(piece, output)?,
                Some(resampler) => {
                    self.splices.process(piece, &mut self.unshifted)?;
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
        let Some(mut resampler) = self.resampler else { return self.splices.finish(output) };
        let samples = self.length.of(self.splices.input_frames()) * self.channels as u64;
        let end = output.len() + (samples - self.samples_made) as usize;
        let work = self.splices.finish(&mut self.unshifted)?;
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
