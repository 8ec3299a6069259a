//! Finding the gain and the limiter's ceiling that meet a loudness and a true peak.
//!
//! Limiting takes loudness away, and a lossy codec raises peaks. Neither can be foretold closely,
//! so each try is measured, and the next corrects it.

use ferrotone_audio::Loudness;

use super::Delivery;
use super::chain::{Chain, Level};
use crate::error::require;
use crate::{Error, Result};

const USUAL_CEILING: f64 = -1.0;
const MAX_TRIES: u32 = 12;
/// The most gain that is added to make up for limiting. Past that, nothing is left of the sound.
const MAX_MAKE_UP: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Target {
    loudness: Option<f64>,
    true_peak: f64,
    /// The room under the peak, for meters and decoders that differ a little from ours.
    margin: f64,
}

/// A try that met the target.
pub struct Found<T> {
    pub level: Level,
    pub loudness: Loudness,
    pub made: T,
}

impl Target {
    /// Nothing if the delivery leaves the level alone.
    pub fn of(delivery: &Delivery, is_lossy: bool) -> Result<Option<Self>> {
        let Delivery { loudness, true_peak, .. } = *delivery;
        require!(
            loudness.is_none_or(|it| (-60.0..=0.0).contains(&it)),
            "the loudness must be from -60 to 0 LUFS, such as -16"
        );
        require!(
            true_peak.is_none_or(|it| (-40.0..=0.0).contains(&it)),
            "the true peak must be from -40 to 0 dBTP, such as -1"
        );
        let margin = if is_lossy { 0.15 } else { 0.05 };
        let true_peak = true_peak.or(loudness.map(|_| USUAL_CEILING));
        Ok(true_peak.map(|true_peak| Self { loudness, true_peak, margin }))
    }

    /// Calls `attempt`, which measures what a level gives, until that is on target.
    pub fn reach<T>(
        self,
        chain: &Chain,
        mut attempt: impl FnMut(Level) -> Result<(Loudness, T)>,
    ) -> Result<Found<T>> {
        let source = chain.measure(Level::UNITY)?;
        let first_gain = self.shortfall(&source)?;
        let source_peak = source.true_peak.unwrap_or(f64::NEG_INFINITY);
        let mut gain = first_gain;
        let mut ceiling = self.true_peak - 2.0 * self.margin;
        let mut last: Option<(f64, f64)> = None;
        for tries in 1..=MAX_TRIES {
            let level = Level { gain, ceiling: (source_peak + gain > ceiling).then_some(ceiling) };
            let (loudness, made) = attempt(level)?;
            let short = self.shortfall(&loudness)?;
            let over = loudness.true_peak.map_or(-1.0, |peak| peak - self.true_peak + self.margin);
            // Each try is a pass over the song, so the later ones settle for less.
            let tolerance = if tries < 4 { self.margin } else { 0.2 };
            if over <= 0.0 && short.abs() <= tolerance {
                return Ok(Found { level, loudness, made });
            }
            // The loudness that a decibel of gain has been seen to give.
            let seen = last.map(|(was, was_short)| (was_short - short) / (gain - was));
            let slope =
                seen.filter(|it| it.is_finite() && *it > 0.0).unwrap_or(1.0).clamp(0.1, 1.0);
            last = Some((gain, short));
            if over > 0.0 {
                ceiling = ceiling.min(source_peak + gain) - over - self.margin;
            }
            if gain >= first_gain + MAX_MAKE_UP && short > tolerance {
                break;
            }
            gain = (gain + short / slope).min(first_gain + MAX_MAKE_UP);
        }
        Err(Error::Invalid(match self.loudness {
            Some(loudness) => format!(
                "{loudness} LUFS cannot be reached under {} dBTP; ask for a lower loudness",
                self.true_peak
            ),
            None => {
                format!("the codec's peaks stay over {} dBTP; raise its bit rate", self.true_peak)
            }
        }))
    }

    fn shortfall(self, measured: &Loudness) -> Result<f64> {
        let Some(target) = self.loudness else { return Ok(0.0) };
        let why = "the audio is silent or shorter than 0.4s, so it has no loudness to set";
        measured.integrated.map(|it| target - it).ok_or_else(|| Error::Invalid(why.into()))
    }
}
