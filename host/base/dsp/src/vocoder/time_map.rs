//! Where in the input each output frame comes from.
//!
//! The speed says when each input frame is due. The map is bent so that each attack comes at that
//! time and passes at speed 1, for half a window on either side or less where attacks crowd. The
//! stretching happens between them.

use std::collections::VecDeque;

/// The most of the time between two attacks that passes at speed 1 on each one's side.
const GUARD_SHARE: f64 = 0.33;

#[derive(Clone, Copy, Debug, Default)]
struct Point {
    input: f64,
    output: f64,
}

impl Point {
    fn moved(self, frames: f64) -> Self {
        Self { input: self.input + frames, output: self.output + frames }
    }
}

pub struct TimeMap {
    half_window: f64,
    /// Each speed, with the point from which it holds.
    speeds: VecDeque<(Point, f64)>,
    /// The corners of the map.
    knots: VecDeque<Point>,
    /// The last point that is where the speed would have it, and whether it is an attack.
    anchor: Point,
    anchor_is_attack: bool,
}

impl TimeMap {
    /// The start counts as an attack.
    pub fn new(half_window: usize, speed: f64) -> Self {
        let half_window = half_window as f64;
        let start = Point::default();
        let knots = [start.moved(-2.0 * half_window), start].into();
        Self {
            half_window,
            speeds: [(start, speed)].into(),
            knots,
            anchor: start,
            anchor_is_attack: true,
        }
    }

    /// Input from `frame` on plays at `speed`.
    pub fn set_speed(&mut self, frame: i64, speed: f64) {
        let from = self.due(frame as f64);
        self.speeds.pop_back_if(|(overruled, _)| overruled.input == from.input);
        self.speeds.push_back((from, speed));
    }

    fn due(&self, input: f64) -> Point {
        let index = self.speeds.partition_point(|(from, _)| from.input <= input).max(1) - 1;
        let (from, speed) = self.speeds[index];
        Point { input, output: from.output + (input - from.input) / speed }
    }

    pub fn add_attack(&mut self, frame: i64) {
        if frame as f64 > self.anchor.input {
            self.add_anchor(self.due(frame as f64), true);
        }
    }

    /// Notes that no attack is to come before `frame`, so that the map can go on without one.
    pub fn pass(&mut self, frame: i64) {
        let stride = 4.0 * self.half_window;
        if frame as f64 >= self.anchor.input + 2.0 * stride {
            self.add_anchor(self.due(self.anchor.input + stride), false);
        }
    }

    /// The end counts as an attack too.
    pub fn close(&mut self, input_frames: i64, output_frames: u64) {
        let end = Point {
            input: input_frames as f64,
            output: (output_frames as f64).max(self.anchor.output),
        };
        self.add_anchor(end, true);
        self.knots.push_back(end.moved(2.0 * self.half_window));
    }

    fn add_anchor(&mut self, point: Point, is_attack: bool) {
        let gap = (point.input - self.anchor.input).min(point.output - self.anchor.output);
        let guard = self.half_window.min(GUARD_SHARE * gap);
        self.knots.extend(self.anchor_is_attack.then(|| self.anchor.moved(guard)));
        self.knots.extend(is_attack.then(|| point.moved(-guard)));
        self.knots.push_back(point);
        self.anchor = point;
        self.anchor_is_attack = is_attack;
        while self.speeds.get(1).is_some_and(|(from, _)| from.input <= point.input) {
            self.speeds.pop_front();
        }
    }

    /// The input frame at an output frame, if the map reaches that far. Calls must not go back.
    pub fn input_at(&mut self, output: i64) -> Option<i64> {
        let output = output as f64;
        while self.knots.get(1)?.output <= output {
            self.knots.pop_front();
        }
        let (from, to) = (self.knots[0], self.knots[1]);
        let slope = (to.input - from.input) / (to.output - from.output);
        Some((from.input + (output - from.output) * slope + 0.5).floor() as i64)
    }
}
