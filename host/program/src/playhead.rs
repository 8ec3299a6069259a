//! One group's way through the input.

use std::collections::VecDeque;

use ferrotone_audio::Sample;

use crate::GroupReport;
use crate::finder::{Jump, JumpKind};
use crate::history::History;

/// Places that the closing jump tries.
const CLOSING_PLACES: u64 = 256;

pub struct Playhead {
    channels: Vec<usize>,
    speed: f64,
    rate: u32,
    /// The next input frame.
    position: u64,
    /// The next output frame.
    played: u64,
    /// The jumps ahead, each with the length of its fade.
    ahead: VecDeque<(Jump, usize)>,
    /// The jump whose fade is under way, and that fade's length.
    fading: Option<(Jump, usize)>,
    report: GroupReport,
}

impl Playhead {
    pub fn new(channels: &[usize], speed: f64, rate: u32) -> Self {
        Self {
            channels: channels.to_vec(),
            speed,
            rate,
            position: 0,
            played: 0,
            ahead: VecDeque::new(),
            fading: None,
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
    pub fn close<S: Sample>(&mut self, input: &History<S>, length: u64, ring: u64, fade: usize) {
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

    fn mismatch<S: Sample>(&self, input: &History<S>, jump: Jump, frames: usize) -> f64 {
        let [old, new] =
            [jump.from, jump.to].map(|at| self.samples(input.frames(at, frames), input));
        old.zip(new).map(|(old, new)| (old - new).powi(2)).sum()
    }

    fn samples<S: Sample>(&self, frames: &[S], input: &History<S>) -> impl Iterator<Item = f64> {
        let frames = frames.chunks_exact(input.channels());
        frames.flat_map(|frame| self.channels.iter().map(|&channel| frame[channel].to_f64()))
    }

    /// Fills in the group's channels of the next output frames.
    pub fn play<S: Sample>(&mut self, input: &History<S>, mut output: &mut [S]) {
        let width = input.channels();
        loop {
            if let Some((jump, fade)) =
                self.ahead.pop_front_if(|(jump, _)| jump.from == self.position)
            {
                self.take(jump, fade);
            }
            let until_jump =
                self.ahead.front().map_or(u64::MAX, |(jump, _)| jump.from - self.position);
            let frames = until_jump.min((output.len() / width) as u64) as usize;
            if frames == 0 {
                return;
            }
            let (run, rest) = output.split_at_mut(frames * width);
            self.copy(input.frames(self.position, frames), run, width);
            self.fade(input, run);
            self.position += frames as u64;
            self.played += frames as u64;
            output = rest;
        }
    }

    fn take(&mut self, jump: Jump, fade: usize) {
        let (ideal, rate) = (self.played as f64 * self.speed, f64::from(self.rate));
        let drift = (ideal - jump.from as f64).abs().max((ideal - jump.to as f64).abs());
        self.report.count(jump, self.played as f64 / rate, drift / rate);
        self.position = jump.to;
        self.fading = Some((jump, fade));
    }

    fn copy<S: Copy>(&self, input: &[S], output: &mut [S], width: usize) {
        if self.channels.len() == width {
            return output.copy_from_slice(input);
        }
        for &channel in &self.channels {
            let frames = output.chunks_exact_mut(width).zip(input.chunks_exact(width));
            frames.for_each(|(output, input)| output[channel] = input[channel]);
        }
    }

    /// Blends what the last jump left into `run`, which starts at `position`.
    fn fade<S: Sample>(&mut self, input: &History<S>, run: &mut [S]) {
        let Some((jump, length)) = self.fading else { return };
        let (width, done) = (input.channels(), (self.position - jump.to) as usize);
        let frames = (length - done).min(run.len() / width);
        let left = input.frames(jump.from + done as u64, frames).chunks_exact(width);
        for ((frame, left), step) in run.chunks_exact_mut(width).zip(left).zip(done..) {
            let channels = self.channels.iter().enumerate();
            for (_, &channel) in channels.filter(|(index, _)| jump.faded >> index & 1 == 1) {
                let weight = (step + 1) as f64 / (length + 1) as f64;
                let (old, new) = (left[channel].to_f64(), frame[channel].to_f64());
                frame[channel] = S::from_f64(old + (new - old) * weight);
            }
        }
        self.fading.take_if(|_| done + frames == length);
    }
}
