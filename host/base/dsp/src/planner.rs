//! Decides where to copy and where to splice. It never touches a sample.

use ferrotone_contract::correlator::{FRACTION_BITS, Match};
use ferrotone_contract::splicer::{GAIN_BITS, PATIENCE, Rules, SPEED_BITS, Speed};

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
    /// The drift, in frames, at which the next search is due.
    due: u64,
    period: Option<i64>,
    ending: bool,
}

impl Planner {
    /// At the source's first frame.
    pub fn new(rules: Rules) -> Self {
        let due = rules.slack.into();
        Self { rules, grid: None, position: 0, drift: 0, due, period: None, ending: false }
    }

    /// PICOLA as first published: splices start on decimated samples as soon as there is any
    /// drift, never wait for a valid period, and cut their fades off at extreme speeds.
    pub fn classic(rules: Rules, decimation: usize) -> Self {
        Self { grid: Some(decimation as u64), due: 0, ..Self::new(rules) }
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
    /// be some. `search` finds the period at a frame.
    pub fn next<E>(
        &mut self,
        input_frames: u64,
        output_left: u64,
        speed: Speed,
        search: impl FnOnce(u64) -> Result<Match, E>,
    ) -> Result<Step, E> {
        let (lookahead, reserve) = (self.rules.lookahead.into(), self.rules.lookahead / 4);
        let input_room = self.input_left(input_frames).checked_sub(lookahead);
        let output_room = output_left.checked_sub(reserve.into());
        let Some(room) = input_room.min(output_room).filter(|_| !self.ending) else {
            self.ending = true;
            return Ok(self.end(input_frames, output_left));
        };
        let slip = UNIT_SPEED - i64::from(speed.step);
        let wait = self.frames_until_due(slip);
        if wait > 0 {
            return Ok(Step::copy(wait.min(room + 1)));
        }
        let found = search(self.frame())?;
        let (drift, slack) = (self.drift.unsigned_abs() >> SPEED_BITS, u64::from(self.rules.slack));
        if self.grid.is_none() {
            let put_off = !found.valid && drift < u64::from(PATIENCE) * slack;
            self.due = if put_off { drift + slack } else { slack };
            if put_off {
                return Ok(Step::default());
            }
        }
        Ok(self.splice(found.period.into(), speed, output_left))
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

    fn input_left(&self, input_frames: u64) -> u64 {
        input_frames - self.frame()
    }

    fn frames_until_due(&self, slip: i64) -> u64 {
        if slip == 0 {
            return u64::MAX;
        }
        let short = ((self.due as i64) << SPEED_BITS) - self.drift * slip.signum();
        let frames = short.max(0).unsigned_abs().div_ceil(slip.unsigned_abs());
        let grid = self.grid.unwrap_or(1);
        (self.frame() + frames.saturating_sub(grid / 2)).next_multiple_of(grid) - self.frame()
    }

    /// Faster, two periods become one. Slower, one is played and the next fades back into it.
    fn splice(&mut self, period: i64, speed: Speed, output_left: u64) -> Step {
        self.period = Some(period);
        let whole = (period / FRAME) as u64;
        let (copy, jump) = match i64::from(speed.step) > UNIT_SPEED {
            true => (0, period),
            false => (whole, -period),
        };
        let faded = ((whole * u64::from(speed.fade_ratio)) >> GAIN_BITS).min(output_left / 2);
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
