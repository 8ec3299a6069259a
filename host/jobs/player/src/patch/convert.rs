//! Converting one waveform: fewer channels, another rate, a shorter length.

use std::ops::Range;

use ferrotone_audio::{Audio, AudioInfo, Resampler};
use ferrotone_instrument::{LoopMode, Region, Trigger};

use crate::Result;

/// Frames at the new rate by which a final loop is moved on, into audio that already repeats.
const LOOP_MARGIN: u64 = 32;
/// The same for a conversion to the output's rate, at the lower rate: more than the filter reaches.
const CLEAN_LOOP_MARGIN: u64 = 96;
/// The share of a shortened waveform over which it fades out.
const FADE_SHARE: usize = 4;

/// What waveforms are held to.
#[derive(Clone, Copy)]
pub struct Limits {
    pub rate: Option<u32>,
    /// Whether lower rates are raised to `rate` too.
    pub raise_rate: bool,
    /// The rate at which they will play, if they are to be converted for it.
    pub output_rate: Option<u32>,
    pub channels: usize,
    pub seconds: Option<f64>,
}

/// How one waveform meets the limits.
pub struct Recipe {
    pub channels: usize,
    pub rate: u32,
    source_rate: u32,
    /// The source's frames that are kept, and whether that cuts off any that would be heard.
    kept: u64,
    shortened: bool,
    /// The loop that stays exact: it is a whole number of frames both before and after.
    sample_loop: Option<Range<u64>>,
    /// Every `from` frames become `to`.
    from: u64,
    to: u64,
    /// It is converted for its sound's sake, so it is turned down and not clipped.
    is_clean: bool,
}

impl Recipe {
    /// `regions` are all that play the waveform.
    pub fn new(info: &AudioInfo, regions: &[&Region], limits: &Limits) -> Self {
        let loops = || regions.iter().filter_map(|region| region.sample_loop.clone());
        let heard = regions.iter().map(|region| heard_until(region)).max().unwrap_or(0);
        let allowed = limits.seconds.map_or(heard, |most| (most * f64::from(info.rate)) as u64);
        let latest_start = regions.iter().map(|region| region.span.start + 1);
        let needed = loops().map(|span| span.end).chain(latest_start).max().unwrap_or(0);
        let kept = allowed.max(needed).min(heard);
        let sample_loop = loops().min_by_key(|span| span.end - span.start);
        // Only one loop stays exact.
        let output_rate = limits.output_rate.filter(|_| loops().all(|it| Some(it) == sample_loop));
        let rate = match (limits.rate, output_rate) {
            (Some(rate), _) if limits.raise_rate || rate < info.rate => rate,
            (_, Some(rate)) => clean_rate(info.rate, rate, sample_loop.as_ref()),
            _ => info.rate,
        };
        let (from, to) = match &sample_loop {
            Some(Range { start, end }) => {
                (end - start, scale(end - start, rate.into(), info.rate.into()).max(1))
            }
            None => (info.rate.into(), rate.into()),
        };
        let channels = info.channels.min(limits.channels);
        let (source_rate, shortened) = (info.rate, kept < heard);
        Self {
            channels,
            rate,
            source_rate,
            kept,
            shortened,
            sample_loop,
            from,
            to,
            is_clean: output_rate.is_some(),
        }
    }

    pub fn exact_rate(&self) -> f64 {
        f64::from(self.source_rate) * self.to as f64 / self.from as f64
    }

    pub fn frames(&self) -> u64 {
        let loop_end = self.sample_loop.as_ref().map_or(0, |span| self.move_loop(span).end);
        self.move_frame(self.kept).max(loop_end).max(1)
    }

    /// Points a region at the same audio in the new waveform.
    pub fn move_region(&self, region: &mut Region) {
        let frames = self.frames();
        region.sample_loop = region.sample_loop.as_ref().map(|span| {
            let moved = self.move_loop(span);
            moved.start.min(frames - 1)..moved.end.min(frames)
        });
        let start = self.move_frame(region.span.start).min(frames - 1);
        let end = match region.span.end >= self.kept {
            true => frames,
            false => self.move_frame(region.span.end),
        };
        let loop_end = region.sample_loop.as_ref().map_or(0, |span| span.end);
        region.span = start..end.max(loop_end).max(start + 1);
    }

    /// Also returns the gain that restores its level. Unless it `may_scale`, peaks may clip instead.
    pub fn apply(&self, mut audio: Audio<i16>, may_scale: bool) -> Result<(Audio<i16>, f64)> {
        let (channels, mut gain) = (self.channels, 1.0);
        audio.samples.truncate(self.kept as usize * audio.info.channels);
        let mut samples = fold(audio.samples, audio.info.channels, channels);
        if self.shortened {
            let loop_end = self.sample_loop.as_ref().map_or(0, |span| span.end as usize);
            fade_out(&mut samples[loop_end * channels..]);
        }
        if self.from != self.to {
            if let Some(span) = self.final_loop() {
                // The filter must see the loop go on, or it would fade the seam into silence.
                let cycle = samples[span.start as usize * channels..].to_vec();
                let more = scale(4 * self.loop_margin(), self.from, self.to) as usize * channels;
                samples.extend(cycle.iter().cycle().take(more));
            }
            let resampler = Resampler::new(self.from, self.to, channels)?;
            samples = if self.is_clean || may_scale {
                let exact =
                    resampler.process_all(&Vec::from_iter(samples.into_iter().map(f32::from)));
                gain = headroom(exact.iter().copied());
                narrow(&exact, gain)
            } else {
                resampler.process_all(&samples)
            };
            samples.resize(self.frames() as usize * channels, 0);
        }
        let mut info = audio.info.with_frames(self.frames());
        (info.rate, info.channels) = (self.rate, channels);
        info.sample_loop = self.sample_loop.as_ref().map(|span| self.move_loop(span));
        Ok((Audio { info, samples }, gain))
    }

    fn loop_margin(&self) -> u64 {
        match self.is_clean {
            true => self.move_frame(CLEAN_LOOP_MARGIN).max(CLEAN_LOOP_MARGIN),
            false => LOOP_MARGIN,
        }
    }

    /// The exact loop, if the waveform is resampled and ends where that loop does.
    fn final_loop(&self) -> Option<&Range<u64>> {
        self.sample_loop.as_ref().filter(|span| self.from != self.to && span.end == self.kept)
    }

    fn move_frame(&self, frame: u64) -> u64 {
        scale(frame, self.to, self.from)
    }

    fn move_loop(&self, span: &Range<u64>) -> Range<u64> {
        let margin = if self.final_loop() == Some(span) { self.loop_margin() } else { 0 };
        let start = self.move_frame(span.start) + margin;
        start..start + self.move_frame(span.end - span.start).max(1)
    }
}

/// The rate from which a voice has least to convert. A loop seldom lasts whole frames at the
/// `output` rate, and always at a multiple of its own.
fn clean_rate(source: u32, output: u32, sample_loop: Option<&Range<u64>>) -> u32 {
    let frames = sample_loop.map_or(0, |span| span.end - span.start);
    let stays_whole = (frames * u64::from(output)).is_multiple_of(source.into());
    // From here on, what the output cannot hold would fold far enough to be heard.
    let would_fold = f64::from(source) > 1.1 * f64::from(output);
    if stays_whole || would_fold { output } else { output.div_ceil(source).max(2) * source }
}

/// What `samples` must be divided by, to fit 16 bits.
pub fn headroom(samples: impl Iterator<Item = f32>) -> f64 {
    f64::from(samples.map(f32::abs).fold(0.0, f32::max) / f32::from(i16::MAX)).max(1.0)
}

pub fn narrow(samples: &[f32], headroom: f64) -> Vec<i16> {
    let scale = headroom.recip() as f32;
    samples.iter().map(|&sample| (sample * scale + 0.5_f32.copysign(sample)) as i16).collect()
}

/// The frame before which a region stays.
fn heard_until(region: &Region) -> u64 {
    match &region.sample_loop {
        Some(span)
            if region.loop_mode == LoopMode::Continuous
                && !region.trigger.is_release()
                && region.trigger != Trigger::Controller
                && !region.reverse
                && region.span.start < span.end =>
        {
            span.end
        }
        _ => region.span.end,
    }
}

/// `value * by / over`, rounded.
fn scale(value: u64, by: u64, over: u64) -> u64 {
    ((u128::from(value) * u128::from(by) + u128::from(over / 2)) / u128::from(over)) as u64
}

/// Keeps the first `to` channels, or for one channel the mean of the first two.
fn fold(samples: Vec<i16>, from: usize, to: usize) -> Vec<i16> {
    let frames = samples.chunks_exact(from);
    match to {
        _ if to == from => samples,
        1 => frames.map(|frame| frame[0].midpoint(frame[1])).collect(),
        _ => frames.flat_map(|frame| &frame[..to]).copied().collect(),
    }
}

fn fade_out(samples: &mut [i16]) {
    let length = samples.len() / FADE_SHARE;
    for (left, sample) in samples.iter_mut().rev().take(length).enumerate() {
        *sample = (i64::from(*sample) * left as i64 / length as i64) as i16;
    }
}
