//! One method at work on one stretch of audio.

use ferrotone_audio::Sample;
use ferrotone_dsp::Resolution;

use super::spectral::Spectral;
use super::splices::Splices;
use crate::{Correlator, Method, Result, StretchSettings, Work};

/// What a passage holds, as far as the choice of method goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Material {
    /// Speech, or one note at a time.
    Solo,
    /// Chords or drums.
    Ensemble,
}

pub enum Engine<S> {
    Picola(Box<Splices<S>>),
    Spectral(Box<Spectral>),
}

impl<S: Sample> Engine<S> {
    /// The engine that `settings` have for `material`. Its window is longest if that `is_held`.
    pub fn new(
        settings: &StretchSettings,
        material: Material,
        is_held: bool,
        speed: f64,
        correlator: &Correlator,
    ) -> Result<Self> {
        let spectral =
            |resolution| Ok(Self::Spectral(Spectral::new(settings, speed, resolution).into()));
        match (settings.method, material) {
            (Method::Auto | Method::Spectral, Material::Ensemble) => {
                spectral(if is_held { Resolution::Held } else { Resolution::Mix })
            }
            (method, _) if method == Method::Spectral || settings.shifts_formants_back() => {
                spectral(Resolution::Voice)
            }
            _ => Self::picola(settings, speed, correlator),
        }
    }

    pub fn picola(settings: &StretchSettings, speed: f64, correlator: &Correlator) -> Result<Self> {
        Ok(Self::Picola(Splices::new(settings, speed, correlator.clone())?.into()))
    }

    pub fn set_speed(&mut self, speed: f64) {
        match self {
            Self::Picola(splices) => splices.set_speed(speed),
            Self::Spectral(spectral) => spectral.set_speed(speed),
        }
    }

    pub fn process(&mut self, input: &[S], output: &mut Vec<S>) -> Result<()> {
        match self {
            _ if input.is_empty() => {}
            Self::Picola(splices) => splices.process(input, output)?,
            Self::Spectral(spectral) => spectral.process(input, output),
        }
        Ok(())
    }

    pub fn finish(self, output: &mut Vec<S>) -> Result<Work> {
        match self {
            Self::Picola(splices) => splices.finish(output),
            Self::Spectral(spectral) => Ok(spectral.finish(output)),
        }
    }
}
