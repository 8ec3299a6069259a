//! Items of release 0.1 that have moved to `ferrotone_dsp`.

#![allow(deprecated, missing_docs, reason = "each is documented where it now lives")]

use ferrotone_contract::correlator::{Match, Search};
use ferrotone_contract::splicer::{Rules, Speed};
use ferrotone_device::Planes;

#[deprecated = "use `ferrotone_dsp::Kernels`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernels(ferrotone_dsp::Kernels);

impl Kernels {
    pub const PORTABLE: Self = Self(ferrotone_dsp::Kernels::PORTABLE);

    pub fn detect() -> Self {
        Self(ferrotone_dsp::Kernels::detect())
    }

    pub fn name(self) -> &'static str {
        self.0.name()
    }

    pub fn interpolate(self, input: &[i16], channels: usize, phase: u8, output: &mut [i16]) {
        self.0.interpolate(input, channels, phase, output);
    }

    pub fn cross_fade(self, audio: &mut [i16], into: &[i16], channels: usize, frames: usize) {
        self.0.cross_fade(audio, into, channels, frames);
    }

    pub fn search(self, audio: Planes, frame: usize, search: &Search) -> Match {
        self.0.search(audio.samples, audio.channels, frame, search)
    }
}

#[deprecated = "use `ferrotone_dsp::Step`"]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    pub copy: u64,
    pub fade: u64,
    pub faded: u64,
    pub jump: i64,
}

impl Step {
    pub fn frames(&self) -> u64 {
        self.copy + self.faded
    }
}

#[deprecated = "use `ferrotone_dsp::Planner`"]
#[derive(Clone, Debug)]
pub struct Planner(ferrotone_dsp::Planner);

impl Planner {
    pub fn new(rules: Rules) -> Self {
        Self(ferrotone_dsp::Planner::new(rules))
    }

    pub fn classic(rules: Rules, decimation: usize) -> Self {
        Self(ferrotone_dsp::Planner::classic(rules, decimation))
    }

    pub fn position(&self) -> i64 {
        self.0.position()
    }

    pub fn can_stream(&self, input_frames: u64, output_left: u64) -> bool {
        self.0.can_stream(input_frames, output_left)
    }

    pub fn next<E>(
        &mut self,
        input_frames: u64,
        output_left: u64,
        speed: Speed,
        search: impl FnOnce(u64) -> Result<Match, E>,
    ) -> Result<Step, E> {
        let search = |frame| {
            search(frame).map(|period| ferrotone_dsp::Finding { period, has_attack: false })
        };
        let step = self.0.next(input_frames, output_left, speed, search)?;
        Ok(Step { copy: step.copy, fade: step.fade, faded: step.faded, jump: step.jump })
    }

    pub fn played(&mut self, frames: u64, speed: Speed) {
        self.0.played(frames, speed);
    }

    pub fn jumped(&mut self, jump: i64) {
        self.0.jumped(jump);
    }
}
