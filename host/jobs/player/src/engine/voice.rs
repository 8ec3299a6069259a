//! A sound on one of the core's voices, from its start to its end.

use ferrotone_contract::Register;
use ferrotone_contract::voice::{self as reg, LowPass, UNITY, extra};

use super::TICK;
use super::forecast::{Contour, Travel};
use super::note::Note;
use super::sound::{FilterSetting, HIGHEST_GAIN, Output, Sound};
use super::write::{Timeline, Write};
use crate::channel::Controls;

/// A full-scale waveform at this gain is under half of the output's last bit.
const INAUDIBLE: f64 = 1.0 / 65_536.0;
/// The same in a deep mix, where the core's envelope ends at `FAINTEST_ENVELOPE` in any case.
const DEEPLY_INAUDIBLE: f64 = INAUDIBLE / 256.0;
const FAINTEST_ENVELOPE: f64 = INAUDIBLE / 2.0;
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
        let motion = sound.tone().motion(sound.seconds(age), released, wheel);
        let snap = |value: f64, step: f64| {
            f64::from((value / step + 0.5_f64.copysign(value)) as i32) * step
        };
        Self {
            cents: snap(motion.cents + sound.glide.cents(sound.seconds(age)), 1.0),
            cutoff_cents: snap(motion.cutoff_cents, 16.0),
            decibels: snap(motion.decibels, 0.125),
        }
    }
}

pub struct Voice {
    pub index: usize,
    struck: u64,
    /// The note's age at its release.
    pub released: Option<u64>,
    /// Whether it was ever asked for more gain than it has.
    pub was_too_loud: bool,
    /// The envelope's height below which it cannot be heard.
    faintest: f64,
    moves: bool,
    control: u32,
    release_rate: u32,
    /// It is fading at a rate that is not its own.
    is_fading: bool,
    /// When the hold ends, and the `SUSTAIN` that then lets the decay begin.
    hold: Option<(u64, u32)>,
    controls: Controls,
    offsets: Offsets,
    pitch: u32,
    gains: [u32; 2],
    /// What the gains are raised by, and `ATTENUATION` takes back.
    boost: f64,
    sends: [u16; 2],
    filter: Option<FilterSetting>,
    travel: Travel,
    contour: Contour,
    faded_at: u64,
    runs_out_at: u64,
}

impl Voice {
    /// Starts voice `index` now.
    pub fn start(index: usize, note: &Note, controls: Controls, timeline: &mut Timeline) -> Self {
        let (now, Note { sound, struck, .. }) = (timeline.now, note);
        let offsets = Offsets::at(sound, now - struck, None, controls.wheel);
        let pitch = sound.pitch(controls.cents + offsets.cents);
        let (attenuation, sends) = (sound.attenuation(note.highest_level), sound.sends(&controls));
        let boost = f64::from(1 << attenuation);
        let wanted = sound.gains(&controls, offsets.decibels).map(|gain| boost * gain);
        let gains @ [left, right] = wanted.map(reg::gain);
        let filter = sound.filter_setting(offsets.cutoff_cents);
        let mut image = sound.image();
        image.set(reg::PITCH, pitch).set(reg::LEFT, left).set(reg::RIGHT, right);
        image.set(reg::LEFT_NOW, left).set(reg::RIGHT_NOW, right);
        if let Some(filter) = filter {
            image.set(reg::FILTER_INPUT, filter.input);
            for (register, value) in coefficients(filter.coefficients) {
                image.set(register, value);
            }
        }

        let mut contour = Contour::new(&image, now);
        let hold_frames = sound.frames(sound.tone().envelope.hold);
        let hold = (hold_frames >= TICK).then(|| {
            let until = (contour.peaks_at() + hold_frames + TICK / 2) / TICK * TICK;
            contour.hold_until(until);
            (until, image.get(reg::SUSTAIN))
        });
        if hold.is_some() {
            image.set(reg::SUSTAIN, UNITY);
        }

        let status = reg::PLAYING.mask() | reg::PEAKED.with((contour.peaks_at() == now).into());
        let Output { has_effects, is_deep, .. } = sound.output;
        let extras = (has_effects || is_deep).then_some([sends[0], sends[1], attenuation]);
        timeline.push(Write::Setup { voice: index, image, extras });
        timeline.set(index, [(reg::STATUS, status)]);
        let travel = Travel::new(&image, now);
        let inaudible = if is_deep { DEEPLY_INAUDIBLE } else { INAUDIBLE };
        let faintest =
            (inaudible / note.highest_level.clamp(inaudible, 1.0)).max(FAINTEST_ENVELOPE);
        Self {
            index,
            struck: *struck,
            released: None,
            was_too_loud: is_too_loud(wanted),
            faintest,
            moves: sound.tone().moves(),
            control: image.get(reg::CONTROL),
            release_rate: image.get(reg::RELEASE),
            is_fading: false,
            hold,
            controls,
            offsets,
            pitch,
            gains,
            boost,
            sends,
            filter,
            faded_at: contour.falls_below(faintest),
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
        gain / self.boost * self.contour.height(now) * self.travel.share_left(now)
    }

    pub fn release(&mut self, timeline: &mut Timeline) {
        if self.released.is_none() {
            self.close_gate(self.control, timeline);
        }
    }

    /// Fades at the `RELEASE` value `rate`, or at its own if it is falling faster already.
    pub fn fade(&mut self, rate: u32, timeline: &mut Timeline) {
        let is_falling = self.released.is_some();
        self.release_rate = if is_falling { rate.max(self.release_rate) } else { rate };
        self.is_fading = true;
        timeline.set(self.index, [(reg::RELEASE, self.release_rate)]);
        // Staying in the loop keeps the fade from meeting an abrupt end.
        self.close_gate(self.control | reg::LOOP_IN_RELEASE.with((!is_falling).into()), timeline);
    }

    fn close_gate(&mut self, control: u32, timeline: &mut Timeline) {
        self.control = control & !reg::GATE.mask();
        timeline.set(self.index, [(reg::CONTROL, self.control)]);
        // A voice that has already ended stays so.
        let ended = self.ends_at();
        if !reg::LOOP_IN_RELEASE.is_set(control) {
            self.travel.leave_loop(timeline.now);
        }
        self.contour.release(timeline.now, self.release_rate);
        (self.faded_at, self.runs_out_at) = match ended <= timeline.now {
            true => (ended, ended),
            false => (self.contour.falls_below(self.faintest), self.travel.ends_at()),
        };
        self.released.get_or_insert(timeline.now - self.struck);
        self.hold = None;
    }

    /// Follows the channel's controllers, and what they have done to the tone.
    pub fn adjust(&mut self, controls: Controls, sound: &Sound, timeline: &mut Timeline) {
        self.controls = controls;
        self.update_pitch(sound, timeline);
        self.update_gains(sound, timeline);
        self.update_sends(sound, timeline);
        if sound.sounding.is_live() {
            self.moves |= sound.tone().moves();
            self.update_filter(sound, timeline);
            self.update_release(sound, timeline);
        }
    }

    /// Whether its motion is updated in this tick.
    pub fn is_due(&self, sound: &Sound, now: u64) -> bool {
        now.is_multiple_of(2 * TICK) || sound.seconds(now - self.struck) <= ONSET_SECONDS
    }

    /// Ends the hold and follows the note's own motion.
    pub fn tick(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let (now, is_animated) = (timeline.now, sound.sounding.is_animated());
        if let Some((_, sustain)) = self.hold.take_if(|(until, _)| *until <= now) {
            timeline.set(self.index, [(reg::SUSTAIN, sustain)]);
        }
        let still = !self.moves && self.controls.wheel == 0.0 && self.offsets.cents == 0.0;
        if (still && !is_animated) || !self.is_due(sound, now) {
            return;
        }
        let offsets = Offsets::at(sound, now - self.struck, self.released, self.controls.wheel);
        let before = std::mem::replace(&mut self.offsets, offsets);
        if is_animated || offsets.cents != before.cents {
            self.update_pitch(sound, timeline);
        }
        if is_animated || offsets.decibels != before.decibels {
            self.update_gains(sound, timeline);
        }
        if is_animated || offsets.cutoff_cents != before.cutoff_cents {
            self.update_filter(sound, timeline);
        }
        if is_animated {
            self.update_sends(sound, timeline);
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
        let wanted =
            sound.gains(&self.controls, self.offsets.decibels).map(|gain| self.boost * gain);
        let gains @ [left, right] = wanted.map(reg::gain);
        self.was_too_loud |= is_too_loud(wanted);
        if std::mem::replace(&mut self.gains, gains) != gains {
            timeline.set(self.index, [(reg::LEFT, left), (reg::RIGHT, right)]);
        }
    }

    fn update_sends(&mut self, sound: &Sound, timeline: &mut Timeline) {
        if sound.output.has_effects {
            let sends = sound.sends(&self.controls);
            if std::mem::replace(&mut self.sends, sends) != sends {
                let [reverb, chorus] = sends.map(u32::from);
                timeline
                    .set(self.index, [(extra::REVERB_SEND, reverb), (extra::CHORUS_SEND, chorus)]);
            }
        }
    }

    fn update_filter(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let new = sound.filter_setting(self.offsets.cutoff_cents);
        let Some((old, new)) = std::mem::replace(&mut self.filter, new).zip(new) else { return };
        if new.input != old.input {
            timeline.set(self.index, [(reg::FILTER_INPUT, new.input)]);
        }
        if new.coefficients != old.coefficients {
            timeline.set(self.index, coefficients(new.coefficients));
        }
    }

    fn update_release(&mut self, sound: &Sound, timeline: &mut Timeline) {
        let rate = sound.fall_rate(sound.tone().envelope.release);
        if !self.is_fading && std::mem::replace(&mut self.release_rate, rate) != rate {
            timeline.set(self.index, [(reg::RELEASE, rate)]);
            if self.released.is_some() {
                self.close_gate(self.control, timeline);
            }
        }
    }
}

/// A shortfall of under a tenth of a decibel does not count.
fn is_too_loud(gains: [f64; 2]) -> bool {
    gains[0].max(gains[1]) > 1.01 * HIGHEST_GAIN
}

fn coefficients(low_pass: LowPass) -> [(Register, u32); 3] {
    [
        (reg::FILTER_DAMPING, low_pass.damping),
        (reg::FILTER_DRIVE, low_pass.drive),
        (reg::FILTER_CUTOFF, low_pass.cutoff),
    ]
}
