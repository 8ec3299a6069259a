//! The sizes that a spec gives its correlator, and which searches fit them.

use std::ops::RangeInclusive;

use super::{HEADROOM_BITS, MAX_DECIMATION, SHORTEST_LAG, Search};
use crate::spec::{power_of_two, within};
use crate::{CoreSpec, SpecError};

const MAX_LANES: usize = 16;
const BUFFER_WORDS: RangeInclusive<usize> = 512..=2048;
/// Words that the lanes read, and the filter writes, past the lag in hand.
const BUFFER_MARGIN: usize = 64;
/// Every core can hold this many frames once they are decimated: two periods at 192 kHz.
const LONGEST_WINDOW: usize = 8192;

/// What a spec implies for its correlator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The search of the spec's whole pitch range, at its sample rate.
    pub full_search: Search,
    /// Words in each of the two sample buffers; a power of two.
    pub buffer_words: usize,
    /// The greatest decimation for which there are taps.
    pub max_decimation: usize,
    sample_rate: u32,
}

impl Sizes {
    /// Frames of a fine window that every lag covers before any goes on.
    pub const CHUNK: usize = 64;

    /// Derives the sizes.
    pub fn of(spec: &CoreSpec) -> Self {
        let pitches = spec.min_pitch..=spec.max_pitch;
        let full_search = Search::covering(pitches, spec.sample_rate, spec.decimation);
        let buffer_words = words_for(&full_search).next_power_of_two().max(*BUFFER_WORDS.start());
        let max_decimation = match spec.board {
            Some(_) => (4 * spec.decimation).max(LONGEST_WINDOW / buffer_words),
            None => MAX_DECIMATION,
        };
        Self { full_search, buffer_words, max_decimation, sample_rate: spec.sample_rate }
    }

    /// Bits in a coarse lag.
    pub fn lag_bits(&self) -> u32 {
        self.buffer_words.ilog2()
    }

    /// Bits in a period's whole frames.
    pub fn period_bits(&self) -> u32 {
        self.lag_bits() + self.max_decimation.ilog2()
    }

    /// Bits in a lane's sum of squared differences.
    pub fn lane_bits(&self) -> u32 {
        2 * (i16::BITS - HEADROOM_BITS) + self.lag_bits()
    }

    /// The longest coarse lag.
    pub fn max_lag(&self) -> usize {
        self.buffer_words - BUFFER_MARGIN
    }

    /// Whether the correlator can run `search`.
    pub fn holds(&self, search: &Search) -> bool {
        search.decimation.is_power_of_two()
            && search.decimation <= self.max_decimation
            && (SHORTEST_LAG..=search.max_lag).contains(&search.min_lag)
            && words_for(search) <= self.buffer_words
    }

    /// The search for `pitches` in audio at `rate`, if one fits. Its decimation is the spec's,
    /// scaled with the rate, or the least above that at which it fits.
    pub fn search(&self, pitches: RangeInclusive<u32>, rate: u32) -> Option<Search> {
        let scale = f64::from(rate) / f64::from(self.sample_rate);
        let least = (self.full_search.decimation as f64 * scale).log2().round() as u32;
        (least.min(self.max_decimation.ilog2())..=self.max_decimation.ilog2())
            .map(|octaves| Search::covering(pitches.clone(), rate, 1 << octaves))
            .find(|search| self.holds(search))
    }
}

/// A buffer must hold the longest lag, and there is one sum for every two of its words.
fn words_for(search: &Search) -> usize {
    (search.max_lag + BUFFER_MARGIN).max(2 * (search.max_lag - search.min_lag + 1))
}

/// Checks the spec's correlator and splicer keys.
pub(crate) fn validate(spec: &CoreSpec) -> Result<(), SpecError> {
    let CoreSpec { decimation, min_pitch, sample_rate, .. } = *spec;
    if spec.splicer && spec.lanes == 0 {
        return Err(SpecError::new(
            "the splicer needs the correlator; with lanes = 0, set splicer = false",
        ));
    }
    within("lanes", spec.lanes as u64, 0, MAX_LANES as u64)?;
    power_of_two("decimation", decimation as u64, 1, MAX_DECIMATION as u64 / 4)?;
    within("min_pitch", min_pitch.into(), 20, 1000)?;
    within("max_pitch", spec.max_pitch.into(), min_pitch.into(), 4000)?;
    let words = |min_pitch| {
        let max_pitch = spec.max_pitch.max(min_pitch);
        words_for(&Search::covering(min_pitch..=max_pitch, sample_rate, decimation))
    };
    let most = *BUFFER_WORDS.end();
    match (min_pitch..).find(|&pitch| words(pitch) <= most) {
        Some(nearest) if nearest != min_pitch => Err(SpecError::new(format!(
            "min_pitch = {min_pitch} at decimation = {decimation} needs {} words of correlator \
             buffer, and the limit is {most}; try min_pitch = {nearest}",
            words(min_pitch)
        ))),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BOARDS;

    #[test]
    fn standard_cores_choose_the_same_searches_at_every_common_rate() {
        let software = Sizes::of(&CoreSpec::software());
        for rate in [8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000] {
            for sizes in BOARDS.map(|board| Sizes::of(&CoreSpec::for_board(board))) {
                let search = sizes.search(40..=100, rate);
                assert!(search.is_some() && search == software.search(40..=100, rate), "{rate}");
            }
        }
        let search = software.search(50..=250, 44_100).unwrap();
        assert_eq!((search.decimation, search.min_lag, search.max_lag), (4, 44, 221));
    }

    #[test]
    fn a_range_that_is_too_long_is_refused_with_one_that_fits() {
        let error = CoreSpec::from_toml("decimation = 1\nmin_pitch = 30", None).unwrap_err();
        assert!(error.to_string().ends_with("try min_pitch = 44"), "{error}");
        assert!(CoreSpec::from_toml("decimation = 1\nmin_pitch = 44", None).is_ok());
    }
}
