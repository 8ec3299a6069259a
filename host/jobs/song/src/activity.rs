//! Telling where tracks sound and where they pause.

use std::ops::Range;

use crate::error::require;
use crate::run::Renderer;
use crate::tracks::{amplitude, check_decibels};
use crate::{Project, Result, Song, Track};

const WINDOWS_A_SECOND: u32 = 100;
/// Two days. The levels of a track are held in memory.
const MAX_WINDOWS: u64 = 48 * 3600 * WINDOWS_A_SECOND as u64;

// A track's threshold, in decibels of power. It lies just over the noise, within two bounds that
// are set by the level at which the track usually sounds.
const OVER_THE_NOISE: f64 = 4.0;
const HIGHEST: f64 = -20.0;
const LOWEST: f64 = -35.0;
// Against the loudest track. Under the first nothing is a sound, and under the second a track's
// noise is none, even if that is all that it has, as with an idle microphone.
const UNHEARD: f64 = -40.0;
const IDLE: f64 = -30.0;
/// A track's usual level is that of the windows which lie this far over its noise.
const CLEAR_OF_THE_NOISE: f64 = 6.0;
/// The noise is the highest level in a stretch of so many windows, in nearly the quietest stretch.
const NOISE_WINDOWS: usize = 20;
const QUIETEST_SHARE: usize = 50;

/// For each window of a song, whether any of some tracks sounds.
pub(crate) struct Activity {
    window: u64,
    frames: u64,
    sounding: Vec<bool>,
}

impl Activity {
    pub fn sounds(&self) -> Vec<Range<u64>> {
        self.spans(true)
    }

    pub fn pauses(&self) -> Vec<Range<u64>> {
        self.spans(false)
    }

    fn spans(&self, sounding: bool) -> Vec<Range<u64>> {
        let mut end = 0;
        let span = |windows: &[bool]| {
            let start = end;
            end = self.frames.min(start + windows.len() as u64 * self.window);
            (windows[0] == sounding).then_some(start..end)
        };
        self.sounding.chunk_by(bool::eq).filter_map(span).collect()
    }
}

impl Project {
    /// Listens to `tracks`, each at its gain. `threshold` is in dBFS, and by default each track's own.
    pub(crate) fn activity(
        &self,
        song: &Song,
        tracks: &[usize],
        threshold: Option<f64>,
    ) -> Result<Activity> {
        threshold.map_or(Ok(()), check_decibels)?;
        let window = window(song.rate);
        let frames = song.frames();
        let windows = frames.div_ceil(window);
        require!(windows <= MAX_WINDOWS, "pauses are sought only in songs of up to 48 hours");
        let tracks = tracks.iter().filter_map(|&index| song.tracks.get(index));
        let powers = tracks.map(|track| self.powers(track, window)).collect::<Result<Vec<_>>>()?;
        let levels = Vec::from_iter(powers.iter().map(|powers| Levels::of(powers)));
        let loudest = levels.iter().map(|levels| levels.usual).fold(0.0, f64::max);
        let mut sounding = vec![false; windows as usize];
        for (powers, levels) in powers.iter().zip(levels) {
            let threshold = threshold.map_or_else(|| levels.threshold(loudest), power);
            for (sounds, &power) in sounding.iter_mut().zip(powers) {
                *sounds |= f64::from(power) > threshold;
            }
        }
        Ok(Activity { window, frames, sounding })
    }

    /// The power in each window, of the channel that has most. An offset from zero has none.
    fn powers(&self, track: &Track, window: u64) -> Result<Vec<f32>> {
        /// Windows that are read at once.
        const BATCH: u64 = 16;
        let lane = track.lane();
        let gain = amplitude(track.gain.into()).powi(2);
        let mut renderer = Renderer::new(&self.store, lane.channels);
        let mut block = Vec::new();
        let mut powers = Vec::new();
        for start in (0..lane.run.frames).step_by((BATCH * window) as usize) {
            self.store.progress(start, lane.run.frames)?;
            block.resize(
                (lane.run.frames - start).min(BATCH * window) as usize * lane.channels,
                0.0,
            );
            self.store.read(|| renderer.render(lane.run, start, &mut block))?;
            for samples in block.chunks(window as usize * lane.channels) {
                let count = (samples.len() / lane.channels) as f64;
                let variance = |channel: usize| {
                    let own = samples[channel..].iter().step_by(lane.channels);
                    let (sum, squares) =
                        own.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
                    squares / count - (sum / count).powi(2)
                };
                powers.push((gain * (0..lane.channels).map(variance).fold(0.0, f64::max)) as f32);
            }
        }
        Ok(powers)
    }
}

/// The frames in a window.
pub(crate) fn window(rate: u32) -> u64 {
    rate.div_ceil(WINDOWS_A_SECOND).into()
}

fn power(decibels: f64) -> f64 {
    10f64.powf(decibels / 10.0)
}

/// The powers of a track's noise, and of its usual sound.
struct Levels {
    noise: f64,
    usual: f64,
}

impl Levels {
    fn of(powers: &[f32]) -> Self {
        let noise = noise_power(powers);
        let is_clear = |&it: &f32| f64::from(it) > noise * power(CLEAR_OF_THE_NOISE);
        let clear = Vec::from_iter(powers.iter().copied().filter(is_clear));
        Self { noise, usual: median_power(if clear.is_empty() { powers.to_vec() } else { clear }) }
    }

    fn threshold(&self, loudest: f64) -> f64 {
        let highest = (self.usual * power(HIGHEST)).max(loudest * power(IDLE));
        let lowest = (self.usual * power(LOWEST)).max(loudest * power(UNHEARD));
        (self.noise * power(OVER_THE_NOISE)).min(highest).max(lowest)
    }
}

/// The median of some windows, each counted by its amplitude. Quiet ones then count for little,
/// and so does one bang.
fn median_power(mut powers: Vec<f32>) -> f64 {
    powers.sort_unstable_by(f32::total_cmp);
    let mut rest = powers.iter().map(|&power| f64::from(power).sqrt()).sum::<f64>() / 2.0;
    let is_past_half = |&power: &f64| {
        rest -= power.sqrt();
        rest <= 0.0
    };
    powers.into_iter().map(f64::from).find(is_past_half).unwrap_or(0.0)
}

/// Digital silence is a gap in the recording, and says nothing of its noise.
fn noise_power(powers: &[f32]) -> f64 {
    let stretches = powers.chunks_exact(NOISE_WINDOWS).filter(|stretch| !stretch.contains(&0.0));
    let mut highest = Vec::from_iter(stretches.map(|it| it.iter().copied().fold(0.0, f32::max)));
    highest.sort_unstable_by(f32::total_cmp);
    highest.get(highest.len() / QUIETEST_SHARE).map_or(0.0, |&power| power.into())
}
