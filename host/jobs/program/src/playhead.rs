//! One group's way through the input.

use std::collections::VecDeque;

use ferrotone_audio::Sample;
use ferrotone_stretch::cross_fade;

use crate::GroupReport;
use crate::finder::{Jump, JumpKind};
use crate::history::History;

/// Places that the closing jump tries.
const CLOSING_PLACES: u64 = 256;

pub struct Playhead<S> {
    channels: Vec<usize>,
    speed: f64,
    rate: u32,
    /// The next input frame.
    position: u64,
    /// The next output frame.
    played: u64,
    /// The jumps ahead, each with the length of its fade.
    ahead: VecDeque<(Jump, usize)>,
    /// The channels that the last jump fades.
    fading: Vec<usize>,
    /// What is left to play of their fade.
    blend: VecDeque<S>,
    /// If wanted: every jump taken, with the length of its fade.
    pub taken: Option<Vec<(Jump, usize)>>,
    report: GroupReport,
}

impl<S: Sample> Playhead<S> {
    pub fn new(channels: &[usize], speed: f64, rate: u32) -> Self {
        Self {
            channels: channels.to_vec(),
            speed,
            rate,
            position: 0,
            played: 0,
            ahead: VecDeque::new(),
            fading: Vec::new(),
            blend: VecDeque::new(),
            taken: None,
            report: GroupReport::new(channels),
        }
    }

    pub fn into_report(self) -> GroupReport {
        self.report
    }

    /// The input frame that the last jump so far lands on, or the next to be played.
    pub fn last_landing(&self) -> u64 {
        self.ahead.back().map_or(self.position, |(jump, _)| jump.to)
    }

    pub fn schedule(&mut self, jump: Jump, fade: usize) {
        self.ahead.push_back((jump, fade));
    }

    /// Replaces the jumps in the input's last two rings with one that takes back all the drift,
    /// so that output frame `length - 1` is the input's last.
    pub fn close(&mut self, input: &History<S>, length: u64, ring: u64, fade: usize) {
        let end = input.end();
        self.ahead.retain(|(jump, _)| jump.from + 2 * ring <= end);
        let skipped = self.ahead.iter().map(|(jump, _)| jump.to as i64 - jump.from as i64);
        let reached = (self.position + length - self.played) as i64 + skipped.sum::<i64>();
        let distance = end as i64 - reached;
        if distance == 0 {
            return;
        }
        let fade = fade.min((end - distance.unsigned_abs()) as usize);
        let first = end.saturating_sub(ring).max((-distance).max(0) as u64);
        let last = end - fade as u64 - distance.max(0) as u64;
        let jump = |from: u64| {
            let to = from.wrapping_add_signed(distance);
            Jump { from, to, kind: JumpKind::Closing, faded: u64::MAX }
        };
        let places = (first.min(last)..=last).step_by((ring / CLOSING_PLACES) as usize).map(jump);
        let scored = places.map(|jump| (self.mismatch(input, jump, fade), jump));
        let best = scored.min_by(|(one, _), (other, _)| one.total_cmp(other));
        self.ahead.extend(best.map(|(_, jump)| (jump, fade)));
    }

    fn mismatch(&self, input: &History<S>, jump: Jump, frames: usize) -> f64 {
        let [old, new] = [jump.from, jump.to].map(|at| input.select(at, frames, &self.channels));
        old.zip(new).map(|(old, new)| (old.to_f64() - new.to_f64()).powi(2)).sum()
    }

    /// Fills in the group's channels of the next output frames.
    pub fn play(&mut self, input: &History<S>, mut output: &mut [S]) {
        let width = input.channels();
        loop {
            if let Some((jump, fade)) =
                self.ahead.pop_front_if(|(jump, _)| jump.from == self.position)
            {
                self.take(input, jump, fade);
            }
            let until_jump =
                self.ahead.front().map_or(u64::MAX, |(jump, _)| jump.from - self.position);
            let frames = until_jump.min((output.len() / width) as u64) as usize;
            if frames == 0 {
                return;
            }
            let (run, rest) = output.split_at_mut(frames * width);
            self.copy(input.frames(self.position, frames), run, width);
            self.fade(run, width);
            self.position += frames as u64;
            self.played += frames as u64;
            output = rest;
        }
    }

    fn take(&mut self, input: &History<S>, jump: Jump, fade: usize) {
        let (ideal, rate) = (self.played as f64 * self.speed, f64::from(self.rate));
        let drift = (ideal - jump.from as f64).abs().max((ideal - jump.to as f64).abs());
        self.report.count(jump, self.played as f64 / rate, drift / rate);
        self.position = jump.to;
        let faded = self.channels.iter().enumerate().filter(|(bit, _)| jump.faded >> bit & 1 == 1);
        self.fading = faded.map(|(_, &channel)| channel).collect();
        if !self.fading.is_empty() {
            let [mut old, new] =
                [jump.from, jump.to].map(|at| Vec::from_iter(input.select(at, fade, &self.fading)));
            cross_fade(&mut old, &new, self.fading.len(), fade);
            self.blend = old.into();
        }
        if let Some(taken) = &mut self.taken {
            taken.push((jump, fade));
        }
    }

    fn copy(&self, input: &[S], output: &mut [S], width: usize) {
        if self.channels.len() == width {
            return output.copy_from_slice(input);
        }
        for &channel in &self.channels {
            let frames = output.chunks_exact_mut(width).zip(input.chunks_exact(width));
            frames.for_each(|(output, input)| output[channel] = input[channel]);
        }
    }

    fn fade(&mut self, run: &mut [S], width: usize) {
        let frames = self.blend.len().checked_div(self.fading.len()).unwrap_or(0);
        for frame in run.chunks_exact_mut(width).take(frames) {
            for (&channel, sample) in self.fading.iter().zip(self.blend.drain(..self.fading.len()))
            {
                frame[channel] = sample;
            }
        }
    }
}
