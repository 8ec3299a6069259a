//! Where a voice is and how loud, worked out on the host so that nothing need be read back.

use std::ops::Range;

use ferrotone_contract::voice::{
    self as reg, ATTACK_SHIFT, DECAY_SHIFT, FRACTION_BITS, FULL_LEVEL, GAIN_BITS, Image, UNITY,
};

/// A voice's way through its waveform, in `2^-FRACTION_BITS` samples in its own direction.
pub struct Travel {
    frame: u64,
    place: u64,
    end: u64,
    sample_loop: Option<Range<u64>>,
    pitch: u32,
}

impl Travel {
    /// For a voice that starts from `image` at `frame`.
    pub fn new(image: &Image, frame: u64) -> Self {
        let control = image.get(reg::CONTROL);
        let along = |register| {
            let samples = match reg::REVERSE.is_set(control) {
                true => image.get(reg::END) - image.get(register),
                false => image.get(register) - image.get(reg::START),
            };
            u64::from(samples) << FRACTION_BITS
        };
        let span = |one, other| {
            let (one, other) = (along(one), along(other));
            one.min(other)..one.max(other) + (1 << FRACTION_BITS)
        };
        let place = along(reg::ADDRESS);
        let sample_loop = reg::LOOP.is_set(control).then(|| span(reg::LOOP_START, reg::LOOP_END));
        Self {
            frame,
            place,
            end: span(reg::START, reg::END).end,
            sample_loop: sample_loop.filter(|span| place < span.end),
            pitch: image.get(reg::PITCH),
        }
    }

    pub fn set_pitch(&mut self, frame: u64, pitch: u32) {
        (self.place, self.frame, self.pitch) = (self.place_at(frame), frame, pitch);
    }

    pub fn leave_loop(&mut self, frame: u64) {
        (self.place, self.frame, self.sample_loop) = (self.place_at(frame), frame, None);
    }

    /// The first frame in which the voice has run off its waveform.
    pub fn ends_at(&self) -> u64 {
        match self.sample_loop {
            Some(_) => u64::MAX,
            None => self.frame + (self.end - self.place).div_ceil(self.pitch.into()),
        }
    }

    /// The share of the waveform that is still to come; one while it loops.
    pub fn share_left(&self, frame: u64) -> f64 {
        match self.sample_loop {
            Some(_) => 1.0,
            None => 1.0 - self.place_at(frame) as f64 / self.end as f64,
        }
    }

    fn place_at(&self, frame: u64) -> u64 {
        let ahead =
            u128::from(self.place) + u128::from(frame - self.frame) * u128::from(self.pitch);
        match &self.sample_loop {
            Some(Range { start, end }) if ahead >= u128::from(*end) => {
                start + ((ahead - u128::from(*start)) % u128::from(end - start)) as u64
            }
            _ => ahead.min(self.end.into()) as u64,
        }
    }
}

/// A voice's envelope, which the core's rounding can only make lower.
pub struct Contour {
    rise: Range<u64>,
    fall_from: u64,
    top: f64,
    /// The natural logarithm of the factor lost in each frame.
    slope: f64,
    floor: f64,
}

impl Contour {
    /// For a voice that starts from `image` at `frame`, and decays straight after its attack.
    pub fn new(image: &Image, frame: u64) -> Self {
        let to_go = FULL_LEVEL - image.get(reg::LEVEL);
        let peak = frame + u64::from(to_go.div_ceil(image.get(reg::ATTACK) << ATTACK_SHIFT));
        Self {
            rise: frame..peak,
            fall_from: peak,
            top: 1.0,
            slope: slope(image.get(reg::DECAY)),
            floor: f64::from(image.get(reg::SUSTAIN)) / f64::from(UNITY),
        }
    }

    pub fn peaks_at(&self) -> u64 {
        self.rise.end
    }

    pub fn hold_until(&mut self, frame: u64) {
        self.fall_from = frame;
    }

    /// Starts a fall to silence at the `RELEASE` value `rate`.
    pub fn release(&mut self, frame: u64, rate: u32) {
        let top = match self.rise.contains(&frame) {
            true => (frame - self.rise.start) as f64 / (self.rise.end - self.rise.start) as f64,
            false => self.height(frame),
        };
        *self = Self { rise: frame..frame, fall_from: frame, top, slope: slope(rate), floor: 0.0 };
    }

    /// The most that the envelope will be from `frame` on.
    pub fn height(&self, frame: u64) -> f64 {
        let falling = frame.saturating_sub(self.fall_from) as f64;
        (self.top * (-self.slope * falling).exp()).max(self.floor)
    }

    /// The frame from which the envelope stays below `height`.
    pub fn falls_below(&self, height: f64) -> u64 {
        match self.floor < height {
            true => self.fall_from + ((self.top / height).ln() / self.slope).ceil() as u64,
            false => u64::MAX,
        }
    }
}

fn slope(rate: u32) -> f64 {
    -(-f64::from(rate) / f64::from(1_u32 << (GAIN_BITS + DECAY_SHIFT))).ln_1p()
}
