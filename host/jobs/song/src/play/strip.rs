//! One track's way into the mix: its gain and pan, and their automation.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use crate::Track;
use crate::automation::Automation;
use crate::bridge::Links;
use crate::run::{Renderer, Run};
use crate::song::Lane;
use crate::store::Store;
use crate::tracks::amplitude;

/// Moving gains are worked out at each multiple of this many frames, with straight lines between.
/// So a frame gets the same gain wherever reading starts, and no change is sudden enough to click.
const STEP_FRAMES: u64 = 32;

/// A track's settings. The default changes nothing.
#[derive(Default)]
pub(super) struct Fader {
    decibels: f64,
    pan: f64,
    automation: Automation,
}

impl Fader {
    pub fn of(track: &Track, master_gain: f32, pans: bool) -> Self {
        let mut automation = track.automation.clone();
        if !pans {
            automation.pan = Default::default();
        }
        let decibels = f64::from(track.gain) + f64::from(master_gain);
        Self { decibels, pan: if pans { track.pan.into() } else { 0.0 }, automation }
    }

    /// Whether it ever leaves the centre.
    pub fn pans(&self) -> bool {
        self.pan != 0.0 || !self.automation.pan.points().is_empty()
    }
}

pub(super) struct Strip<'a> {
    pub run: Run,
    pub renderer: Renderer<'a>,
    pub bridges: Links,
    pub channels: usize,
    fader: Fader,
    level: f64,
    /// One for each channel of the mix.
    gains: Vec<f64>,
}

impl<'a> Strip<'a> {
    pub fn new(store: &'a Store, lane: Lane, fader: Fader, mix_channels: usize) -> Self {
        let Lane { run, channels, .. } = lane;
        Self {
            run,
            renderer: Renderer::new(store, channels),
            bridges: Links::default(),
            channels,
            level: amplitude(fader.decibels),
            fader,
            gains: vec![0.0; mix_channels],
        }
    }

    /// Panning turns the far side down along a quarter sine, so that the centre is at unity gain.
    fn set_gains(&mut self, frame: u64) {
        let Automation { gain, pan, ducking } = &self.fader.automation;
        let level = self.level * gain.at(frame).unwrap_or(1.0) * ducking.at(frame).unwrap_or(1.0);
        let pan = (self.fader.pan + pan.at(frame).unwrap_or(0.0)).clamp(-1.0, 1.0);
        let side = |away: f64| if away > 0.0 { ((1.0 - away) * FRAC_PI_2).sin() } else { 1.0 };
        let is_mono = self.gains.len() == 1;
        for (channel, gain) in self.gains.iter_mut().enumerate() {
            *gain = match channel {
                0 if !is_mono => level * side(pan),
                1 => level * side(-pan),
                _ if channel < self.channels => level,
                _ => 0.0,
            };
        }
    }

    /// Adds the track's `samples`, which are the frames of `block`, to `mix`.
    pub fn add(&mut self, block: &Range<u64>, samples: &[f64], mix: &mut [f64]) {
        let steps =
            block.start / STEP_FRAMES * STEP_FRAMES..block.end.next_multiple_of(STEP_FRAMES);
        self.set_gains(steps.start);
        if self.fader.automation.envelopes().iter().all(|envelope| envelope.is_level(&steps)) {
            return self.add_level(samples, mix);
        }
        let mut frames =
            mix.chunks_exact_mut(self.gains.len()).zip(samples.chunks_exact(self.channels));
        let mut from = Vec::new();
        for step in steps.step_by(STEP_FRAMES as usize) {
            from.clone_from(&self.gains);
            self.set_gains(step + STEP_FRAMES);
            let inside = block.start.saturating_sub(step)..STEP_FRAMES;
            for (index, (sums, frame)) in inside.zip(&mut frames) {
                let share = index as f64 / STEP_FRAMES as f64;
                let gains =
                    from.iter().zip(&self.gains).map(|(from, to)| from + (to - from) * share);
                for ((sum, gain), x) in sums.iter_mut().zip(gains).zip(frame.iter().cycle()) {
                    *sum += x * gain;
                }
            }
        }
    }

    /// The common shapes have loops of their own, which the compiler can vectorise.
    fn add_level(&self, samples: &[f64], mix: &mut [f64]) {
        match (self.channels, &self.gains[..]) {
            (1, &[gain]) => mix.iter_mut().zip(samples).for_each(|(sum, x)| *sum += x * gain),
            (1, &[left, right]) => {
                for ([a, b], x) in mix.as_chunks_mut().0.iter_mut().zip(samples) {
                    (*a, *b) = (*a + x * left, *b + x * right);
                }
            }
            (2, &[left, right]) => {
                for ([a, b], [x, y]) in mix.as_chunks_mut().0.iter_mut().zip(samples.as_chunks().0)
                {
                    (*a, *b) = (*a + x * left, *b + y * right);
                }
            }
            (channels, gains) => {
                for (sums, frame) in
                    mix.chunks_exact_mut(gains.len()).zip(samples.chunks_exact(channels))
                {
                    for ((sum, gain), x) in sums.iter_mut().zip(gains).zip(frame.iter().cycle()) {
                        *sum += x * gain;
                    }
                }
            }
        }
    }
}
