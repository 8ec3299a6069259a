//! Low-passed copies of a waveform, so that a note played upward does not fold.
//!
//! A copy keeps the waveform's rate, and so its loops and their tuning. Band `k` serves a voice
//! that steps up to `2^(k/4)` times as fast as one that needs no copy.

use std::f64::consts::PI;
use std::ops::Range;

/// Where a copy's pass band ends and its stop band starts, as shares of the output's rate at the
/// band's highest step. What lies between 0.5 and `STOP` folds to above 20 kHz at 44.1.
const PASS: f64 = 0.40;
const STOP: f64 = 0.54;
const BANDS_AN_OCTAVE: f64 = 4.0;
/// Five octaves up.
const HIGHEST_BAND: u32 = 20;
/// A Blackman-Harris window, whose main lobe is eight bins wide.
const WINDOW: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];
const LOBE: f64 = 8.0;
const LANES: usize = 16;

/// A set of bands, a bit for each. Band zero is the waveform itself, which is never listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bands(u32);

impl Bands {
    /// Adds the band for `step`, rounded up to a multiple of `grain`.
    pub fn add(&mut self, step: f64, grain: u32) {
        self.0 |= 1 << band(step).next_multiple_of(grain) & !1;
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// The copy that suits `step` best, counted from one; zero is the waveform itself.
    pub fn choose(self, step: f64) -> u32 {
        match self.0 {
            0 => 0,
            _ if band(step) == 0 => 0,
            bands => ((bands & ((1 << band(step)) - 1)).count_ones() + 1).min(self.count()),
        }
    }

    /// Each band's copy of one channel.
    pub fn copies(self, samples: &[i16], sample_loop: Option<&Range<u64>>) -> Vec<Vec<f32>> {
        let cycle = sample_loop.map(|span| span.start as usize..span.end as usize);
        let bands = (1..=HIGHEST_BAND).filter(|band| self.0 >> band & 1 == 1);
        bands.map(|band| filtered(samples, cycle.clone(), &taps(band))).collect()
    }
}

fn band(step: f64) -> u32 {
    ((BANDS_AN_OCTAVE * (0.5 * step / STOP).log2()).ceil() as u32).min(HIGHEST_BAND)
}

fn taps(band: u32) -> Vec<f32> {
    let step = 2.0 * STOP * (f64::from(band) / BANDS_AN_OCTAVE).exp2();
    let length = ((LOBE * step / (STOP - PASS)) as usize).next_multiple_of(LANES);
    let tap = |index: usize| {
        let time = index as f64 - (length / 2) as f64;
        let turn = 2.0 * PI * time / length as f64;
        let window: f64 = (0..).zip(WINDOW).map(|(n, a)| a * (f64::from(n) * turn).cos()).sum();
        let angle = PI * time * (PASS + STOP) / step;
        window * if time == 0.0 { 1.0 } else { angle.sin() / angle }
    };
    let sum: f64 = (0..length).map(tap).sum();
    (0..length).map(|index| (tap(index) / sum) as f32).collect()
}

/// Up to the loop's end the filter sees the loop go on, and within it sees it before as well.
fn filtered(samples: &[i16], cycle: Option<Range<usize>>, taps: &[f32]) -> Vec<f32> {
    let cycle = cycle.unwrap_or(0..0);
    let (start, end, half) = (cycle.start as isize, cycle.end as isize, taps.len() as isize / 2);
    let looped = |place: isize| start + (place - start).rem_euclid(end - start);
    let mut copy = Vec::with_capacity(samples.len());
    let mut add = |span: Range<isize>, source: &dyn Fn(isize) -> isize| {
        let read = |place| samples.get(source(place) as usize).map_or(0.0, |&it| f32::from(it));
        let seen = Vec::from_iter((span.start - half..span.end + half - 1).map(read));
        copy.extend(seen.windows(taps.len()).map(|window| weigh(window, taps)));
    };
    if !cycle.is_empty() {
        add(0..start, &|place| if place < end { place } else { looped(place) });
        add(start..end, &looped);
    }
    add(end..samples.len() as isize, &|place| place);
    copy
}

fn weigh(samples: &[f32], taps: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (samples, taps) in samples.as_chunks::<LANES>().0.iter().zip(taps.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + samples[lane] * taps[lane]);
    }
    sums.iter().sum()
}
