//! A MIDI channel's controllers.

use ferrotone_contract::module::bank::{DRUMS, OCTAVE};
use ferrotone_contract::module::midi::controllers::*;

use super::shares::{ramp, scale};

const NO_PARAMETER: [u8; 2] = [0x7f; 2];
const SEMITONE: i32 = OCTAVE / 12;

#[derive(Clone, Copy, Default)]
pub struct Channel {
    /// What controllers 0 and 32 have chosen for the next program change.
    next_bank: [u8; 2],
    pub bank: u8,
    pub program: u8,
    pub pedal: bool,
    pub pan: u8,
    /// Shares.
    pub volume: i16,
    pub expression: i16,
    pub wheel: i16,
    pub pressure: i16,
    pub bend: i16,
    pub sends: [i16; 2],
    /// Pitches.
    pub bend_range: i16,
    pub tuning: [i16; 2],
    parameter: [u8; 2],
    data: u8,
}

impl Channel {
    pub fn at_power_up(number: usize) -> Self {
        Self {
            bank: if number == DRUM_CHANNEL.into() { DRUMS as u8 } else { 0 },
            pan: CENTRE,
            volume: square(POWER_UP_VOLUME),
            expression: i16::MAX,
            sends: [share(POWER_UP_REVERB), 0],
            bend_range: (OCTAVE / 6) as i16,
            parameter: NO_PARAMETER,
            ..Self::default()
        }
    }

    pub fn let_go(&mut self) {
        (self.bend, self.wheel, self.pressure, self.pedal) = (0, 0, 0, false);
    }

    pub fn change_program(&mut self, program: u8) {
        self.program = program;
        self.bank = match self.next_bank {
            [GM2_MELODY, fine] => fine,
            [coarse, _] if coarse == GM2_DRUMS || self.bank == DRUMS as u8 => DRUMS as u8,
            [coarse, _] => coarse,
        };
    }

    pub fn control(&mut self, number: u8, value: u8) {
        match number {
            BANK => self.next_bank[0] = value,
            BANK_FINE => self.next_bank[1] = value,
            WHEEL => self.wheel = share(value) / 2,
            VOLUME => self.volume = square(value),
            EXPRESSION => self.expression = square(value),
            PAN => self.pan = value,
            SUSTAIN => self.pedal = value >= CENTRE,
            REVERB => self.sends[0] = share(value),
            CHORUS => self.sends[1] = share(value),
            REGISTERED => self.parameter[0] = value,
            REGISTERED_FINE => self.parameter[1] = value,
            UNREGISTERED | UNREGISTERED_FINE => self.parameter = NO_PARAMETER,
            DATA => self.enter([value, 0]),
            DATA_FINE => self.enter([self.data, value]),
            RESET_CONTROLLERS => {
                self.let_go();
                (self.expression, self.parameter) = (i16::MAX, NO_PARAMETER);
            }
            _ => {}
        }
    }

    fn enter(&mut self, [upper, lower]: [u8; 2]) {
        self.data = upper;
        let pitch = |steps: u8, an_octave: f64| {
            ramp(steps.into(), (8.0 * f64::from(OCTAVE) / an_octave).round() as i16)
        };
        match self.parameter {
            [0, 0] => self.bend_range = pitch(upper, 12.0).saturating_add(pitch(lower, 1200.0)),
            [0, 1] => self.tuning[0] = scale(centred([upper, lower]), SEMITONE as i16),
            [0, 2] => self.tuning[1] = scale(centred([upper, 0]), (64 * OCTAVE / 12) as i16),
            _ => {}
        }
    }
}

pub fn share(position: u8) -> i16 {
    i16::from(position) * (i16::MAX / 127)
}

pub fn square(position: u8) -> i16 {
    scale(share(position), share(position))
}

pub fn centred([upper, lower]: [u8; 2]) -> i16 {
    4 * ((i16::from(upper) << 7 | i16::from(lower)) - 8192)
}
