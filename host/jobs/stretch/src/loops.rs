//! Finds a sustain loop.

use std::ops::Range;

use ferrotone_audio::Sample;

use crate::settings::SPLICE_PITCHES;
use crate::{Correlator, Result};

/// Places tried for the loop's start, over the first half of the audio.
const STARTS: usize = 16;

/// The frames of a long loop in interleaved `samples` that joins up smoothly, or `None` if they
/// have no steady period or last under a tenth of a second.
///
/// Each place where the correlator finds a valid period is a possible start, and one of the last
/// period's frames is in phase with it. The loop is the pair of these that is most alike.
pub fn find_loop<S: Sample>(
    correlator: &mut Correlator,
    samples: &[S],
    rate: u32,
    channels: usize,
) -> Result<Option<Range<usize>>> {
    let search = correlator.plan(SPLICE_PITCHES, rate, channels)?;
    let span = search.history() + search.reach();
    correlator.room(span, channels)?;
    let frames = samples.len() / channels;
    let at = |frame: usize, length: usize| &samples[frame * channels..][..length * channels];
    let Some(room) = frames.checked_sub(2 * span) else { return Ok(None) };

    let mut best: Option<(f64, Range<usize>)> = None;
    for first in (0..STARTS).map(|index| room / 2 * index / STARTS) {
        let found = correlator.search(at(first, span), channels, &[(search.history(), search)])?[0];
        if !found.valid {
            continue;
        }
        let (start, period) = (first + search.history(), found.frames().ceil() as usize);
        for end in frames - 2 * period..=frames - period {
            let mismatch = mismatch(at(start, period), at(end, period));
            // An equal match that starts later only makes the loop shorter.
            if best.as_ref().is_none_or(|(least, _)| mismatch < *least) {
                best = Some((mismatch, start..end));
            }
        }
    }
    Ok(best.map(|(_, frames)| frames))
}

/// The power of the difference, over that of both.
fn mismatch<S: Sample>(one: &[S], other: &[S]) -> f64 {
    let pairs = one.iter().zip(other).map(|(a, b)| (a.to_f64(), b.to_f64()));
    let (error, power) = pairs.fold((0.0, f64::MIN_POSITIVE), |(error, power), (a, b)| {
        (error + (a - b) * (a - b), power + a * a + b * b)
    });
    error / power
}
