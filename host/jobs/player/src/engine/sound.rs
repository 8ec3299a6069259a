//! One channel of one region as a voice's register values.

use std::f64::consts::{FRAC_PI_4, LN_10, SQRT_2};

use ferrotone_contract::voice::{self as reg, FULL_LEVEL, Image, LowPass, Response, extra, sinc};
use ferrotone_instrument::{Envelope, Filter, FilterKind, LoopMode, Region, Sounding, Tone};

use crate::channel::{Controls, Glide};
use crate::patch::Placement;

/// An attack under half of the core's shortest is none at all.
const SHORTEST_ATTACK_FRAMES: f64 = 8.0;
/// The filter's output has room for twice full scale.
const FILTER_HEADROOM: f64 = 2.0;
const LOWEST_CUTOFF_HZ: f64 = 5.0;
/// What a voice's gain registers hold.
pub const HIGHEST_GAIN: f64 = 2.0;

/// What every sound shares.
#[derive(Clone, Copy)]
pub struct Output {
    pub rate: f64,
    pub gain: f64,
    pub has_filter: bool,
    pub has_sinc: bool,
    pub has_effects: bool,
    pub is_deep: bool,
}

/// What a voice's filter is set to.
#[derive(Clone, Copy, PartialEq)]
pub struct FilterSetting {
    pub input: u32,
    pub coefficients: LowPass,
}

#[derive(Clone)]
pub struct Sound<'a> {
    pub sounding: Sounding<'a>,
    pub glide: Glide,
    pub bus: usize,
    /// Whether the region's loop is used, which needs a key to end it.
    loops: bool,
    placement: Placement,
    /// The frame of the waveform that it starts from.
    first: u64,
    /// The channel of the waveform that it plays.
    side: usize,
    /// Its gain is its share of the note's.
    pub output: Output,
}

impl<'a> Sound<'a> {
    /// `None` if it would start past its end. The channel puts it `cents` higher.
    pub fn new(
        sounding: Sounding<'a>,
        keyed: bool,
        placement: Placement,
        mut output: Output,
        cents: f64,
    ) -> Option<Self> {
        let step = placement.rate / output.rate * ((sounding.tone.cents + cents) / 1200.0).exp2();
        let (placement, make_up) = placement.copy_for(step);
        output.gain *= make_up;
        let loops = keyed && sounding.stroke.region.sample_loop.is_some();
        let glide = Glide::default();
        let sound = Self { sounding, glide, bus: 0, loops, placement, first: 0, side: 0, output };
        Some(Self { first: sound.first_frame()?, ..sound })
    }

    /// The channels of its waveform that play.
    pub fn sides(&self) -> usize {
        self.placement.channels.min(2)
    }

    /// One of `copies` voices that play its channel `side` together.
    pub fn part(&self, side: usize, copies: usize) -> Self {
        let output = Output { gain: self.output.gain / copies as f64, ..self.output };
        Self { side, output, ..self.clone() }
    }

    pub fn region(&self) -> &'a Region {
        self.sounding.stroke.region
    }

    pub fn tone(&self) -> &Tone {
        &self.sounding.tone
    }

    /// The gain that it has before the pan, if its tone has `gain` and the channel is at power-up.
    pub fn level(&self, gain: f64) -> f64 {
        // What the filter's input gives up to leave room for resonance, the output makes good.
        self.output.gain * gain * self.filter().map_or(1.0, |it| it.gain / input_gain(&it))
    }

    pub fn frames(&self, seconds: f64) -> u64 {
        (seconds * self.output.rate).round() as u64
    }

    pub fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / self.output.rate
    }

    pub fn pitch(&self, cents: f64) -> u32 {
        let step = self.placement.rate / self.output.rate;
        reg::pitch(step * ((self.tone().cents + cents) / 1200.0).exp2()).max(1)
    }

    /// The gains to the left and the right.
    pub fn gains(&self, controls: &Controls, decibels: f64) -> [f64; 2] {
        let scale = self.level(self.tone().gain) * controls.gain * (decibels * LN_10 / 20.0).exp();
        let Tone { pan: own_pan, width, position, .. } = *self.tone();
        let panned = pan(own_pan + controls.pan).map(|gain| scale * gain);
        if self.sides() == 1 {
            return panned;
        }
        let mut gains = [0.0; 2];
        gains[self.side] = panned[self.side];
        if (width, position) != (1.0, 0.0) {
            let [across, straight] = pan(width).map(|gain| gain / SQRT_2 * panned[self.side]);
            (gains[self.side], gains[1 - self.side]) = (straight, across);
            gains = [0, 1].map(|side| gains[side] * pan(position)[side]);
        }
        gains
    }

    /// `REVERB_SEND` and `CHORUS_SEND`.
    pub fn sends(&self, controls: &Controls) -> [u16; 2] {
        let whole = f64::from(1 << extra::REVERB_SEND.bits);
        let share = |effect: usize| self.tone().sends[effect] + controls.sends[effect];
        [0, 1].map(|effect| (whole * share(effect)).round().min(whole - 1.0) as u16)
    }

    /// `ATTENUATION` for a note of `highest_level`. Its gains keep room for the channel's volume
    /// and pan, and for a tremolo.
    pub fn attenuation(&self, highest_level: f64) -> u16 {
        let ceiling = if self.tone().moves() { HIGHEST_GAIN / 64.0 } else { HIGHEST_GAIN / 8.0 };
        let most = if self.output.is_deep { (1 << extra::ATTENUATION.bits) - 1 } else { 0 };
        ((ceiling / highest_level).log2() as u16).min(most)
    }

    /// The most that the pan raises either side.
    pub fn highest_pan(&self, controls: &Controls) -> f64 {
        let highest = |place| f64::max(pan(place)[0], pan(place)[1]);
        highest(self.tone().pan + controls.pan) * highest(self.tone().position)
    }

    pub fn filter_setting(&self, cents: f64) -> Option<FilterSetting> {
        let filter = self.filter()?;
        let cutoff = (filter.cutoff * (cents / 1200.0).exp2()).max(LOWEST_CUTOFF_HZ);
        let input =
            if filter.kind == FilterKind::LowPass { input_gain(&filter) } else { filter.q.recip() };
        let coefficients = LowPass::new(cutoff / self.output.rate, filter.q);
        Some(FilterSetting { input: reg::gain(input), coefficients })
    }

    /// `DECAY` or `RELEASE` for a stage of `seconds`.
    pub fn fall_rate(&self, seconds: f64) -> u32 {
        reg::decay_rate(Envelope::FALL / (seconds * self.output.rate))
    }

    /// The registers that stay as they are while the key is down, for a voice that is stopped.
    pub fn image(&self) -> Image {
        let Region { span, sample_loop, loop_mode, reverse, .. } = self.region();
        let sample_loop = sample_loop.as_ref().filter(|_| self.loops).unwrap_or(span);
        let address = self.placement.address + self.side as u32 * self.placement.stride();
        let at = |frame: u64| address + frame as u32;
        // A sinc sounds ahead of its address, so it starts that far back, if there is room.
        let behind = if *reverse {
            self.placement.frames - 1 - self.first as u32
        } else {
            self.first as u32
        };
        let lead = if self.output.has_sinc { sinc::LEAD as u32 } else { 0 };
        let lead = lead.min(behind + self.placement.margin);
        let first = if *reverse { at(self.first) + lead } else { at(self.first) - lead };
        let response = match self.filter().map(|filter| filter.kind) {
            Some(FilterKind::BandPass) => Response::BandPass,
            Some(FilterKind::Notch) => Response::Notch,
            Some(FilterKind::HighPass) => Response::HighPass,
            _ => Response::LowPass,
        };
        let control = reg::GATE.mask()
            | reg::LOOP.with(self.loops.into())
            | reg::LOOP_IN_RELEASE.with((*loop_mode == LoopMode::Continuous).into())
            | reg::REVERSE.with((*reverse).into())
            | reg::FILTER.with(self.filter().is_some().into())
            | reg::BUS.with(self.bus as u32)
            | reg::RESPONSE.with(response as u32);
        let Envelope { attack, decay, sustain, release, .. } = self.tone().envelope;
        let attack = attack * self.output.rate;
        let mut image = Image::default();
        image
            .set(reg::ADDRESS, first)
            .set(reg::START, at(span.start.min(sample_loop.start)).min(first))
            .set(reg::END, at(span.end.max(sample_loop.end) - 1).max(first))
            .set(reg::LOOP_START, at(sample_loop.start))
            .set(reg::LOOP_END, at(sample_loop.end - 1))
            .set(reg::LEVEL, if attack < SHORTEST_ATTACK_FRAMES { FULL_LEVEL } else { 0 })
            .set(reg::ATTACK, reg::attack_rate(attack))
            .set(reg::DECAY, self.fall_rate(decay))
            .set(reg::SUSTAIN, reg::gain(sustain.min(1.0)))
            .set(reg::RELEASE, self.fall_rate(release))
            .set(reg::CONTROL, control);
        image
    }

    pub fn filter(&self) -> Option<Filter> {
        self.tone().filter.filter(|_| self.output.has_filter)
    }

    /// Where it is after its offset, and after running unheard through its delay.
    fn first_frame(&self) -> Option<u64> {
        let (Region { span, sample_loop, reverse, .. }, tone) = (self.region(), self.tone());
        let seconds = tone.offset + tone.unheard * (tone.cents / 1200.0).exp2();
        let skipped = (seconds * self.placement.rate).round().clamp(-1e15, 1e15) as i64;
        let (start, end) = (span.start as i64, span.end as i64);
        let frame = if *reverse { end - 1 - skipped.max(0) } else { (start + skipped).max(0) };
        let frame = match sample_loop.as_ref().map(|it| it.start as i64..it.end as i64) {
            Some(it) if self.loops && if *reverse { frame < it.start } else { frame >= it.end } => {
                it.start + (frame - it.start).rem_euclid(it.end - it.start)
            }
            _ if frame >= end || (*reverse && frame < start) => return None,
            _ => frame,
        };
        Some(frame as u64)
    }
}

/// Constant-power panning, scaled so that the centre leaves the level as it is.
pub fn pan(place: f64) -> [f64; 2] {
    let (right, left) = (FRAC_PI_4 * (1.0 + place.clamp(-1.0, 1.0))).sin_cos();
    [SQRT_2 * left, SQRT_2 * right]
}

/// Only a low-pass has a gain ahead of it.
fn input_gain(filter: &Filter) -> f64 {
    if filter.kind == FilterKind::LowPass {
        filter.gain.min(FILTER_HEADROOM / filter.q)
    } else {
        1.0
    }
}
