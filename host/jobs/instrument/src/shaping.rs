//! The stages of an amplitude envelope that a core's own cannot make. They become part of the gain.

use crate::Envelope;
use crate::flexible::envelope_level;
use crate::modulated::{LONGEST_STAGE, Modulated};
use crate::parameter::{Parameter, Stage};
use crate::sfz::TIME_SCALE;

/// How far a stage has come after the share `x` of its time. A shape of 0 is a straight line, and a
/// negative one starts faster.
pub fn bent(x: f64, shape: f64) -> f64 {
    if shape.abs() < 1e-3 { x } else { (shape * x).exp_m1() / shape.exp_m1() }
}

#[derive(Clone, Debug)]
pub struct Shaping {
    /// The envelope as the instrument gives it, with its delay counted from the sample's start.
    stages: Envelope,
    start: f64,
    /// The shape of each stage that is made here.
    attack: Option<f64>,
    decay: Option<f64>,
    release: Option<f64>,
    /// The envelope of many points that stands in for the whole.
    flexible: Option<u8>,
    held: f64,
    /// The share of the release that is done, and as of when.
    fallen: f64,
    age: f64,
}

impl Shaping {
    /// Takes the shaped stages out of `envelope`, if there are any.
    pub fn take_over(note: &Modulated, envelope: &mut Envelope) -> Option<Self> {
        let shape = |stage| {
            let parameter = Parameter::Shape(stage);
            note.is_set(parameter).then(|| note.get(parameter, -100.0, 100.0))
        };
        let start = note.get(Parameter::StartLevel, 0.0, 1.0);
        let mut shaping = Self {
            stages: Envelope {
                delay: note.seconds(Parameter::Envelope(Stage::Delay)),
                ..*envelope
            },
            start,
            attack: shape(Stage::Attack).or((start > 0.0).then_some(0.0)),
            decay: shape(Stage::Decay),
            release: shape(Stage::Release),
            flexible: (note.get(Parameter::AmplitudeEnvelope, 0.0, 255.0) as u8).checked_sub(1),
            held: 1.0,
            fallen: 0.0,
            age: 0.0,
        };
        let is_flexible = shaping.flexible.is_some();
        if !is_flexible && shaping.attack.or(shaping.decay).or(shaping.release).is_none() {
            return None;
        }
        if is_flexible || shaping.attack.is_some() {
            envelope.hold += std::mem::take(&mut envelope.attack);
        }
        if is_flexible || shaping.decay.is_some() {
            envelope.sustain = 1.0;
        }
        if shaping.has_release() {
            envelope.release = 10.0 * LONGEST_STAGE;
        }
        shaping.advance(note, 0.0, None);
        Some(shaping)
    }

    pub fn has_release(&self) -> bool {
        self.release.is_some() || self.flexible.is_some()
    }

    pub fn set_release(&mut self, seconds: Option<f64>) {
        self.stages.release = seconds.unwrap_or(self.stages.release);
    }

    pub fn is_over(&self) -> bool {
        self.fallen >= 1.0
    }

    pub fn level(&self) -> f64 {
        self.held * self.release.map_or(1.0, |shape| 1.0 - bent(self.fallen.min(1.0), shape))
    }

    pub fn advance(&mut self, note: &Modulated, age: f64, released: Option<f64>) {
        let before = std::mem::replace(&mut self.age, age);
        if let Some(slot) = self.flexible {
            let (level, is_over) = envelope_level(note, slot, age, released);
            (self.held, self.fallen) = (level.max(0.0), f64::from(u8::from(is_over)));
            return;
        }
        // A shaped fall reaches its end in its stated time, where an exponential one falls 78 dB.
        let share = |elapsed: f64, fall: f64| elapsed.max(0.0) / (fall / TIME_SCALE).max(1e-4);
        let Envelope { delay, attack, hold, decay, sustain, release } = self.stages;
        let running = (released.map_or(age, |released| released.min(age)) - delay).max(0.0);
        self.held = match (self.attack, self.decay) {
            (Some(shape), _) if running < attack => {
                self.start + (1.0 - self.start) * bent(running / attack, shape)
            }
            (_, Some(shape)) => {
                let done = share(running - attack - hold, decay).min(1.0);
                1.0 - (1.0 - sustain) * bent(done, shape)
            }
            _ => 1.0,
        };
        if let Some(released) = released.filter(|_| self.release.is_some()) {
            self.fallen += share(age - before.max(released), release);
        }
    }
}
