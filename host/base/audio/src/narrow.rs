//! Audio in the 16 bits that a core holds, turned down if it would clip.

use std::fmt::Display;

use crate::{Audio, Error, Reader, Sample, SampleFormat};

/// A sound in 16 bits. Floats may pass full scale, and are then turned down to fit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Narrowed {
    /// The sound.
    pub audio: Audio<i16>,
    /// The factor that restores its level, which is 1 unless it was turned down or up to fit.
    pub make_up_gain: f64,
}

impl Narrowed {
    /// Reads all that is left in `reader`.
    pub fn read(reader: Reader) -> Result<Self, Error> {
        Ok(match reader.info().format {
            SampleFormat::F32 => Self::from(Audio::<f32>::read(reader)?),
            SampleFormat::F64 => Self::from(Audio::<f64>::read(reader)?),
            _ => Self { audio: Audio::read(reader)?, make_up_gain: 1.0 },
        })
    }

    /// The sound, for a use that cannot restore its level. One that was turned up is turned back.
    /// If the level fell, the `log` gets a warning.
    pub fn into_audio(mut self, name: impl Display) -> Audio<i16> {
        if self.make_up_gain > 1.0 {
            let decibels = 20.0 * self.make_up_gain.log10();
            log::warn!("{name}: turned down by {decibels:.1} dB, as it would clip in 16 bits");
        } else if self.make_up_gain < 1.0 {
            for sample in &mut self.audio.samples {
                *sample = (f64::from(*sample) * self.make_up_gain).round() as i16;
            }
        }
        self.audio
    }
}

impl<S: Sample> From<Audio<S>> for Narrowed {
    fn from(Audio { info, samples }: Audio<S>) -> Self {
        let samples = match bytemuck::try_cast_vec(samples) {
            Ok(samples) => return Self { audio: Audio { info, samples }, make_up_gain: 1.0 },
            Err((_, wider)) => wider,
        };
        let peak = samples.iter().map(|sample| sample.to_f64().abs()).fold(1.0, f64::max);
        let samples = samples.iter().map(|sample| i16::from_f64(sample.to_f64() / peak)).collect();
        Self { audio: Audio { info, samples }, make_up_gain: peak }
    }
}
