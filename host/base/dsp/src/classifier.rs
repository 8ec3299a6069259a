//! Tells speech and single notes, which have one period at a time, from chords and drums.

use crate::fourier::{Complex, Fourier, add_power};

/// A probe is decimated to about this rate.
const PROBE_RATE: u32 = 11_025;
/// In decimated samples: what is tested for a period, and the lags tried, from 1100 Hz to 40.
const SPAN: usize = 600;
const LAGS: std::ops::Range<usize> = 10..280;
/// Two windows of this size, one after the other, are compared for steady partials up to 2.7 kHz.
const SIZE: usize = 1024;
const COMPARED_BINS: std::ops::Range<usize> = 3..256;
/// The loudest part of a passage is found among this many.
const BLOCKS: usize = 32;
const LEVEL_STRIDE: usize = 13;
/// The mean power under which a passage says nothing: -70 dBFS.
const SILENCE: f32 = 1e-7;

/// The share of the power that repeats, in a single steady note.
const ONE_NOTE: f32 = 0.985;
/// A vote is the sum of these, each times its measure. They are a logistic fit to speech, solo
/// instruments, drum loops and songs, moved a little towards speech.
const VOICING: f32 = 4.7;
const STEADINESS: f32 = -1.65;
const ONSET: f32 = -0.65;
const FLOOR: f32 = -0.85;
const BIAS: f32 = -1.3;
/// The lags of a voice, down to 55 Hz.
const VOICE_LAGS_END: usize = 200;
/// Noise has less than this of either measure, and no block this many times as loud as the mean.
const NOISE: f32 = 0.2;
const PERCUSSIVE: f32 = 2.0;

/// Judges passages of audio, each by a probe at its loudest moment.
pub struct Classifier {
    decimation: usize,
    fourier: Fourier,
    probe: Vec<f32>,
    spectrum: Vec<Complex>,
}

/// What a [`Classifier`] makes of one passage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vote {
    /// From 1, for speech or a single note, to -1, for chords or drums. Silence and noise get 0.
    pub solo: f32,
    /// How alike its partials stay over a tenth of a second: near 1 for held notes.
    pub steadiness: f32,
    /// The passage's mean square.
    pub power: f32,
}

/// What the probes of all channels add up to.
struct Evidence {
    /// Of the span that is tested for a period: its power in each bin, and in each sample.
    span_spectrum: Vec<f32>,
    span_energy: Vec<f32>,
    windows: [Vec<f32>; 2],
}

impl Classifier {
    /// For audio at `rate`.
    pub fn new(rate: u32) -> Self {
        let fourier = Fourier::new(SIZE);
        let spectrum = vec![Complex::ZERO; fourier.bins()];
        let decimation = ((rate + PROBE_RATE / 2) / PROBE_RATE).max(1) as usize;
        Self { decimation, fourier, probe: Vec::new(), spectrum }
    }

    /// The length of passage that it is made for: about half a second.
    pub fn passage_frames(&self) -> usize {
        6 * SIZE * self.decimation
    }

    /// Judges interleaved audio, whose samples `level` brings to a full scale of 1.
    pub fn vote<S: Copy>(
        &mut self,
        passage: &[S],
        channels: usize,
        level: impl Fn(S) -> f32 + Copy,
    ) -> Vote {
        let mut powers = block_powers(passage, channels, level);
        let frames = passage.len() / channels;
        let loudest = (0..BLOCKS).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        let mean = mean(&powers);
        let abstention = Vote { power: mean, ..Vote::default() };
        let Some(last_start) = (frames / self.decimation).checked_sub(2 * SIZE) else {
            return abstention;
        };
        if mean < SILENCE {
            return abstention;
        }
        let centre = (2 * loudest + 1) * frames / (2 * BLOCKS * self.decimation);
        let start = centre.saturating_sub(SIZE).min(last_start);
        let span_start = (centre - start).saturating_sub(SPAN / 2).min(2 * SIZE - SPAN);

        let bins = self.fourier.bins();
        let mut evidence = Evidence {
            span_spectrum: vec![0.0; bins],
            span_energy: vec![0.0; SPAN],
            windows: [vec![0.0; bins], vec![0.0; bins]],
        };
        let step = self.decimation * channels;
        for channel in 0..channels {
            let groups = passage[start * step..].chunks_exact(step).take(2 * SIZE);
            self.probe.clear();
            self.probe.extend(groups.map(|group| {
                group[channel..].iter().step_by(channels).map(|&it| level(it)).sum::<f32>()
            }));
            self.gather(span_start, &mut evidence);
        }
        let steadiness = likeness(&evidence.windows);
        if self.periodicity(&evidence, |power| power, LAGS.end) > ONE_NOTE {
            return Vote { solo: 1.0, steadiness, power: mean };
        }
        let voicing = self.periodicity(&evidence, f32::sqrt, VOICE_LAGS_END);
        if voicing.max(steadiness) < NOISE && powers[loudest] < PERCUSSIVE * mean {
            return abstention;
        }
        // In bels: a drum reaches its peak faster than a vowel, and speech has gaps.
        let onset = (powers[loudest] / powers[loudest.saturating_sub(1)].max(SILENCE)).log10();
        let floor = (*powers.select_nth_unstable_by(2, f32::total_cmp).1 / mean).clamp(0.03, 0.5);
        let sum = VOICING * voicing + STEADINESS * steadiness + ONSET * onset;
        let solo = (sum + FLOOR * floor.log10() + BIAS).clamp(-1.0, 1.0);
        Vote { solo, steadiness, power: mean }
    }

    /// Where in a passage it is quietest, in frames.
    pub fn quietest<S: Copy>(
        passage: &[S],
        channels: usize,
        level: impl Fn(S) -> f32 + Copy,
    ) -> usize {
        let powers = block_powers(passage, channels, level);
        let block = (0..BLOCKS).min_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        block * (passage.len() / channels / BLOCKS)
    }

    fn gather(&mut self, span_start: usize, evidence: &mut Evidence) {
        let offset = mean(&self.probe);
        self.probe.iter_mut().for_each(|sample| *sample -= offset);
        for (window, power) in self.probe.chunks(SIZE).zip(&mut evidence.windows) {
            self.fourier.analyse(window, &mut self.spectrum);
            add_power(&self.spectrum, power);
        }
        let span = &self.probe[span_start..][..SPAN];
        let offset = mean(span);
        self.fourier.samples.fill(0.0);
        for ((sample, energy), level) in
            self.fourier.samples.iter_mut().zip(&mut evidence.span_energy).zip(span)
        {
            *sample = level - offset;
            *energy += *sample * *sample;
        }
        self.fourier.transform(&mut self.spectrum);
        add_power(&self.spectrum, &mut evidence.span_spectrum);
    }

    /// The highest peak of the normalised autocorrelation, from its first fall below zero to `end`.
    /// The spectrum first goes through `shape`.
    fn periodicity(&mut self, evidence: &Evidence, shape: impl Fn(f32) -> f32, end: usize) -> f32 {
        self.spectrum
            .iter_mut()
            .zip(&evidence.span_spectrum)
            .for_each(|(bin, &power)| *bin = shape(power).into());
        self.fourier.invert(&mut self.spectrum);
        let energy = &evidence.span_energy;
        let mut overlapping = 2.0 * energy.iter().sum::<f32>();
        let correlation = &mut self.fourier.samples[..=end];
        let scale = overlapping / correlation[0].max(f32::MIN_POSITIVE);
        for (lag, value) in correlation.iter_mut().enumerate() {
            *value *= scale / overlapping.max(f32::MIN_POSITIVE);
            overlapping -= energy[lag] + energy[SPAN - 1 - lag];
        }
        let first =
            correlation.iter().position(|&value| value < 0.0).unwrap_or(end).max(LAGS.start);
        let peaks = correlation[first - 1..].array_windows().filter(|[a, b, c]| b > a && b >= c);
        // The top of the parabola through each.
        peaks.map(|[a, b, c]| b + (a - c) * (a - c) / (8.0 * (2.0 * b - a - c))).fold(0.0, f32::max)
    }
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn block_powers<S: Copy>(
    passage: &[S],
    channels: usize,
    level: impl Fn(S) -> f32,
) -> [f32; BLOCKS] {
    let size = passage.len() / channels / BLOCKS * channels;
    // A stride that shares no factor with the channels visits them all.
    let stride = if channels.is_multiple_of(LEVEL_STRIDE) { 1 } else { LEVEL_STRIDE };
    std::array::from_fn(|block| {
        let samples = passage[block * size..][..size].iter().step_by(stride);
        samples.map(|&sample| level(sample).powi(2)).sum::<f32>() * stride as f32
            / size.max(1) as f32
    })
}

/// The correlation of two spectra's fine structure: each bin's height over its neighbours'.
fn likeness(spectra: &[Vec<f32>; 2]) -> f32 {
    const REACH: usize = 3;
    let [one, other] = spectra.each_ref().map(|power| {
        let heights = Vec::from_iter(
            power[..COMPARED_BINS.end + REACH].iter().map(|power| power.sqrt().sqrt()),
        );
        Vec::from_iter(
            COMPARED_BINS
                .map(|bin| 2.0 * heights[bin] - heights[bin - REACH] - heights[bin + REACH]),
        )
    });
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(&one, &other) / (dot(&one, &one) * dot(&other, &other)).sqrt().max(f32::MIN_POSITIVE)
}
