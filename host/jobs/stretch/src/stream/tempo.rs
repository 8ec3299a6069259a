//! Which speed applies to which output frames.

use std::collections::VecDeque;

use ferrotone_contract::splicer::Speed;

/// The output's length as the input grows at changing speeds.
#[derive(Clone, Copy)]
pub struct Length {
    speed: f64,
    /// Input and output frames up to the last change of speed.
    before: (u64, f64),
}

impl Length {
    pub fn new(speed: f64) -> Self {
        Self { speed, before: (0, 0.0) }
    }

    pub fn of(&self, input_frames: u64) -> u64 {
        self.exact(input_frames).round() as u64
    }

    /// Input from `input_frames` on plays at `speed`. False if that is no change.
    pub fn change(&mut self, input_frames: u64, speed: f64) -> bool {
        let changes = speed != self.speed;
        if changes {
            *self = Self { speed, before: (input_frames, self.exact(input_frames)) };
        }
        changes
    }

    fn exact(&self, input_frames: u64) -> f64 {
        self.before.1 + (input_frames - self.before.0) as f64 / self.speed
    }
}

/// The speed now, and the changes that the output has yet to reach.
pub struct Tempo {
    length: Length,
    now: Speed,
    /// Output frames, in order, with the speed from each on.
    changes: VecDeque<(u64, Speed)>,
    made: u64,
}

impl Tempo {
    pub fn new(speed: f64) -> Self {
        Self {
            length: Length::new(speed),
            now: Speed::new(speed),
            changes: VecDeque::new(),
            made: 0,
        }
    }

    pub fn change(&mut self, input_frames: u64, speed: f64) {
        if self.length.change(input_frames, speed) {
            let from = self.length.of(input_frames);
            self.changes.pop_back_if(|(overruled, _)| *overruled == from);
            self.changes.push_back((from, Speed::new(speed)));
        }
    }

    /// Output frames that `input_frames` still owe.
    pub fn owed(&self, input_frames: u64) -> u64 {
        self.length.of(input_frames) - self.made
    }

    /// The speed of the next output frame, and for how many it is known to last.
    pub fn current(&mut self) -> (Speed, u64) {
        while let Some((_, speed)) = self.changes.pop_front_if(|(from, _)| *from <= self.made) {
            self.now = speed;
        }
        (self.now, self.changes.front().map_or(u64::MAX, |(from, _)| from - self.made))
    }

    /// Passes `frames` output frames, and gives `each` every run of them that has one speed.
    pub fn advance(&mut self, frames: u64, mut each: impl FnMut(u64, Speed)) {
        let end = self.made + frames;
        while self.made < end {
            let (speed, lasts) = self.current();
            let run = lasts.min(end - self.made);
            each(run, speed);
            self.made += run;
        }
    }
}
