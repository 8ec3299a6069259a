//! A channel's tuning, its registered parameters and its portamento.

use super::controllers::{
    CENTRE, DATA, DATA_FINE, REGISTERED, REGISTERED_FINE, UNREGISTERED, UNREGISTERED_FINE,
};

/// The registered parameter that is no parameter.
const NO_PARAMETER: [u8; 2] = [127; 2];
const BEND_RANGE: usize = 0;
const FINE_TUNING: usize = 1;
const COARSE_TUNING: usize = 2;
const MODULATION_DEPTH: usize = 5;
/// The vibrato of a full wheel at power-up, in cents.
const USUAL_DEPTH: f64 = 50.0;

pub struct Tuning {
    parameter: [u8; 2],
    /// The coarse and fine bytes of the first registered parameters.
    registered: [[u8; 2]; 6],
    /// The whole port's fine tuning and transposition, in cents.
    pub master: [f64; 2],
    /// Cents for each degree of the scale, from C.
    pub scale: [f32; 12],
}

impl Tuning {
    pub const POWER_UP: Self = Self {
        parameter: NO_PARAMETER,
        registered: [[2, 0], [CENTRE, 0], [CENTRE, 0], [0, 0], [0, 0], [0, CENTRE]],
        master: [0.0; 2],
        scale: [0.0; 12],
    };

    pub fn control(&mut self, number: u8, value: u8) {
        match (number, self.parameter) {
            (REGISTERED, _) => self.parameter[0] = value,
            (REGISTERED_FINE, _) => self.parameter[1] = value,
            (UNREGISTERED | UNREGISTERED_FINE, _) => self.deselect(),
            (DATA, [0, index @ 0..=5]) => self.registered[usize::from(index)] = [value, 0],
            (DATA_FINE, [0, index @ 0..=5]) => self.registered[usize::from(index)][1] = value,
            _ => {}
        }
    }

    pub fn deselect(&mut self) {
        self.parameter = NO_PARAMETER;
    }

    /// In cents.
    pub fn bend_range(&self) -> f64 {
        let [semitones, cents] = self.registered[BEND_RANGE].map(f64::from);
        100.0 * semitones + cents
    }

    /// What the channel is tuned by. A drum part takes no notice of the port's tuning.
    pub fn cents(&self, drums: bool) -> f64 {
        let centred = |index| self.semitones(index) - f64::from(CENTRE);
        let own = 100.0 * (centred(FINE_TUNING) / 64.0 + centred(COARSE_TUNING).floor());
        if drums { own } else { own + self.master[0] + self.master[1] }
    }

    /// The depth of the wheel's vibrato, as a share of the usual one.
    pub fn modulation_depth(&self) -> f64 {
        100.0 * self.semitones(MODULATION_DEPTH) / USUAL_DEPTH
    }

    fn semitones(&self, parameter: usize) -> f64 {
        let [coarse, fine] = self.registered[parameter].map(f64::from);
        coarse + fine / 128.0
    }
}

/// A note's slide to its own pitch from that of the note before.
#[derive(Clone, Copy, Default)]
pub struct Glide {
    cents: f64,
    cents_a_second: f64,
}

impl Glide {
    /// `time` is controller 5. It spans five decades of speed, from a thousand cents a millisecond.
    pub fn new(from: u8, to: u8, time: u8) -> Self {
        Self {
            cents: 100.0 * (f64::from(from) - f64::from(to)),
            cents_a_second: 10_f64.powf(6.0 - 5.0 * f64::from(time) / 127.0),
        }
    }

    /// What is left of it after `seconds`.
    pub fn cents(&self, seconds: f64) -> f64 {
        (self.cents.abs() - self.cents_a_second * seconds).max(0.0).copysign(self.cents)
    }
}
