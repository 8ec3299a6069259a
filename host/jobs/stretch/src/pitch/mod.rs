//! The pitch tracker.

mod choose;

use std::ops::RangeInclusive;

use choose::Chooser;
use ferrotone_audio::Sample;
use ferrotone_contract::correlator::Search;
use ferrotone_device::{Planes, Query};

use crate::correlator::to_planes;
use crate::{Correlator, Result};

/// One search each. Higher pitches show up in them as several periods.
const BANDS: [RangeInclusive<u32>; 3] = [50..=100, 100..=200, 200..=400];
/// A little over 1000, so that a tone at the limit is not taken for the octave below.
const HIGHEST_HZ: f64 = 1060.0;
const POINTS_PER_SECOND: u64 = 100;
/// The audio compared for each point: a period of the lowest pitch.
const WINDOWS_PER_SECOND: u32 = 50;
/// Points searched in one call, so that their audio crosses the link once.
const BATCH_POINTS: u64 = 256;
const VOICED_CONFIDENCE: f64 = 0.6;

/// The pitch at one moment.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Pitch {
    /// Seconds from the start.
    pub time: f64,
    /// The fundamental, to a thousandth of a hertz, unless the confidence is under 0.6.
    pub hz: Option<f64>,
    /// The share of the sound's power that repeats: 1 for a steady tone, 0 for silence.
    pub confidence: f64,
}

/// Tracks the pitch of a stream, from 50 to 1000 Hz, every 10 ms.
pub struct PitchTracker {
    correlator: Correlator,
    chooser: Chooser,
    searches: Vec<Search>,
    rate: u32,
    channels: usize,
    /// Frames that a point needs on each side.
    reach: u64,
    batch_points: u64,
    /// Interleaved audio from frame `first` on.
    samples: Vec<i16>,
    first: u64,
    next_point: u64,
}

impl PitchTracker {
    /// A tracker for interleaved audio of this shape.
    pub fn new(correlator: Correlator, rate: u32, channels: usize) -> Result<Self> {
        let searches = BANDS.map(|band| correlator.plan(band, rate, channels));
        let searches = searches.into_iter().collect::<Result<Vec<_>>>()?;
        let window = rate.div_ceil(WINDOWS_PER_SECOND).next_multiple_of(8);
        let chooser = Chooser::new(window as usize, f64::from(rate) / HIGHEST_HZ);
        let reach = |search: &Search| {
            let half = search.reach().div_ceil(2) + search.history();
            half.max(chooser.reach(search.longest_period()))
        };
        let reach = searches.iter().map(reach).max().unwrap_or(0);
        let spare = (correlator.room(2 * reach + 1, channels)? - (2 * reach + 1)) as u64;
        Ok(Self {
            correlator,
            chooser,
            searches,
            rate,
            channels,
            reach: reach as u64,
            batch_points: BATCH_POINTS.min(1 + spare * POINTS_PER_SECOND / u64::from(rate)),
            samples: Vec::new(),
            first: 0,
            next_point: 0,
        })
    }

    /// Takes whole frames, and appends the points that are ready.
    pub fn process<S: Sample>(&mut self, input: &[S], track: &mut Vec<Pitch>) -> Result<()> {
        self.samples.extend(input.iter().map(|sample| sample.convert::<i16>()));
        while self.centre(self.next_point + self.batch_points - 1) + self.reach <= self.frames() {
            self.batch(self.batch_points, track)?;
        }
        // Points near the end look further back, to where there is audio on both sides.
        let needed = self.centre(self.next_point).min(self.frames()).saturating_sub(2 * self.reach);
        self.samples.drain(..(needed - self.first) as usize * self.channels);
        self.first = needed;
        Ok(())
    }

    /// Appends the last points.
    pub fn finish(mut self, track: &mut Vec<Pitch>) -> Result<()> {
        let points = (self.frames() * POINTS_PER_SECOND).div_ceil(self.rate.into());
        if self.frames() < 2 * self.reach {
            let silence = (2 * self.reach - self.frames()) as usize;
            self.samples.splice(..0, vec![0; silence / 2 * self.channels]);
            self.samples.resize(2 * self.reach as usize * self.channels, 0);
        }
        while self.next_point < points {
            self.batch(self.batch_points.min(points - self.next_point), track)?;
        }
        Ok(())
    }

    fn frames(&self) -> u64 {
        self.first + (self.samples.len() / self.channels) as u64
    }

    fn centre(&self, point: u64) -> u64 {
        (point * u64::from(self.rate) / POINTS_PER_SECOND).max(self.reach)
    }

    fn batch(&mut self, count: u64, track: &mut Vec<Pitch>) -> Result<()> {
        let points = self.next_point..self.next_point + count;
        self.next_point = points.end;
        let centre = |point| self.centre(point).min(self.frames() - self.reach);
        let first = centre(points.start) - self.reach;
        let centres: Vec<usize> = points.clone().map(|at| (centre(at) - first) as usize).collect();
        let end = centre(points.end - 1) + self.reach;
        let index = |frame| (frame - self.first) as usize * self.channels;
        let audio = &self.samples[index(first)..index(end)];

        let around = |&centre: &usize| {
            self.searches.iter().map(move |search| (centre - search.reach() / 2, *search))
        };
        let queries: Vec<Query> = centres.iter().flat_map(around).collect();
        let found = self.correlator.search(audio, self.channels, &queries)?;
        let periods: Vec<f64> = found.iter().map(|found| found.frames()).collect();

        let mut buffer = Vec::new();
        let samples = to_planes(audio, self.channels, &mut buffer);
        let audio = Planes { samples, channels: self.channels };
        for ((point, centre), periods) in points.zip(centres).zip(periods.chunks(BANDS.len())) {
            let fit = self.chooser.choose(audio, centre, periods);
            let confidence = thousandths(fit.map_or(0.0, |fit| (1.0 - fit.misfit).max(0.0)));
            let voiced = fit.filter(|_| confidence >= VOICED_CONFIDENCE);
            let hz = voiced.map(|fit| thousandths(f64::from(self.rate) / fit.period));
            track.push(Pitch { time: point as f64 / POINTS_PER_SECOND as f64, hz, confidence });
        }
        Ok(())
    }
}

fn thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
