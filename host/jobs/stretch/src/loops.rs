//! Finds a sustain loop, and keeps one through a stretch.

use std::ops::Range;

use ferrotone_audio::{Audio, Sample};

use crate::settings::SPLICE_PITCHES;
use crate::{Correlator, Result, StretchSettings, Stretcher, Work, cross_fade};

/// Places tried for the loop's start, over the first half of the audio.
const STARTS: usize = 16;
/// For a sound without a period: the seconds that are compared, and that are searched for the end.
const COMPARED_SECONDS: f64 = 0.05;
const SEARCHED_SECONDS: f64 = 0.4;
/// The worst mismatch that still makes a loop. That of noise is near 1.
const WORST_MISMATCH: f64 = 0.75;
/// That of a note which has fallen by 9 dB.
const DECAYED_MISMATCH: f64 = 0.35;
/// The mismatch of two places that hardly differ, in level either.
const CLOSE_MISMATCH: f64 = 0.03;
/// A sound is sustained while its power is at least this share of its highest.
const SUSTAINED: f32 = 0.2;
/// The longest period whose phase a stretched loop's end can make up, and its seam's fade.
const SEAM_SECONDS: f64 = 0.04;
/// The fade of a loop that has nothing before its start to fade into.
const CLICK_SECONDS: f64 = 0.002;

/// The frames of a long loop in interleaved `samples` that joins up smoothly, or `None` if they
/// are silence or noise, or last under a tenth of a second.
///
/// Each place where the correlator finds a valid period is a possible start, and one of the last
/// period's frames is in phase with it. The loop is the pair of these that is most alike. A choir
/// or a pad has no period, so there each start is compared with every frame near the end of the
/// sustained part. So it is too if the audio dies away, and no such pair is alike.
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
    Ok(match best {
        Some((mismatch, frames)) if mismatch < DECAYED_MISMATCH => Some(frames),
        _ => {
            let candidates = best.into_iter().chain(find_in_sustain(samples, rate, channels));
            candidates.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, frames)| frames)
        }
    })
}

/// The best loop between the attack and the release, after its mismatch.
fn find_in_sustain<S: Sample>(
    samples: &[S],
    rate: u32,
    channels: usize,
) -> Option<(f64, Range<usize>)> {
    let audio = Vec::from_iter(samples.iter().map(|sample| sample.convert::<f32>()));
    let compared = (COMPARED_SECONDS * f64::from(rate)) as usize;
    let blocks = audio.chunks_exact(2 * compared.max(1) * channels);
    let powers = Vec::from_iter(blocks.map(|block| block.iter().map(|it| it * it).sum::<f32>()));
    let least = SUSTAINED * powers.iter().copied().fold(0.0, f32::max);
    let first = 2 * compared * powers.iter().position(|&power| power > least)?;
    let frames = 2 * compared * (powers.iter().rposition(|&power| power > least)? + 1) - first;

    let searched = (frames / 4).min((SEARCHED_SECONDS * f64::from(rate)) as usize);
    let last_end = first + Some(frames - compared).filter(|&end| end > frames / 2 + searched)?;
    let loops = (1..=STARTS).map(|index| first + frames / 2 * index / STARTS).map(|start| {
        let ends = last_end - searched..last_end + 1;
        let (mismatch, end) = best_match(&audio, channels, start..start + compared, ends);
        (mismatch, start..end)
    });
    loops.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(mismatch, _)| *mismatch < WORST_MISMATCH)
}

/// Of `places`, the one at which the audio is most like that in `pattern`, after its mismatch.
fn best_match(
    audio: &[f32],
    channels: usize,
    pattern: Range<usize>,
    places: Range<usize>,
) -> (f64, usize) {
    const LANES: usize = 16;
    let pattern = &audio[pattern.start * channels..pattern.end * channels];
    let mismatch = |place: usize| {
        let mut errors = [0.0; LANES];
        let mut powers = [0.0; LANES];
        let other = &audio[place * channels..][..pattern.len()];
        for (a, b) in pattern.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                errors[lane] += (a[lane] - b[lane]) * (a[lane] - b[lane]);
                powers[lane] += a[lane] * a[lane] + b[lane] * b[lane];
            }
        }
        let [error, power] = [errors, powers].map(|lanes| f64::from(lanes.iter().sum::<f32>()));
        (if power > 0.0 { error / power } else { 1.0 }, place)
    };
    places.clone().map(mismatch).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((1.0, places.start))
}

/// The frames for which a loop's seam is cross-faded after a stretch.
pub fn seam_frames(rate: u32, loop_frames: usize) -> usize {
    ((SEAM_SECONDS * f64::from(rate)) as usize).min(loop_frames / 4).max(1)
}

/// The loop nearest `span` whose ends are in phase, with room before it for its seam. `None` means
/// that it should stay: it starts with the audio and is no steady note, so it may keep a rhythm.
pub fn rephase_loop(
    audio: &[f32],
    rate: u32,
    channels: usize,
    span: Range<usize>,
) -> Option<Range<usize>> {
    let seam = seam_frames(rate, span.len());
    let start = span.start.max(seam);
    if span.end < start + 2 * seam {
        return None;
    }
    let fades = span.end - 2 * seam..span.end - seam + 1;
    let (mismatch, fade_start) = best_match(audio, channels, start - seam..start, fades);
    (start == span.start || mismatch < CLOSE_MISMATCH).then_some(start..fade_start + seam)
}

/// Stretches a whole sound, and keeps its loop, as [`rephase_loop`] moves it, with a cross-fade.
pub fn stretch_sound(
    sound: &Audio<f64>,
    settings: &StretchSettings,
    correlator: Correlator,
) -> Result<(Audio<f64>, Work)> {
    let channels = sound.info.channels;
    let mut info = sound.info.clone().with_frames(sound.frames() as u64);
    let source_loop =
        info.sample_loop.take().filter(|span| span.start < span.end.min(sound.frames() as u64));
    let mut result = Audio { info: settings.result_info(&info), samples: Vec::new() };
    let mut stretcher = Stretcher::with_correlator(settings, correlator)?;
    stretcher.process(&sound.samples, &mut result.samples)?;
    let work = stretcher.finish(&mut result.samples)?;
    let Some(source_loop) = source_loop else { return Ok((result, work)) };

    let timing = settings.timing();
    let frames = result.frames();
    let place = |frame| (timing(frame) as usize).min(frames);
    let due = place(source_loop.start)..place(source_loop.end);
    if due.len() < 2 {
        log::warn!("the loop is too short to keep");
        return Ok((result, work));
    }
    let audio = Vec::from_iter(result.samples.iter().map(|sample| sample.convert::<f32>()));
    let Some(Range { start, end }) = rephase_loop(&audio, info.rate, channels, due.clone()) else {
        // The start, played backwards, leads into itself without a click.
        let fade = ((CLICK_SECONDS * f64::from(info.rate)) as usize).min(due.len() / 2);
        let head = result.samples[due.start * channels..][..fade * channels].chunks(channels);
        let lead_in = Vec::from_iter(head.rev().flatten().copied());
        let tail = &mut result.samples[(due.end - fade) * channels..due.end * channels];
        cross_fade(tail, &lead_in, channels, fade);
        result.info.sample_loop = Some(due.start as u64..due.end as u64);
        return Ok((result, work));
    };
    let seam = seam_frames(info.rate, due.len());
    let lead_in = result.samples[(start - seam) * channels..start * channels].to_vec();
    let tail = &mut result.samples[(end - seam) * channels..end * channels];
    cross_fade(tail, &lead_in, channels, seam);
    // A note that is let go plays on from the loop's end, so that must fade back.
    let after = seam.min(frames - end) * channels;
    let mut onward = result.samples[start * channels..][..after].to_vec();
    cross_fade(&mut onward, &result.samples[end * channels..][..after], channels, after / channels);
    result.samples[end * channels..][..after].copy_from_slice(&onward);
    result.info.sample_loop = Some(start as u64..end as u64);
    Ok((result, work))
}

/// The power of the difference, over that of both.
fn mismatch<S: Sample>(one: &[S], other: &[S]) -> f64 {
    let pairs = one.iter().zip(other).map(|(a, b)| (a.to_f64(), b.to_f64()));
    let (error, power) = pairs.fold((0.0, f64::MIN_POSITIVE), |(error, power), (a, b)| {
        (error + (a - b) * (a - b), power + a * a + b * b)
    });
    error / power
}
