//! Vibrato, tremolo and sweeps: what changes while a note sounds.

use crate::modulated::Modulated;
use crate::modulator::Curve;
use crate::parameter::{Depth, OSCILLATORS, Parameter, SWEEPS, Timing};
use crate::region::Dialect;
use crate::{Envelope, Tone};

/// Updates come too seldom for a faster oscillator.
pub const HIGHEST_HERTZ: f64 = 110.0;

/// What a note's oscillators and sweeps add to its [`Tone`] at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Added to the pitch.
    pub cents: f64,
    /// Added to the filter's cutoff.
    pub cutoff_cents: f64,
    /// Added to the gain.
    pub decibels: f64,
}

impl Motion {
    fn depths(note: &Modulated, parameter: impl Fn(Depth) -> Parameter) -> Self {
        let get = |depth, most: f64| note.get(parameter(depth), -most, most);
        Self {
            cents: get(Depth::Cents, 12e3),
            cutoff_cents: get(Depth::CutoffCents, 12e3),
            decibels: get(Depth::Decibels, 96.0),
        }
    }

    /// Whether it adds nothing.
    pub fn is_still(&self) -> bool {
        *self == Self::default()
    }

    fn add(&mut self, depths: &Self, level: f64) {
        self.cents += level * depths.cents;
        self.cutoff_cents += level * depths.cutoff_cents;
        self.decibels += level * depths.decibels;
    }
}

impl Tone {
    /// Whether [`motion`](Self::motion) can be other than zero with the wheel at rest.
    pub fn moves(&self) -> bool {
        let Movers { oscillators, sweeps, .. } = &self.movers;
        oscillators.iter().any(|(_, depths)| !depths.is_still())
            || sweeps.iter().any(Option::is_some)
    }

    /// Its oscillators with their depths. The first is the vibrato, to which a full wheel adds
    /// [`wheel_cents`](Self::wheel_cents).
    pub fn oscillators(&self) -> &[(Oscillator, Motion)] {
        &self.movers.oscillators
    }

    /// See [`oscillators`](Self::oscillators).
    pub fn wheel_cents(&self) -> f64 {
        self.movers.wheel_cents
    }

    /// Its sweeps that have any depth.
    pub fn sweeps(&self) -> impl Iterator<Item = &(Sweep, Motion)> {
        self.movers.sweeps.iter().flatten()
    }

    /// The motion `seconds` after the key went down. `released` is when it came up, on the same
    /// clock. `wheel` is the modulation wheel plus the channel's pressure, each from 0 to 1.
    pub fn motion(&self, seconds: f64, released: Option<f64>, wheel: f64) -> Motion {
        let Movers { postponed, wheel_cents, oscillators, sweeps } = &self.movers;
        let (seconds, released) = (seconds - postponed, released.map(|time| time - postponed));
        let mut motion = Motion::default();
        if wheel != 0.0 {
            motion.cents = wheel * wheel_cents * oscillators[0].0.level(seconds);
        }
        for (oscillator, depths) in oscillators.iter().filter(|(_, depths)| !depths.is_still()) {
            motion.add(depths, oscillator.level(seconds));
        }
        for (sweep, depths) in sweeps.iter().flatten() {
            motion.add(depths, sweep.level(seconds, released));
        }
        motion
    }
}

/// The oscillators, of which the first is the vibrato, and the sweeps that have any depth.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Movers {
    pub postponed: f64,
    wheel_cents: f64,
    oscillators: [(Oscillator, Motion); OSCILLATORS as usize],
    sweeps: [Option<(Sweep, Motion)>; SWEEPS as usize],
}

impl Movers {
    pub fn new(note: &Modulated, postponed: f64) -> Self {
        let oscillator = |index: usize| {
            let depths =
                Motion::depths(note, |depth| Parameter::OscillatorDepth(index as u8, depth));
            (Oscillator::new(note, index as u8), depths)
        };
        let sweep = |index: usize| {
            let depths = Motion::depths(note, |depth| Parameter::SweepDepth(index as u8, depth));
            (!depths.is_still()).then(|| (Sweep::new(note, index as u8), depths))
        };
        Self {
            postponed,
            wheel_cents: note.get(Parameter::WheelCents, -12e3, 12e3),
            oscillators: std::array::from_fn(oscillator),
            sweeps: std::array::from_fn(sweep),
        }
    }

    /// Takes on new depths and rates at `seconds`, with no jump in any phase.
    pub fn update(&mut self, note: &Modulated, seconds: f64) {
        use Parameter::{Oscillator, OscillatorDepth, SweepDepth};
        if !note
            .can_change(|it| matches!(it, Oscillator(..) | OscillatorDepth(..) | SweepDepth(..)))
        {
            return;
        }
        let new = Self::new(note, self.postponed);
        for ((oscillator, depths), new) in self.oscillators.iter_mut().zip(new.oscillators) {
            let running = (seconds - oscillator.delay).max(0.0);
            oscillator.phase += running * (oscillator.hertz - new.0.hertz);
            (oscillator.hertz, *depths) = (new.0.hertz, new.1);
        }
        for (sweep, new) in self.sweeps.iter_mut().zip(new.sweeps) {
            let old = sweep.take().map(|(sweep, _)| sweep);
            *sweep = new.map(|(new, depths)| (old.unwrap_or(new), depths));
        }
    }

    /// The furthest that the cutoff can be moved down, as a negative number.
    pub fn lowest_cutoff_cents(&self) -> f64 {
        let swings = self.oscillators.iter().map(|(_, depths)| -depths.cutoff_cents.abs());
        let sweeps = self.sweeps.iter().flatten();
        swings.chain(sweeps.map(|(_, depths)| depths.cutoff_cents.min(0.0))).sum()
    }
}

/// A triangle wave that starts upwards from zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Oscillator {
    /// Seconds until it starts.
    pub delay: f64,
    /// Seconds from then until it has its whole depth.
    pub fade: f64,
    /// Its frequency.
    pub hertz: f64,
    /// Cycles that make up for changes of rate.
    phase: f64,
}

impl Oscillator {
    fn new(note: &Modulated, index: u8) -> Self {
        let timing = |timing| Parameter::Oscillator(index, timing);
        Self {
            delay: note.seconds(timing(Timing::Delay)),
            fade: note.seconds(timing(Timing::Fade)),
            hertz: note.get(timing(Timing::Hertz), 0.0, HIGHEST_HERTZ),
            phase: 0.0,
        }
    }

    fn level(&self, seconds: f64) -> f64 {
        let running = (seconds - self.delay).max(0.0);
        faded_in(triangle(running * self.hertz + self.phase), running, self.fade)
    }
}

/// A triangle wave after `cycles`.
pub fn triangle(cycles: f64) -> f64 {
    4.0 * ((cycles + 0.75).fract() - 0.5).abs() - 1.0
}

/// An oscillator's `level` when it has run for `running` seconds, and takes `fade` to reach it.
pub fn faded_in(level: f64, running: f64, fade: f64) -> f64 {
    if running < fade { level * running / fade } else { level }
}

/// An envelope whose decay and release are straight lines, timed over the whole way from 1 to 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// Its times, and its sustain.
    pub stages: Envelope,
    rise: Curve,
}

impl Sweep {
    fn new(note: &Modulated, index: u8) -> Self {
        let rise = match note.region.dialect {
            Dialect::Plain | Dialect::Sfz => Curve::Linear,
            Dialect::SoundFont => Curve::Convex,
        };
        Self { stages: note.envelope(|stage| Parameter::Sweep(index, stage)), rise }
    }

    /// Its level after `share` of its attack.
    pub fn risen(&self, share: f64) -> f64 {
        self.rise.at(share)
    }

    fn level(&self, seconds: f64, released: Option<f64>) -> f64 {
        let Envelope { delay, attack, hold, decay, sustain, release } = self.stages;
        let fallen = |elapsed: f64, time: f64| if elapsed < time { elapsed / time } else { 1.0 };
        let held = |seconds: f64| match seconds - delay {
            ..0.0 => 0.0,
            running if running < attack => self.rise.at(running / attack),
            running if running < attack + hold => 1.0,
            running => (1.0 - fallen(running - attack - hold, decay)).max(sustain),
        };
        match released.filter(|&released| released <= seconds) {
            Some(released) => (held(released) - fallen(seconds - released, release)).max(0.0),
            None => held(seconds),
        }
    }
}
