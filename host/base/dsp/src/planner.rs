//! Decides where to copy and where to splice. It never touches a sample.

use std::ops::Range;

use ferrotone_contract::correlator::{FRACTION_BITS, Match};
use ferrotone_contract::splicer::{
    ATTACK_FLOOR, ATTACK_PATIENCE, ATTACK_RATIO, DECAY_RATIO, GAIN_BITS, HURRIED_SLIP, PATIENCE,
    Rules, SLIP_BITS, SPEED_BITS, Speed,
};

const FRAME: i64 = 1 << FRACTION_BITS;
const UNIT_SPEED: i64 = 1 << SPEED_BITS;

/// What the splicer does next: copy, then fade into the audio a jump away, and go on from there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// Frames to copy.
    pub copy: u64,
    /// The fade's length in frames.
    pub fade: u64,
    /// How much of the fade is played: all of it, but for the classic rules' extreme speeds.
    pub faded: u64,
    /// The jump, in 256ths of a frame.
    pub jump: i64,
}

impl Step {
    fn copy(frames: u64) -> Self {
        Self { copy: frames, ..Self::default() }
    }

    /// The output frames that the step makes.
    pub fn frames(&self) -> u64 {
        self.copy + self.faded
    }
}

/// What lies at a place where a splice is due.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// The correlator's result.
    pub period: Match,
    /// Whether a splice by that period would repeat or drop an attack.
    pub has_attack: bool,
}

impl Finding {
    /// Weighs the period before `frame` and the two after it. `peak` gives the highest magnitude in
    /// some frames of any channel, where that of a negative sample is its complement.
    pub fn at(frame: u64, period: Match, peak: impl Fn(Range<u64>) -> u16) -> Self {
        let whole = u64::from(period.period >> FRACTION_BITS);
        let edges = [frame.saturating_sub(whole), frame, frame + whole, frame + 2 * whole];
        let [a, b, c] = [0, 1, 2].map(|index| u32::from(peak(edges[index]..edges[index + 1])));
        let rises = b.max(c) > ATTACK_RATIO * a.min(b) + ATTACK_FLOOR;
        let falls = a.max(b) > DECAY_RATIO * b.min(c) + ATTACK_FLOOR;
        Self { period, has_attack: rises || falls }
    }
}

/// The splicer's state. Take each [`next`](Self::next) step, and report it with
/// [`played`](Self::played) and [`jumped`](Self::jumped).
#[derive(Clone, Debug)]
pub struct Planner {
    rules: Rules,
    /// For the classic rules: the decimation, on whose multiples splices start.
    grid: Option<u64>,
    /// The next frame to read, in 256ths.
    position: i64,
    /// How far that is ahead of where the speed would have it, in `2^-SPEED_BITS` frames.
    drift: i64,
    /// The drift, in frames, by which the next search has been put off.
    put_off: i64,
    /// The last splice had no valid period. The next is tried early, in case it must wait as long.
    early: bool,
    period: Option<i64>,
    ending: bool,
}

impl Planner {
    /// At the source's first frame.
    pub fn new(rules: Rules) -> Self {
        Self {
            rules,
            grid: None,
            position: 0,
            drift: 0,
            put_off: 0,
            early: false,
            period: None,
            ending: false,
        }
    }

    /// PICOLA as first published: splices start on decimated samples as soon as there is any
    /// drift, never wait for a valid period, and cut their fades off at extreme speeds.
    pub fn classic(rules: Rules, decimation: usize) -> Self {
        Self { grid: Some(decimation as u64), ..Self::new(rules) }
    }

    /// The next place to read, in 256ths of a frame.
    pub fn position(&self) -> i64 {
        self.position
    }

    /// Whether the steps so far from the end are the same however much more audio follows.
    pub fn can_stream(&self, input_frames: u64, output_left: u64) -> bool {
        self.input_left(input_frames).min(output_left) >= self.rules.lookahead.into()
    }

    /// The next step through `input_frames`, with `output_left` frames still to make, which must
    /// be some. `search` looks at a frame.
    pub fn next<E>(
        &mut self,
        input_frames: u64,
        output_left: u64,
        speed: Speed,
        search: impl FnOnce(u64) -> Result<Finding, E>,
    ) -> Result<Step, E> {
        let (lookahead, reserve) = (self.rules.lookahead.into(), self.rules.lookahead / 4);
        let input_room = self.input_left(input_frames).checked_sub(lookahead);
        let output_room = output_left.checked_sub(reserve.into());
        let Some(room) = input_room.min(output_room).filter(|_| !self.ending) else {
            self.ending = true;
            return Ok(self.end(input_frames, output_left));
        };
        let slip = UNIT_SPEED - i64::from(speed.step);
        let due = self.due(speed);
        let wait = self.frames_until(due + self.put_off, slip);
        if wait > 0 {
            return Ok(Step::copy(wait.min(room + 1)));
        }
        let Finding { period, has_attack } = search(self.frame())?;
        if self.grid.is_none() {
            let slack = i64::from(self.rules.slack);
            let overdue = self.drift_frames(speed) - due;
            if !period.valid && overdue < i64::from(PATIENCE - 1) * slack
                || has_attack && overdue < i64::from(ATTACK_PATIENCE) * slack
            {
                self.put_off = overdue + slack.max(1);
                return Ok(Step::default());
            }
            self.put_off = 0;
            self.early = !period.valid;
        }
        Ok(self.splice(period.period.into(), speed, output_left))
    }

    /// Accounts for `frames` output frames at `speed`.
    pub fn played(&mut self, frames: u64, speed: Speed) {
        self.position += frames as i64 * FRAME;
        self.drift += frames as i64 * (UNIT_SPEED - i64::from(speed.step));
    }

    /// Accounts for a step's jump.
    pub fn jumped(&mut self, jump: i64) {
        self.position += jump;
        self.drift += jump << (SPEED_BITS - FRACTION_BITS);
    }

    fn frame(&self) -> u64 {
        (self.position / FRAME) as u64
    }

    /// Whether it has begun to make the source's last frame the result's.
    pub fn is_ending(&self) -> bool {
        self.ending
    }

    /// The frames from its position to the end of `input_frames`.
    pub fn input_left(&self, input_frames: u64) -> u64 {
        input_frames - self.frame()
    }

    /// In the direction that splices take back.
    fn drift_frames(&self, speed: Speed) -> i64 {
        (if is_faster(speed) { -self.drift } else { self.drift }) >> SPEED_BITS
    }

    /// The drift at which to start a splice like the last, so that it has grown to half a period by
    /// the middle of the fade. The output is then as much ahead of its time as behind.
    fn on_time(&self, speed: Speed) -> i64 {
        let whole = self.period.map_or(self.rules.first_period.into(), |period| period / FRAME);
        let lead_in = if is_faster(speed) { 0 } else { whole };
        let fade = (whole * i64::from(speed.fade_ratio)) >> GAIN_BITS;
        whole / 2 - ((coarse_slip(speed) * (lead_in + fade / 2)) >> SLIP_BITS)
    }

    /// The drift at which the first search for the next splice is due.
    fn due(&self, speed: Speed) -> i64 {
        let longest_wait = i64::from((PATIENCE - 1) * self.rules.slack);
        match self.grid {
            Some(_) => 0,
            None => self.on_time(speed) - if self.early { longest_wait } else { 0 },
        }
    }

    fn frames_until(&self, drift: i64, slip: i64) -> u64 {
        if slip == 0 {
            return u64::MAX;
        }
        let short = (drift << SPEED_BITS) - self.drift * slip.signum();
        let frames = short.max(0).unsigned_abs().div_ceil(slip.unsigned_abs());
        let grid = self.grid.unwrap_or(1);
        (self.frame() + frames.saturating_sub(grid / 2)).next_multiple_of(grid) - self.frame()
    }

    /// Faster, two periods become one. Slower, one is played and the next fades back into it.
    fn splice(&mut self, period: i64, speed: Speed, output_left: u64) -> Step {
        self.period = Some(period);
        let whole = (period / FRAME) as u64;
        let (copy, jump) = if is_faster(speed) { (0, period) } else { (whole, -period) };
        let is_hurried = self.grid.is_none()
            && coarse_slip(speed) >= i64::from(HURRIED_SLIP) << u32::from(is_faster(speed))
            && self.drift_frames(speed) - self.on_time(speed) >= (self.rules.slack / 4).into();
        let fade = (whole * u64::from(speed.fade_ratio)) >> (GAIN_BITS + u32::from(is_hurried));
        let faded = fade.min(output_left / 2);
        match self.grid {
            Some(grid) => Step { copy, fade: whole, faded: faded / grid * grid, jump },
            None => Step { copy, fade: faded, faded, jump },
        }
    }

    /// Makes the source's last frame the result's last. Time to fill is filled with whole periods;
    /// one short fade then covers what is left over, or short.
    fn end(&self, input_frames: u64, output_left: u64) -> Step {
        let excess = (input_frames as i64 - output_left as i64) * FRAME - self.position;
        let first_period = i64::from(self.rules.within(input_frames).first_period) * FRAME;
        let period = self.period.unwrap_or(first_period);
        let (jump, fade) = match excess {
            0 => return Step::copy(output_left),
            _ if excess < -period => (-period, (period / FRAME) as u64),
            _ => (excess, u64::from(self.rules.slack / 2)),
        };
        if self.position + jump < 0 {
            return Step::copy((self.position + jump).unsigned_abs().div_ceil(FRAME as u64));
        }
        let fade = fade.min(self.input_left(input_frames).min(output_left) / 2);
        Step { copy: 0, fade, faded: fade, jump }
    }
}

fn is_faster(speed: Speed) -> bool {
    i64::from(speed.step) > UNIT_SPEED
}

/// The speed's distance from 1, in `2^-SLIP_BITS`.
fn coarse_slip(speed: Speed) -> i64 {
    (i64::from(speed.step) - UNIT_SPEED).abs() >> (SPEED_BITS - SLIP_BITS)
}
