//! One channel of one region as a voice's register values.

use std::f64::consts::{FRAC_PI_4, LN_10, SQRT_2};

use ferrotone_contract::voice::{self as reg, FULL_LEVEL, Image, LowPass};
use ferrotone_instrument::{Envelope, Filter, LoopMode, Region, Tone};

use crate::channel::Controls;
use crate::patch::Placement;

/// An attack under half of the core's shortest is none at all.
const SHORTEST_ATTACK_FRAMES: f64 = 8.0;
/// The filter's output has room for twice full scale.
const FILTER_HEADROOM: f64 = 2.0;
const LOWEST_CUTOFF_HZ: f64 = 5.0;

/// What every sound shares.
#[derive(Clone, Copy)]
pub struct Output {
    pub rate: f64,
    pub gain: f64,
    pub has_filter: bool,
}

pub struct Sound<'a> {
    pub region: &'a Region,
    pub tone: Tone,
    /// Whether the region's loop is used, which needs a key to end it.
    loops: bool,
    address: u32,
    rate: f64,
    /// Samples a frame at the recorded pitch.
    step: f64,
    /// Each output's gain before the pan; a stereo waveform's channel feeds only one.
    levels: [f64; 2],
    filter: Option<Filter>,
}

impl<'a> Sound<'a> {
    pub fn new(
        (region, tone): (&'a Region, Tone),
        keyed: bool,
        placement: &Placement,
        channel: usize,
        output: Output,
    ) -> Self {
        let filter = tone.filter.filter(|_| output.has_filter);
        // What the filter's input gives up to leave room for resonance, the output makes good.
        let level = output.gain * tone.gain * filter.map_or(1.0, |f| f.gain / filter_input(&f));
        let feeds = |side| placement.channels == 1 || side == channel;
        Self {
            region,
            tone,
            loops: keyed && region.sample_loop.is_some(),
            address: placement.address + channel as u32 * placement.frames,
            rate: output.rate,
            step: placement.rate / output.rate,
            levels: [0, 1].map(|side| if feeds(side) { level } else { 0.0 }),
            filter,
        }
    }

    /// The peak gain, with the channel at its power-up state.
    pub fn level(&self) -> f64 {
        self.levels[0].max(self.levels[1])
    }

    pub fn frames(&self, seconds: f64) -> u64 {
        (seconds * self.rate).round() as u64
    }

    pub fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / self.rate
    }

    pub fn pitch(&self, cents: f64) -> u32 {
        reg::pitch(self.step * ((self.tone.cents + cents) / 1200.0).exp2()).max(1)
    }

    /// Constant-power panning, scaled so that the centre leaves the level as it is.
    pub fn gains(&self, controls: &Controls, decibels: f64) -> [u32; 2] {
        let angle = FRAC_PI_4 * (1.0 + (self.tone.pan + controls.pan).clamp(-1.0, 1.0));
        let scale = SQRT_2 * controls.gain * (decibels * LN_10 / 20.0).exp();
        let (right, left) = angle.sin_cos();
        [left * self.levels[0], right * self.levels[1]].map(|gain| reg::gain(scale * gain))
    }

    pub fn low_pass(&self, cents: f64) -> Option<LowPass> {
        let filter = self.filter?;
        let cutoff = (filter.cutoff * (cents / 1200.0).exp2()).max(LOWEST_CUTOFF_HZ);
        Some(LowPass::new(cutoff / self.rate, filter.q))
    }

    /// The registers that stay as they are while the key is down, for a voice that is stopped.
    pub fn image(&self) -> Image {
        let Region { span, sample_loop, loop_mode, reverse, .. } = self.region;
        let sample_loop = sample_loop.as_ref().filter(|_| self.loops).unwrap_or(span);
        let at = |frame: u64| self.address + frame as u32;
        let control = reg::GATE.mask()
            | reg::LOOP.with(self.loops.into())
            | reg::LOOP_IN_RELEASE.with((*loop_mode == LoopMode::Continuous).into())
            | reg::REVERSE.with((*reverse).into())
            | reg::FILTER.with(self.filter.is_some().into());
        let Envelope { attack, decay, sustain, release, .. } = self.tone.envelope;
        let attack = attack * self.rate;
        let fall = |seconds: f64| reg::decay_rate(Envelope::FALL / (seconds * self.rate));
        let mut image = Image::default();
        image
            .set(reg::FILTER_INPUT, self.filter.map_or(0, |f| reg::gain(filter_input(&f))))
            .set(reg::ADDRESS, at(if *reverse { span.end - 1 } else { span.start }))
            .set(reg::START, at(span.start.min(sample_loop.start)))
            .set(reg::END, at(span.end.max(sample_loop.end) - 1))
            .set(reg::LOOP_START, at(sample_loop.start))
            .set(reg::LOOP_END, at(sample_loop.end - 1))
            .set(reg::LEVEL, if attack < SHORTEST_ATTACK_FRAMES { FULL_LEVEL } else { 0 })
            .set(reg::ATTACK, reg::attack_rate(attack))
            .set(reg::DECAY, fall(decay))
            .set(reg::SUSTAIN, reg::gain(sustain.min(1.0)))
            .set(reg::RELEASE, fall(release))
            .set(reg::CONTROL, control);
        image
    }
}

fn filter_input(filter: &Filter) -> f64 {
    filter.gain.min(FILTER_HEADROOM / filter.q)
}
