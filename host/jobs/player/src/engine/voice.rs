//! A sound on one of the core's voices, from its start to its end.

use ferrotone_contract::Register;
use ferrotone_contract::voice::{self as reg, LowPass, UNITY};

use super::TICK;
use super::forecast::{Contour, Travel};
use super::sound::Sound;
use super::write::{Timeline, Write};
use crate::channel::Controls;

/// A full-scale waveform at this gain is under half of the output's last bit.
const INAUDIBLE: f64 = 1.0 / 65_536.0;
/// Envelopes sweep fastest just after a note starts. Later, every other tick is enough.
const ONSET_SECONDS: f64 = 0.1;

/// A note's motion in steps too small to hear, so that slow changes cost few writes.
#[derive(Clone, Copy, PartialEq)]
struct Offsets {
    cents: f64,
    cutoff_cents: f64,
    decibels: f64,
}

impl Offsets {
    fn at(sound: &Sound, age: u64, released: Option<u64>, wheel: f64) -> Self {
        let released = released.map(|age| sound.seconds(age));
        let motion = sound.tone.motion(sound.seconds(age), released, wheel);
        let snap = |value: f64, step: f64| {
            f64::from((value / step + 0.5_f64.copysign(value)) as i32) * step
        };
        Self {
            cents: snap(motion.cents, 1.0),
            cutoff_cents: snap(motion.cutoff_cents, 16.0),
            decibels: snap(motion.decibels, 0.125),
        }
    }
}

pub struct Voice {
    pub index: usize,
    struck: u64,
    /// The note's age at its release.
    released: Option<u64>,
    moves: bool,
    control: u32,
    release_rate: u32,
    /// When the hold ends, and the `SUSTAIN` that then lets the decay begin.
    hold: Option<(u64, u32)>,
    controls: Controls,
    offsets: Offsets,
    pitch: u32,
    gains: [u32; 2],
    travel: Travel,
    contour: Contour,
    faded_at: u64,
    runs_out_at: u64,
}

impl Voice {
    /// Starts voice `index` now, for a key that went down at `struck`.
    pub fn start(
        index: usize,
        sound: &Sound,
        struck: u64,
        controls: Controls,
        timeline: &mut Timeline,
    ) -> Self {
        let now = timeline.now;
        let offsets = Offsets::at(sound, now - struck, None, controls.wheel);
        let pitch = sound.pitch(controls.cents + offsets.cents);
        let gains @ [left, right] = sound.gains(&controls, offsets.decibels);
        let mut image = sound.image();
        image.set(reg::PITCH, pitch).set(reg::LEFT, left).set(reg::RIGHT, right);
        image.set(reg::LEFT_NOW, left).set(reg::RIGHT_NOW, right);
        for (register, value) in sound.low_pass(offsets.cutoff_cents).into_iter().flat_map(filter) {
            image.set(register, value);
        }

        let mut contour = Contour::new(&image, now);
        let hold_frames = sound.frames(sound.tone.envelope.hold);
        let hold = (hold_frames >= TICK).then(|| {
            let until = (contour.peaks_at() + hold_frames + TICK / 2) / TICK * TICK;
            contour.hold_until(until);
            (until, image.get(reg::SUSTAIN))
        });
        if hold.is_some() {
            image.set(reg::SUSTAIN, UNITY);
        }

        let status = reg::PLAYING.mask() | reg::PEAKED.with((contour.peaks_at() == now).into());
        timeline.push(Write::Setup { voice: index, image });
        timeline.set(index, [(reg::STATUS, status)]);
        let travel = Travel::new(&image, now);
        Self {
            index,
            struck,
            released: None,
            moves: sound.tone.moves(),
            control: image.get(reg::CONTROL),
            release_rate: image.get(reg::RELEASE),
            hold,
            controls,
            offsets,
            pitch,
            gains,
            faded_at: faded_at(&contour, sound),
            runs_out_at: travel.ends_at(),
            travel,
            contour,
        }
    }

    /// The first frame in which nothing more is heard, unless something changes.
    pub fn ends_at(&self) -> u64 {
        self.faded_at.min(self.runs_out_at)
    }

    /// A guess at how much it would be missed. A waveform without a loop is taken to die away.
    pub fn audibility(&self, now: u64) -> f64 {
        let gain = f64::from(self.gains[0].max(self.gains[1])) / f64::from(UNITY);
        gain * self.contour.height(now) * self.travel.share_left(now)
    }

    pub fn release(&mut self, sound: &Sound, timeline: &mut Timeline) {
        if self.released.is_none() {
            self.close_gate(self.control, self.release_rate, sound, timeline);
        }
    }

    /// Fades as fast as the core can, which takes under 15 ms at 48 kHz.
    pub fn fade(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let fastest = reg::decay_rate(f64::INFINITY);
        timeline.set(self.index, [(reg::RELEASE, fastest)]);
        // Staying in the loop keeps the fade from meeting an abrupt end.
        let stay = reg::LOOP_IN_RELEASE.with(self.released.is_none().into());
        self.close_gate(self.control | stay, fastest, sound, timeline);
    }

    fn close_gate(&mut self, control: u32, rate: u32, sound: &Sound, timeline: &mut Timeline) {
        self.control = control & !reg::GATE.mask();
        timeline.set(self.index, [(reg::CONTROL, self.control)]);
        if !reg::LOOP_IN_RELEASE.is_set(control) {
            self.travel.leave_loop(timeline.now);
        }
        // A voice that has already ended stays so.
        let ended = self.ends_at();
        self.contour.release(timeline.now, rate);
        (self.faded_at, self.runs_out_at) = match ended <= timeline.now {
            true => (ended, ended),
            false => (faded_at(&self.contour, sound), self.travel.ends_at()),
        };
        self.released.get_or_insert(timeline.now - self.struck);
        self.hold = None;
    }

    /// Follows the channel's controllers.
    pub fn adjust(&mut self, controls: Controls, sound: &Sound, timeline: &mut Timeline) {
        self.controls = controls;
        self.update_pitch(sound, timeline);
        self.update_gains(sound, timeline);
    }

    /// Ends the hold and follows the note's own motion.
    pub fn tick(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let (now, age) = (timeline.now, timeline.now - self.struck);
        if let Some((_, sustain)) = self.hold.take_if(|(until, _)| *until <= now) {
            timeline.set(self.index, [(reg::SUSTAIN, sustain)]);
        }
        let still = !self.moves && self.controls.wheel == 0.0 && self.offsets.cents == 0.0;
        if still || (!now.is_multiple_of(2 * TICK) && sound.seconds(age) > ONSET_SECONDS) {
            return;
        }
        let offsets = Offsets::at(sound, age, self.released, self.controls.wheel);
        let before = std::mem::replace(&mut self.offsets, offsets);
        if offsets.cents != before.cents {
            self.update_pitch(sound, timeline);
        }
        if offsets.decibels != before.decibels {
            self.update_gains(sound, timeline);
        }
        if offsets.cutoff_cents != before.cutoff_cents
            && let Some(low_pass) = sound.low_pass(offsets.cutoff_cents)
        {
            timeline.set(self.index, filter(low_pass));
        }
    }

    fn update_pitch(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let pitch = sound.pitch(self.controls.cents + self.offsets.cents);
        if std::mem::replace(&mut self.pitch, pitch) != pitch && timeline.now < self.runs_out_at {
            timeline.set(self.index, [(reg::PITCH, pitch)]);
            self.travel.set_pitch(timeline.now, pitch);
            self.runs_out_at = self.travel.ends_at();
        }
    }

    fn update_gains(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let gains @ [left, right] = sound.gains(&self.controls, self.offsets.decibels);
        if std::mem::replace(&mut self.gains, gains) != gains {
            timeline.set(self.index, [(reg::LEFT, left), (reg::RIGHT, right)]);
        }
    }
}

fn faded_at(contour: &Contour, sound: &Sound) -> u64 {
    contour.falls_below(INAUDIBLE / sound.level().clamp(INAUDIBLE, 1.0))
}

fn filter(low_pass: LowPass) -> [(Register, u32); 3] {
    [
        (reg::FILTER_DAMPING, low_pass.damping),
        (reg::FILTER_DRIVE, low_pass.drive),
        (reg::FILTER_CUTOFF, low_pass.cutoff),
    ]
}
